// Places labels, the most important first, and leaves out each one that finds no free room.
import { textWidth } from "./canvas.js";
import { shorten } from "./dom.js";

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

const INK = 0.1; // the share of a crowded picture that labels may cover
const FEW = 60; // up to this many nodes, a label keeps clear of nodes and links where it can

/** The largest node of each colour, for as many colours as the legend names. */
function leaders(ranked) {
  const first = new Map();
  for (const node of ranked) if (!first.has(node.color)) first.set(node.color, node);
  return new Set(first.values());
}

export function drawLabels(paint, nodes, links, { cex, directed }, { width, height, theme }) {
  // Each floor holds the labels. `heads` has the arrowheads too, `room` the nodes as well, and `clear` also the links.
  const [words, heads, room, clear] = Array.from({ length: 4 }, () => floor(width, height)), few = nodes.length <= FEW;
  const ranked = nodes.filter(({ label }) => label)
    .sort((a, b) => b.selected - a.selected || b.size - a.size || b.degree - a.degree);
  for (const { x, y, r } of few ? nodes : ranked.slice(0, 40)) {
    for (const space of [room, clear]) space.take(x - r * 0.8, y - r * 0.8, r * 1.6, r * 1.6);
  }
  for (const { source: a, target: b } of few && links.length <= 200 ? links : []) {
    const length = Math.hypot(b.x - a.x, b.y - a.y);
    for (let along = 0; along < Math.min(length, 120); along += CELL) {
      for (const t of [along / length, 1 - along / length]) {
        const [x, y] = [a.x + (b.x - a.x) * t, a.y + (b.y - a.y) * t];
        clear.take(x, y, 0, 0);
        if (!directed || (1 - t) * length > b.r + 14) continue;
        for (const space of [heads, room, clear]) space.take(x - 3, y - 3, 6, 6);
      }
    }
  }

  let inked = 0;
  function write(text, size, color, corners, spaces, margin = 1) {
    const w = textWidth(text, size), h = size + 1;
    const within = corners(w, h).map(([x, y]) => [few || w > width ? x : Math.max(0, Math.min(x, width - w)), y]);
    const corner = spaces.reduce((found, space) => found ?? within.find(([x, y]) => space.free(x, y, w, h)), null);
    if (!corner) return false;
    const [x, y] = corner;
    const box = [x - margin - 2, y - margin, w + 2 * margin + 4, h + 2 * margin];
    for (const space of [words, heads, room, clear]) space.take(...box);
    inked += w * h;
    paint.text(text, x, y + h / 2, size, color, { halo: theme.paper });
    return true;
  }

  // The largest labels may stand further off, and over anything but another label, so that they are never dropped.
  function name(node, isLeading) {
    const { x, y } = node, grown = (few ? 4 : 7) * Math.min(1, width / 800) * node.size;
    const size = Math.round(cex * ((few ? 10.5 : 8.5) + grown));
    const around = (gap, w, h, slant = gap * 0.8 + 1) => [
      [x + gap, y - h / 2], [x - gap - w, y - h / 2], [x - w / 2, y - gap - h], [x - w / 2, y + gap],
      [x + slant, y - slant - h], [x + slant, y + slant], [x - slant - w, y - slant - h], [x - slant - w, y + slant],
    ];
    const gap = node.r + (node.selected ? 7 : few ? 4 : 2);
    const gaps = isLeading ? [gap, gap + size, gap + 2 * size] : [gap];
    const spaces = few ? [clear, room, heads, ...(isLeading ? [words] : [])] : isLeading ? [words] : [room];
    const text = few ? node.label : shorten(node.label, width < 500 ? 18 : 24);
    return write(text, size, theme.ink, (w, h) => gaps.flatMap((one) => around(one, w, h)), spaces, few ? 1 : 3);
  }

  const leading = new Set([...ranked.slice(0, 8), ...(width > 500 ? leaders(ranked) : [])]);
  for (const node of leading) name(node, true);
  let misses = 0;
  for (const node of ranked) {
    if ((!few && inked > INK * width * height) || misses > 400) break;
    if (!leading.has(node) && !name(node, false)) misses++;
  }

  const captioned = links.filter((link) => link.text).sort((a, b) => b.width - a.width);
  for (const { source: a, target: b, text, mutual } of captioned.slice(0, 2000)) {
    const along = mutual ? [0.7, 0.6] : [0.5, 0.38, 0.62];
    write(text, 10 * cex, theme.muted, (w, h) =>
      along.map((t) => [a.x + (b.x - a.x) * t - w / 2, a.y + (b.y - a.y) * t - h / 2]), [room]);
  }
}
