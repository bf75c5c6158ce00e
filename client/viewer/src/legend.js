// The legend: on the page, where a category toggles, and in a downloaded picture.
import { textWidth } from "./canvas.js";
import { h, number, shorten } from "./dom.js";
import { CIRCLE, legendEntries } from "./encoding.js";
import { filterFor, toggle } from "./visibility.js";

const MARKS = {
  size: "M-1.9,0a.4,.4 0 1 0 .8,0a.4,.4 0 1 0 -.8,0M-.3,0a1.1,1.1 0 1 0 2.2,0a1.1,1.1 0 1 0 -2.2,0",
  width: "M-1.9,-.08L1.9,-.5V.5L-1.9,.08Z",
};

export const categoryName = (value) => (value === null ? "(missing)" : value === "" ? "(empty)" : String(value));

/** A community is called after its leading nodes. */
export function entryName({ communities }, column, value) {
  if (column !== "community" || !communities) return shorten(categoryName(value), 30);
  return value === null ? "no links" : communities[value] ?? String(value);
}

/** How many entries the legend has room for. The names of communities are long, and stand on the map as well. */
function listed(network, { column, entries }) {
  if (column !== "community") return legendEntries(column);
  let room = innerWidth / 3.2;
  const fitting = entries.filter(({ value }) => (room -= entryName(network, column, value).length + 4) > 0);
  return Math.min(Math.max(fitting.length, 3), legendEntries(column));
}

const APART = "meet less than by chance";

const mark = (d, color, half = 1.6) =>
  h("svg", { viewBox: `${-half} -1.6 ${2 * half} 3.2`, width: 10 * half, height: 16, "aria-hidden": true },
    h("path", { d, fill: color }));

const isOff = ({ filters }, key, value) =>
  filters.some(({ side, column, off }) => side === key.side && column === key.column && off.has(value));

export function legend(app, network) {
  const { muted } = app.theme, { keys, words } = network;
  function entries(key) {
    const most = listed(network, key);
    const buttons = key.entries.slice(0, most).map(({ value, color, shape }) =>
      h("button", {
        type: "button", "aria-pressed": !isOff(app.board, key, value), title: "Show or hide",
        "data-key": JSON.stringify([key.side, key.column, value]),
        onclick() {
          toggle(filterFor(app.board, key.side, key.column).off, value);
          app.update("controls");
        },
      }, mark(shape ?? CIRCLE, color ?? muted), entryName(network, key.column, value)));
    return [buttons, key.entries.length > most && `+${key.entries.length - most} more`];
  }
  const range = ({ low, high, ramp, mark: kind }) => [
    number(low),
    ramp ? h("span", { class: "ramp", style: `background:linear-gradient(90deg,${ramp})` })
      : mark(MARKS[kind], muted, 2.2),
    number(high),
  ];
  const title = ({ column }) => h("b", { title: words.has(column) ? column : null }, words.get(column) ?? column);
  return [
    keys.toSorted((a, b) => !a.entries - !b.entries)
      .map((key) => h("div", { class: "key" }, title(key), key.entries ? entries(key) : range(key))),
    network.apart?.length > 0 && app.view === "graph" &&
      h("div", { class: "key" }, h("span", { class: "dashes", style: `color:${app.theme.apart}` }), APART),
  ];
}

/** Draws the legend from the origin, and returns its height. With no painter it only measures. */
export function drawLegend(paint, network, { width, theme, board }) {
  const { keys, words } = network;
  let x = 16, y = 12;
  function put(text, color, markWidth = 0, drawMark = null) {
    const needed = markWidth + textWidth(text, 11);
    if (x > 16 && x + needed > width - 16) [x, y] = [16, y + 20];
    if (paint) drawMark?.();
    paint?.text(text, x + markWidth, y, 11, color);
    x += needed + 8;
  }
  for (const key of keys) {
    put(words.get(key.column) ?? key.column, theme.ink);
    const most = key.entries && listed(network, key);
    const entries = key.entries?.filter(({ value }) => !isOff(board, key, value));
    for (const { value, color, shape } of entries?.slice(0, most) ?? []) {
      put(entryName(network, key.column, value), theme.muted, 14,
        () => paint.shape(shape ?? CIRCLE, x + 5, y, 5, color ?? theme.muted));
    }
    if (entries?.length > most) put(`+${entries.length - most} more`, theme.muted);
    if (!entries) {
      put(number(key.low), theme.muted);
      put(number(key.high), theme.muted, key.ramp ? 80 : 28, () => {
        if (key.ramp) key.ramp.forEach((color, i) => paint.rects([x + 3 * i, y - 4, 3.5, 8], color));
        else paint.shape(MARKS[key.mark], x + 10, y, 5, theme.muted);
      });
    }
    x += 14;
  }
  if (network.apart?.length) {
    put(APART, theme.muted, 28, () => paint.lines([x, y, x + 23, y], theme.apart, 1.5, 1, { dashed: true }));
  }
  return keys.length ? y + 16 : 0;
}
