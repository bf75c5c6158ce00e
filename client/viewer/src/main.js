// Reads the payload and puts the page together.
import { App } from "./app.js";
import { button, fill, h, iconButton } from "./dom.js";
import { search } from "./search.js";
import { tooltip } from "./tooltip.js";

const app = new App(JSON.parse(document.getElementById("payload").textContent));
const tabs = h("nav", { class: "tabs", "aria-label": "Networks" });
const views = h("div", { class: "views", role: "group", "aria-label": "View" });

function show(board, view) {
  app.show(board, view);
  fill(tabs, app.boards.map((one, i) => button(one.networks[0].name, () => show(one, view),
    { "aria-pressed": one === board, "data-key": `tab ${i}` }))).hidden = app.boards.length < 2;
  fill(views, [["graph", "Network"], ["heat", "Heat map"]].map(([one, text]) =>
    button(text, () => show(board, one), { "aria-pressed": one === view })));
}

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const followSystem = () => app.setTheme(prefersDark.matches && !app.framed ? "dark" : "light");
prefersDark.addEventListener("change", followSystem);
followSystem();
const theme = iconButton("Light or dark", "M13.5 9.5A6 6 0 1 1 6.5 2.5a5 5 0 0 0 7 7z", () =>
  app.setTheme(document.documentElement.dataset.theme === "dark" ? "light" : "dark"));

function showControls(open) {
  app.panel.element.hidden = !open || app.panel.isEmpty;
  controls.ariaExpanded = open;
}
// The controls follow the width until the reader chooses. A notebook's frame may get its size after this runs, and
// without a resize event.
const roomy = matchMedia(`(min-width: ${app.boards[0].networks.length > 1 ? 1400 : 900}px)`);
const widthWatcher = new ResizeObserver(() => showControls(roomy.matches));
const controls = iconButton("Controls", "M2 4.5h12M2 11.5h12M5.5 2.5v4M10.5 9.5v4", () => {
  widthWatcher.disconnect();
  showControls(app.panel.element.hidden);
});
showControls(roomy.matches);
widthWatcher.observe(document.documentElement);

const tools = { search: search(app), views, theme };
const offered = Object.keys(tools).filter((name) => app.shows(name)).map((name) => tools[name]);
app.tables.element.hidden = !app.shows("tables");
document.body.classList.toggle("framed", app.framed);
document.body.append(
  h("header", { hidden: app.framed ? "" : null }, h("h1", {}, app.title ?? ""), offered,
    !app.panel.isEmpty && controls),
  tabs,
  h("div", { class: "body" }, h("main", {}, app.element, app.tables.element), app.panel.element),
  tooltip,
);
addEventListener("keydown", ({ key }) => key === "Escape" && app.select([]));
show(app.boards[0], "graph");

if (app.framed) {
  app.onSelect = (selected) => parent.postMessage({ selected }, "*");
  addEventListener("message", ({ source, data }) => {
    if (source !== parent) return;
    app.board.selected = new Set(data.selected.filter((name) => app.board.places.has(name)));
    app.update();
    if (app.board.selected.size) app.reveal(app.board.places.get(data.selected[0]));
  });
}

// For the browser tests and the benchmark.
window._viewer = app;
