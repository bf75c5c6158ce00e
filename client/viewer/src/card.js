// The selected node's card: its count, and its partners in order.
import { button, display, h, number } from "./dom.js";

const MOST = 12;

export function card(app, { nodes, links, style, words, directed }) {
  const node = app.board.selected.size === 1 && nodes.shown.find((one) => one.selected);
  if (!node || app.view !== "graph") return null;
  const measure = links.values.has("lift") ? "lift" : style.link_width, values = links.values.get(measure);
  const evidence = links.values.get("log10_p");
  const strength = (link) => (evidence ? -evidence[link.i] : values?.[link.i] ?? 0);
  const own = links.focused.toSorted((a, b) => strength(b) - strength(a));

  function list(title, chosen) {
    const rows = chosen.slice(0, MOST).map((link) => {
      const other = link.source === node ? link.target : link.source, value = values?.[link.i];
      return h("li", {}, h("i", { style: `background:${other.color}` }),
        button(other.label || other.name, () => app.select([other.name])),
        h("span", {}, measure === "lift" && value !== null ? `${number(value)}×` : display(value, "number")));
    });
    return rows.length > 0 && [
      h("h3", {}, title, h("span", {}, words.get(measure) ?? measure ?? "")),
      h("ol", {}, rows),
      chosen.length > MOST && h("p", { class: "hint" }, `and ${chosen.length - MOST} more, in the table of links`),
    ];
  }

  const size = nodes.values.get(style.size)?.[node.i];
  const sections = directed ? [["Leads to", (l) => l.source === node], ["Comes from", (l) => l.source !== node]]
    : [["Goes with", (l) => !l.apart], ["Stays apart from", (l) => l.apart]];
  return [
    h("div", { class: "name" }, h("b", {}, node.label || node.name),
      button("×", () => app.select([]), { "aria-label": "Close the card" })),
    size != null && h("p", { class: "hint" }, `${words.get(style.size) ?? style.size}: ${display(size, "number")}`),
    own.length ? sections.map(([title, holds]) => list(title, own.filter(holds))) : h("p", {}, "It has no links."),
  ];
}
