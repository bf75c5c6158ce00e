// The node-link picture: how it fits the view, how it is drawn, and what lies under the pointer.
import { polygonHull } from "d3-polygon";
import { curveBasisClosed, line } from "d3-shape";
import { zoomIdentity } from "d3-zoom";
import { CIRCLE, clamp } from "./encoding.js";
import { drawLabels } from "./labels.js";
import { extent } from "./model.js";

const SKETCH_LINKS = 3000;

export function fit(board, width, height) {
  const places = board.networks.flatMap(({ nodes }) => nodes.shown.map((node) => node.place));
  const [x0, x1] = extent(places.map((place) => place.x)), [y0, y1] = extent(places.map((place) => place.y));
  const across = width - 2 * clamp(width * (places.length > 60 ? 0.05 : 0.11), 22, 100);
  const down = height - 2 * clamp(height * (places.length > 60 ? 0.03 : 0.07), 16, 48);
  const k = clamp(Math.min(across / (x1 - x0), down / (y1 - y0)) || 1, 0.01, 3);
  return zoomIdentity.translate(width / 2 - (k * (x0 + x1)) / 2, height / 2 - (k * (y0 + y1)) / 2).scale(k);
}

function project({ nodes }, { board, camera, width, height }) {
  const side = Math.min(width, height), n = board.places.size;
  const zoom = (camera.k * 60 * Math.sqrt(n)) / side;
  const roomy = clamp((0.34 * side) / Math.sqrt(n), 6, 19) * clamp(Math.sqrt(zoom), 0.6, n > 300 ? 3 : 1.6);
  const largest = Math.min(roomy, Math.max(9, (n > 60 ? 0.8 : 0.42) * board.spacing * camera.k));
  for (const node of nodes.shown) {
    node.x = camera.applyX(node.place.x);
    node.y = camera.applyY(node.place.y);
    node.r = largest * node.size * (node.image ? 1.7 : 1);
  }
}

function drawHulls(paint, nodes) {
  const outline = line().curve(curveBasisClosed);
  for (const members of groupBy(nodes.filter((node) => node.group !== null), (node) => node.group)) {
    const points = members.flatMap(({ x, y, r }) => Array.from({ length: 16 }, (_, i) =>
      [x + (r + 13) * Math.cos((i * Math.PI) / 8), y + (r + 13) * Math.sin((i * Math.PI) / 8)]));
    // Each corner is doubled, which keeps the curve from cutting inside the nodes.
    paint.area(outline(polygonHull(points).flatMap((point) => [point, point])), members[0].hull, 0.12);
  }
}

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key).push(item);
    else groups.set(key, [item]);
  }
  return groups.values();
}

function drawArrow(paint, { source: a, target: b, mutual, color, apart }, width, alpha) {
  const length = Math.hypot(b.x - a.x, b.y - a.y) || 1, dx = (b.x - a.x) / length, dy = (b.y - a.y) / length;
  const head = clamp(b.r, 3, 6) + 1.6 * width, aside = mutual ? head * 0.4 : 0, tip = length - b.r - 2;
  const at = (along, off = 0) => [a.x + dx * along - dy * (aside + off), a.y + dy * along + dx * (aside + off)];
  paint.lines([...at(0), ...at(Math.max(0, tip - head))], color, width, alpha, { dashed: apart });
  const corners = [at(tip), at(tip - head, head * 0.42), at(tip - head, -head * 0.42)];
  paint.area(`M${corners.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join("L")}Z`, color, alpha + 0.2);
}

