// Places labels, the most important first, and leaves out each one that finds no free room.
import { textWidth } from "./canvas.js";

const CELL = 3;

function floor(width, height) {
  const across = Math.ceil(width / CELL) + 1, down = Math.ceil(height / CELL) + 1;
  const taken = new Uint8Array(across * down), cell = (value) => Math.floor(value / CELL);
  return {
    free(x, y, w, h) {
      if (x < 0 || y < 0 || x + w > width || y + h > height) return false;
      for (let row = cell(y); row <= cell(y + h); row++) {
        for (let column = cell(x); column <= cell(x + w); column++) if (taken[row * across + column]) return false;
      }
      return true;
    },
    take(x, y, w, h) {
      const first = Math.max(0, cell(x)), last = Math.min(across - 1, cell(x + w));
      if (last < first) return;
      for (let row = Math.max(0, cell(y)); row <= Math.min(down - 1, cell(y + h)); row++) {
        taken.fill(1, row * across + first, row * across + last + 1);
      }
    },
  };
}

export function drawLabels(paint, nodes, links, { width, height, theme }) {
  // `room` is taken by nodes and labels, `words` by labels alone.
  const room = floor(width, height), words = floor(width, height), crowded = nodes.length > 250;
  const ranked = nodes.toSorted((a, b) => b.selected - a.selected || b.size - a.size || b.degree - a.degree);
  for (const { x, y, r } of ranked.slice(0, crowded ? 40 : 250)) room.take(x - r * 0.8, y - r * 0.8, r * 1.6, r * 1.6);

  function write(text, size, color, corners, overNodes) {
    const w = textWidth(text, size), h = size + 1, margin = crowded ? 8 : 1;
    const first = (space) => corners(w, h).find(([x, y]) => space.free(x, y, w, h));
    const corner = first(room) ?? (overNodes && first(words));
    if (!corner) return false;
    const [x, y] = corner;
    for (const space of [room, words]) space.take(x - margin - 2, y - margin, w + 2 * margin + 4, h + 2 * margin);
    paint.text(text, x, y + h / 2, size, color, { halo: theme.paper });
    return true;
  }

  function name(node, overNodes) {
    const { x, y } = node, gap = node.r + (node.selected ? 7 : 4), slant = gap * 0.8 + 1;
    const size = (nodes.length <= 40 && width > 500 ? 12 : 11) + (node.size > 0.75 ? 1 : 0);
    return write(node.label, size, theme.ink, (w, h) => [
      [x + gap, y - h / 2], [x - gap - w, y - h / 2], [x - w / 2, y - gap - h], [x - w / 2, y + gap],
      [x + slant, y - slant - h], [x + slant, y + slant], [x - slant - w, y - slant - h], [x - slant - w, y + slant],
    ], overNodes);
  }

  // Hubs sit where there is least room, so their labels may cover other nodes. In a small network any label may.
  const most = crowded ? (width * height) / 12000 : Infinity, unnamed = [];
  let named = 0;
  for (const [rank, node] of ranked.filter(({ label }) => label).entries()) {
    if (named >= most) break;
    if (name(node, rank < 6)) named++;
    else unnamed.push(node);
  }
  if (nodes.length <= 25) for (const node of unnamed) name(node, true);

  const captioned = links.filter((link) => link.text).sort((a, b) => b.width - a.width);
  for (const { source: a, target: b, text, mutual } of captioned.slice(0, 2000)) {
    const along = mutual ? [0.7, 0.6] : [0.5, 0.38, 0.62];
    write(text, 10, theme.muted, (w, h) =>
      along.map((t) => [a.x + (b.x - a.x) * t - w / 2, a.y + (b.y - a.y) * t - h / 2]));
  }
}
