// The side panel of controls.
import { button, count, fill, h } from "./dom.js";
import { saveCsv, savePng, saveSvg } from "./downloads.js";
import { filterControls } from "./filters.js";
import { typesOf } from "./model.js";

const NUMERIC = new Set(["size", "link_width", "link_weight"]);
const MENUS = {
  nodes: { label: "Label", size: "Size", color: "Colour", shape: "Shape", group: "Group", image: "Image" },
  links: { link_width: "Width", link_color: "Colour", link_text: "Text", link_weight: "Weight", heat: "Heat" },
};

function menu(app, side, property, text) {
  const { networks } = app.board, current = networks[0].style[property] ?? null;
  const hasImages = (column) => networks.some(({ nodes, images }) =>
    images.size && nodes.values.get(column)?.some((value) => images.has(String(value))));
  const suits = ([column, type]) =>
    property === "image" ? hasImages(column) : type === "number" || !NUMERIC.has(property);
  const offered = [...typesOf(networks, side)].filter(suits).map(([column]) => column);
  const columns = [...new Set([null, ...(property === "label" ? ["name"] : []), ...offered, current])];
  if (property === "image" && columns.length === 1) return null;
  function remap({ target }) {
    for (const { style } of networks) style[property] = columns[target.selectedIndex];
    app.update("looks");
  }
  const name = `${side === "nodes" ? "Node" : "Link"} ${text.toLowerCase()}`;
  return h("label", { class: "menu" }, h("span", {}, text),
    h("select", { "aria-label": name, "data-key": name, onchange: remap },
      columns.map((column) => h("option", { selected: column === current ? "" : null }, column ?? "(none)"))));
}

export function panel(app) {
  const parts = Object.fromEntries(["Filters", "Nodes", "Links", "Layout", "Download"].map((name) => [name, h("div")]));
  const selection = h("div", { class: "selection" });
  const element = h("aside", { "aria-label": "Controls" }, selection, Object.entries(parts).map(([name, body]) =>
    h("details", { open: "", hidden: app.shows(name.toLowerCase()) ? null : "" }, h("summary", {}, name), body)));
  fill(parts.Download, h("div", { class: "buttons pairs" },
    button("PNG", () => savePng(app)), button("SVG", () => saveSvg(app)),
    button("Nodes CSV", () => saveCsv(app, "nodes")), button("Links CSV", () => saveCsv(app, "links"))));

  function renderControls() {
    const applies = (property) => (app.view === "heat" ? ["label", "group", "heat"].includes(property)
      : property !== "heat");
    const menus = (side) => Object.entries(MENUS[side]).filter(([property]) => applies(property))
      .map(([property, text]) => menu(app, side, property, text));
    fill(parts.Filters, filterControls(app));
    fill(parts.Nodes, menus("nodes"));
    fill(parts.Links, menus("links"));
    parts.Layout.parentElement.hidden = app.view === "heat" || !app.shows("layout");
  }

  function renderActions() {
    const { selected, hidden } = app.board;
    function unhide() {
      hidden.clear();
      app.update("filters");
    }
    fill(selection,
      selected.size > 0 && h("b", {}, selected.size > 1 ? `${selected.size} nodes selected` : [...selected][0]),
      h("div", { class: "buttons" },
        selected.size > 0 && [
          button("Hide", () => app.hideSelected()), button("Hide the rest", () => app.hideRest()),
          button("Clear", () => app.select([])),
        ],
        hidden.size > 0 && button(`Show ${count(hidden.size, "hidden node")}`, unhide)),
    ).hidden = !selected.size && !hidden.size;
    fill(parts.Layout, h("div", { class: "buttons" },
      button(app.simulation ? "Stop forces" : "Start forces", () => app.runForces(!app.simulation),
        { "data-key": "forces" }),
      button("Unpin all", () => app.unpin()), button("Reset", () => app.resetLayout())));
  }

  const isEmpty = !Object.keys(parts).some((name) => app.shows(name.toLowerCase()));
  return { element, isEmpty, renderControls, renderActions };
}
