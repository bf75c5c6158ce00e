// The links as a matrix. A directed link runs from its row to its column.
import { zoomIdentity } from "d3-zoom";
import { textWidth } from "./canvas.js";
import { compare, shorten } from "./dom.js";

export const fit = () => zoomIdentity;

const LEAST_CELL = 10; // which leaves room for each row's label

/** One order for the whole board: the `most` largest nodes, by group or colour, then by degree. */
function order({ networks }, most) {
  const byName = new Map();
  for (const { nodes, style } of networks) {
    const classes = nodes.values.get(style.group ?? style.color);
    for (const node of nodes.shown) {
      if (!byName.has(node.name)) byName.set(node.name, { node, key: classes?.[node.i] ?? "" });
    }
  }
  const largest = [...byName.values()]
    .sort((a, b) => !a.node.degree - !b.node.degree || b.node.size - a.node.size).slice(0, most);
  largest.sort((a, b) => compare(a.key, b.key) || b.node.degree - a.node.degree);
  return { rows: largest.map(({ node }) => node), keys: largest.map(({ key }) => key), all: byName.size };
}

function layOut({ board, camera, width, height }) {
  const most = width < 500 ? 14 : 22, room = Math.min(width, height) - (width < 500 ? 110 : 150);
  const { rows, keys, all } = order(board, Math.max(6, Math.floor((room * camera.k) / LEAST_CELL)));
  const labels = rows.map((node) => shorten(node.label, most));
  const longest = labels.slice(0, 300).reduce((w, label) => Math.max(w, textWidth(label, 11)), 0);
  const margin = Math.min(longest + 20, width < 500 ? 98 : 138, Math.min(width, height) / 2);
  const side = Math.max(1, Math.min(Math.min(width, height) - margin - 12, rows.length * 48));
  const x = camera.applyX((width + margin - side) / 2), y = camera.applyY((height + margin - side) / 2);
  return {
    rows, keys, all, labels, x, y, cell: (side * camera.k) / rows.length,
    left: Math.max(x, margin), top: Math.max(y, margin),
    index: new Map(rows.map((node, i) => [node.name, i])),
  };
}

/** Where each run of one key starts and ends. */
function clusters(keys) {
  const starts = keys.flatMap((key, i) => (i && key === keys[i - 1] ? [] : [i]));
  return starts.map((first, i) => [first, starts[i + 1] ?? keys.length]).filter(([first]) => keys[first] !== "");
}

export function draw(paint, network, scene) {
  const { theme, width, height, board } = scene;
  const { rows, keys, all, labels, index, x, y, cell, left, top } = (network.matrix = layOut(scene));
  if (!rows.length) return;
  const gap = cell > 7 ? 1 : 0, size = Math.max(cell - gap, 1), side = cell * rows.length;
  const cells = new Map([[theme.empty, [x - left, y - top, side, side]]]);
  function add(row, column, color) {
    const cx = x - left + column * cell, cy = y - top + row * cell;
    if (cx < -cell || cy < -cell || cx > width || cy > height) return;
    if (!cells.has(color)) cells.set(color, []);
    cells.get(color).push(cx, cy, size, size);
  }
  function addLink({ source, target }, color) {
    const a = index.get(source.name), b = index.get(target.name);
    if (a === undefined || b === undefined) return;
    add(a, b, color);
    if (!network.directed) add(b, a, color);
  }
  if (board.selected.size) for (const link of network.links.passed) addLink(link, theme.missing + "55");
  for (const link of network.links[board.selected.size ? "focused" : "passed"]) addLink(link, link.color);
  paint.within(left, top, Math.max(0, width - left), Math.max(0, height - top), () => {
    for (const [color, boxes] of cells) paint.rects(boxes, color);
    const rules = rows.flatMap((_, i) =>
      [x - left + i * cell + size, y - top, 1, side, x - left, y - top + i * cell + size, side, 1]);
    if (gap) paint.rects(rules, theme.paper);
    for (const [first, end] of clusters(keys)) {
      const [x0, y0, x1, y1] = [x - left, y - top, x - left, y - top].map((at, i) => at + cell * (i < 2 ? first : end));
      paint.lines([x0, y0, x1, y0, x1, y0, x1, y1, x1, y1, x0, y1, x0, y1, x0, y0], rows[first].color, 1.5, 1);
    }
  });
  const part = `The ${rows.length} largest of ${all}. Zoom in for more.`;
  if (rows.length < all) paint.text(part, 16, 10, 11, theme.muted, { halo: theme.paper });
  const font = cell < 12 ? 9 : 11;
  for (let i = 0; i < rows.length; i += Math.ceil(font / cell)) {
    const color = !board.selected.size || board.selected.has(rows[i].name) ? theme.ink : theme.muted;
    const cx = x + (i + 0.5) * cell, cy = y + (i + 0.5) * cell;
    if (cy > top && cy < height) {
      paint.rects([left - 6, cy - cell / 2, 4, cell], rows[i].color);
      paint.text(labels[i], left - 10, cy, font, color, { anchor: "end" });
    }
    if (cx > left && cx < width) {
      paint.rects([cx - cell / 2, top - 6, cell, 4], rows[i].color);
      paint.text(labels[i], cx, top - 10, font, color, { upright: true });
    }
  }
}

export function pick({ matrix, nodes, links, directed }, scene, px, py) {
  if (!matrix) return null;
  const { rows, x, y, cell, left, top } = matrix;
  const row = rows[Math.floor((py - y) / cell)]?.name, column = rows[Math.floor((px - x) / cell)]?.name;
  if (px < left && py < top) return null;
  if (px < left || py < top) {
    const node = nodes.shown.find(({ name }) => name === (px < left ? row : column));
    return node && { node };
  }
  const link = links.passed.find(({ source: a, target: b }) =>
    (a.name === row && b.name === column) || (!directed && b.name === row && a.name === column));
  return link && { link };
}

export function highlight(paint, { matrix: { index, x, y, cell } }, { theme }, { link }) {
  if (!link) return;
  const x0 = x + index.get(link.target.name) * cell, y0 = y + index.get(link.source.name) * cell;
  const x1 = x0 + cell, y1 = y0 + cell;
  paint.lines([x0, y0, x1, y0, x1, y0, x1, y1, x1, y1, x0, y1, x0, y1, x0, y0], theme.ink, 1.5, 1);
}