/** The more links there are, the thinner and fainter each is. */
function drawLinks(paint, links, network, { theme }, fade) {
  const n = links.length, thinnest = n > 400 ? 0.6 : 1, widest = clamp(80 / Math.sqrt(n), 1, 5);
  const tinted = network.style.link_color != null || network.style.color === "community";
  const alpha = clamp(2.3 / n ** 0.3, 0.05, 0.42) * (n > 20000 ? 0.65 : 1) * (tinted ? 1.7 : 1) * fade;
  // Heads are drawn only where they can be told apart.
  const arrows = network.directed && n <= 5000 && fade >= 1;
  for (const alike of groupBy(links, (link) => link.color ?? theme.link)) {
    for (const batch of groupBy(alike, (link) => `${Math.round(link.width * 24)} ${link.apart} ${link.between}`)) {
      const { color, apart, between } = batch[0], share = Math.round(batch[0].width * 24) / 24;
      const width = thinnest + (widest - thinnest) * share, ends = [];
      const opacity = Math.min(0.8, alpha * (widest < 2 ? 0.7 + share : 1) * (between && n > 60 ? 0.4 : 1));
      for (const link of batch) {
        const { source: a, target: b } = link;
        if (a === b) paint.shape(CIRCLE, a.x + a.r, a.y - a.r, a.r * 0.8 + 2, null, color, width, opacity);
        else if (arrows) drawArrow(paint, link, width, opacity);
        else ends.push(a.x, a.y, b.x, b.y);
      }
      paint.lines(ends, color, width, opacity, { dense: n > 6400, dashed: apart });
    }
  }
}

function drawNode(paint, node, theme) {
  const { x, y, r, shape, color } = node, alpha = node.focused ? 1 : 0.16;
  if (node.image?.naturalWidth) {
    paint.shape(CIRCLE, x, y, r, theme.paper, color, 3, alpha);
    paint.image(node.image, x, y, r, alpha);
  } else {
    paint.shape(shape, x, y, r, color, r > 2.5 ? theme.paper : null, r > 5 ? 1.4 : 0.7, alpha);
  }
  if (node.selected) paint.shape(node.image ? CIRCLE : shape, x, y, r + 3, null, theme.ink, 1.6);
  if (node.place.moved) paint.shape(CIRCLE, x, y, Math.min(2.5, r / 2), theme.paper, theme.ink, 0.8, alpha);
}

export function draw(paint, network, scene) {
  const { width, height, theme, board, moving } = scene, { nodes, links } = network;
  project(network, scene);
  const crosses = ({ source: a, target: b }) =>
    !((a.x < 0 && b.x < 0) || (a.y < 0 && b.y < 0) || (a.x > width && b.x > width) || (a.y > height && b.y > height));
  const inView = (list) => {
    const step = moving ? Math.ceil(list.length / SKETCH_LINKS) : 1;
    return list.filter((link, i) => i % step === 0 && crosses(link));
  };
  const seen = nodes.shown.filter(({ x, y, r }) => x > -r && y > -r && x < width + r && y < height + r);
  const focused = inView(links.focused);
  drawHulls(paint, nodes.shown);
  if (board.selected.size) drawLinks(paint, inView(links.shown), network, scene, 0.2);
  drawLinks(paint, focused, network, scene, board.selected.size ? 1.4 : 1);
  for (const node of seen.sort((a, b) => a.focused - b.focused || a.size - b.size)) drawNode(paint, node, theme);
  drawLabels(paint, seen.filter((node) => node.focused), focused, network, scene);
}

export function nodeAt({ nodes }, x, y) {
  let node = null, least = 5;
  for (const one of nodes.shown) {
    const gap = Math.hypot(one.x - x, one.y - y) - one.r;
    if (gap < least) [node, least] = [one, gap];
  }
  return node;
}

export function pick(network, scene, x, y) {
  const node = nodeAt(network, x, y);
  if (node) return { node };
  let link = null, least = 16;
  for (const one of network.links.focused) {
    const { source: a, target: b } = one, dx = b.x - a.x, dy = b.y - a.y;
    const t = clamp(((x - a.x) * dx + (y - a.y) * dy) / (dx * dx + dy * dy), 0, 1);
    // Of two opposite arrows, the one on the pointer's side wins.
    const wrongSide = one.mutual && dx * (y - a.y) - dy * (x - a.x) < 0;
    const squared = (a.x + t * dx - x) ** 2 + (a.y + t * dy - y) ** 2;
    if (squared < least && !wrongSide) [link, least] = [one, squared];
  }
  return link && { link };
}

export function highlight(paint, network, { theme }, { node, link }) {
  if (link) paint.lines([link.source.x, link.source.y, link.target.x, link.target.y], theme.ink, 2, 0.7);
  else paint.shape(CIRCLE, node.x, node.y, node.r + 3, null, theme.ink, 1.5, 0.7);
}
