// The legend: on the page, where a category toggles, and in a downloaded picture.
import { textWidth } from "./canvas.js";
import { h, number, shorten } from "./dom.js";
import { CIRCLE, LEGEND_ENTRIES as MOST } from "./encoding.js";
import { filterFor, toggle } from "./visibility.js";

const MARKS = {
  size: "M-1.9,0a.4,.4 0 1 0 .8,0a.4,.4 0 1 0 -.8,0M-.3,0a1.1,1.1 0 1 0 2.2,0a1.1,1.1 0 1 0 -2.2,0",
  width: "M-1.9,-.08L1.9,-.5V.5L-1.9,.08Z",
};

export const categoryName = (value) => (value === null ? "(missing)" : value === "" ? "(empty)" : String(value));

const mark = (d, color, half = 1.6) =>
  h("svg", { viewBox: `${-half} -1.6 ${2 * half} 3.2`, width: 10 * half, height: 16, "aria-hidden": true },
    h("path", { d, fill: color }));

const isOff = ({ filters }, key, value) =>
  filters.some(({ side, column, off }) => side === key.side && column === key.column && off.has(value));

export function legend(app, { keys }) {
  const { muted } = app.theme;
  function entries(key) {
    const buttons = key.entries.slice(0, MOST).map(({ value, color, shape }) =>
      h("button", {
        type: "button", "aria-pressed": !isOff(app.board, key, value), title: "Show or hide",
        "data-key": JSON.stringify([key.side, key.column, value]),
        onclick() {
          toggle(filterFor(app.board, key.side, key.column).off, value);
          app.update("controls");
        },
      }, mark(shape ?? CIRCLE, color ?? muted), shorten(categoryName(value), 30)));
    return [buttons, key.entries.length > MOST && `+${key.entries.length - MOST} more`];
  }
  const range = ({ low, high, ramp, mark: kind }) => [
    number(low),
    ramp ? h("span", { class: "ramp", style: `background:linear-gradient(90deg,${ramp})` })
      : mark(MARKS[kind], muted, 2.2),
    number(high),
  ];
  return keys.map((key) => h("div", { class: "key" }, h("b", {}, key.column), key.entries ? entries(key) : range(key)));
}

/** Draws the legend from the origin, and returns its height. With no painter it only measures. */
export function drawLegend(paint, { keys }, { width, theme, board }) {
  let x = 16, y = 12;
  function put(text, color, markWidth = 0, drawMark = null) {
    const needed = markWidth + textWidth(text, 11);
    if (x > 16 && x + needed > width - 16) [x, y] = [16, y + 20];
    if (paint) drawMark?.();
    paint?.text(text, x + markWidth, y, 11, color);
    x += needed + 8;
  }
  for (const key of keys) {
    put(key.column, theme.ink);
    const entries = key.entries?.filter(({ value }) => !isOff(board, key, value));
    for (const { value, color, shape } of entries?.slice(0, MOST) ?? []) {
      put(shorten(categoryName(value), 30), theme.muted, 14,
        () => paint.shape(shape ?? CIRCLE, x + 5, y, 5, color ?? theme.muted));
    }
    if (entries?.length > MOST) put(`+${entries.length - MOST} more`, theme.muted);
    if (!entries) {
      put(number(key.low), theme.muted);
      put(number(key.high), theme.muted, key.ramp ? 80 : 28, () => {
        if (key.ramp) key.ramp.forEach((color, i) => paint.rects([x + 3 * i, y - 4, 3.5, 8], color));
        else paint.shape(MARKS[key.mark], x + 10, y, 5, theme.muted);
      });
    }
    x += 14;
  }
  return keys.length ? y + 16 : 0;
}
