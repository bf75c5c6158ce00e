// Files made from what is on show.
import { canvasPainter, textWidth } from "./canvas.js";
import { h } from "./dom.js";
import { save, saveRows } from "./files.js";
import { drawLegend } from "./legend.js";
import { summary } from "./pane.js";
import { svgPainter } from "./svg.js";
import { sheet } from "./tables.js";

export function saveCsv(app, side) {
  const { columns, rows } = sheet(app.board, side, "passed");
  saveRows(`${side}.csv`, [columns.map(({ name }) => name), ...rows.map((row) => columns.map(({ of }) => of(row)))]);
}

function wrap(text, width) {
  const lines = [];
  for (const word of text?.split(/\s+/) ?? []) {
    if (lines.length && textWidth(`${lines.at(-1)} ${word}`, 11) < width) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines;
}

/** The panes in a row, each with its heading, legend and note. */
function poster({ panes, title, theme, picture }, makePainter) {
  const scene = { ...panes[0].scene, moving: false }, { width, height } = scene;
  const above = title ? 38 : 6, top = above + (panes.some((pane) => pane.heading) ? 24 : 0);
  const notes = panes.map(({ network }) =>
    [network.message ?? network.rule, network.note, summary(network)].flatMap((text) => wrap(text, width - 32)));
  const foot = Math.max(...panes.map(({ network }, i) => drawLegend(null, network, scene) + 16 * notes[i].length)) + 12;
  const paint = makePainter(width * panes.length, top + height + foot);
  paint.rects([0, 0, width * panes.length, top + height + foot], theme.paper);
  if (title) paint.text(title, 16, 22, 17, theme.ink);
  panes.forEach(({ network, heading }, i) => {
    if (heading) paint.text(heading, i * width + 16, above + 12, 14, theme.ink);
    paint.within(i * width, top, width, height, () => picture.draw(paint, network, scene));
    paint.within(i * width, top + height, width, foot, () => {
      const y = drawLegend(paint, network, scene);
      notes[i].forEach((line, row) => paint.text(line, 16, y + 8 + 16 * row, 11, theme.muted));
    });
  });
  return paint;
}

export function saveSvg(app) {
  save("network.svg", new Blob([poster(app, svgPainter).finish()], { type: "image/svg+xml" }));
}

export function savePng(app) {
  const canvas = h("canvas");
  poster(app, (width, height) => canvasPainter(canvas, width, height, 2));
  canvas.toBlob((blob) => save("network.png", blob));
}
