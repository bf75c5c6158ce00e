// The links as a matrix. A directed link runs from its row to its column.
import { zoomIdentity } from "d3-zoom";
import { textWidth } from "./canvas.js";
import { compare, shorten } from "./dom.js";

export const fit = () => zoomIdentity;

/** One order for the whole board: by group or colour, then by degree. */
function order({ networks }) {
  const byName = new Map();
  for (const { nodes, style } of networks) {
    const classes = nodes.values.get(style.group ?? style.color);
    for (const node of nodes.shown) {
      if (!byName.has(node.name)) byName.set(node.name, { node, key: classes?.[node.i] ?? "" });
    }
  }
  return [...byName.values()].sort((a, b) => compare(a.key, b.key) || b.node.degree - a.node.degree).map((r) => r.node);
}

function layOut({ board, camera, width, height }) {
  const rows = order(board), most = width < 500 ? 14 : 26;
  const labels = rows.map((node) => shorten(node.label, most));
  const longest = labels.slice(0, 300).reduce((w, label) => Math.max(w, textWidth(label, 11)), 0);
  const margin = Math.min(longest + 16, Math.min(width, height) / 2);
  const side = Math.max(1, Math.min(Math.min(width, height) - margin - 12, rows.length * 48));
  const x = camera.applyX((width + margin - side) / 2), y = camera.applyY((height + margin - side) / 2);
  return {
    rows, labels, x, y, cell: (side * camera.k) / rows.length, left: Math.max(x, margin), top: Math.max(y, margin),
    index: new Map(rows.map((node, i) => [node.name, i])),
  };
}

export function draw(paint, network, scene) {
  const { theme, width, height, board } = scene;
  const { rows, labels, index, x, y, cell, left, top } = (network.matrix = layOut(scene));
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
    add(a, b, color);
    if (!network.directed) add(b, a, color);
  }
  if (board.selected.size) for (const link of network.links.shown) addLink(link, theme.missing + "55");
  for (const link of network.links.focused) addLink(link, link.color);
  paint.within(left, top, Math.max(0, width - left), Math.max(0, height - top), () => {
    for (const [color, boxes] of cells) paint.rects(boxes, color);
    if (!gap) return;
    const rules = rows.flatMap((_, i) =>
      [x - left + i * cell + size, y - top, 1, side, x - left, y - top + i * cell + size, side, 1]);
    paint.rects(rules, theme.paper);
  });
  const font = cell >= 9 && cell < 12 ? 9 : 11;
  for (let i = 0; i < rows.length; i += Math.ceil(font / cell)) {
    const color = !board.selected.size || board.selected.has(rows[i].name) ? theme.ink : theme.muted;
    const cx = x + (i + 0.5) * cell, cy = y + (i + 0.5) * cell;
    if (cy > top && cy < height) paint.text(labels[i], left - 6, cy, font, color, { anchor: "end" });
    if (cx > left && cx < width) paint.text(labels[i], cx, top - 6, font, color, { upright: true });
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
  const link = links.shown.find(({ source: a, target: b }) =>
    (a.name === row && b.name === column) || (!directed && b.name === row && a.name === column));
  return link && { link };
}

export function highlight(paint, { matrix: { index, x, y, cell } }, { theme }, { link }) {
  if (!link) return;
  const x0 = x + index.get(link.target.name) * cell, y0 = y + index.get(link.source.name) * cell;
  const x1 = x0 + cell, y1 = y0 + cell;
  paint.lines([x0, y0, x1, y0, x1, y0, x1, y1, x1, y1, x0, y1, x0, y1, x0, y0], theme.ink, 1.5, 1);
}
