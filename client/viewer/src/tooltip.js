// The details of the node or link under the pointer.
import { display, fill, h, shorten } from "./dom.js";

export const tooltip = h("div", { class: "tooltip", role: "tooltip", hidden: "" });

export function hideDetails() {
  tooltip.hidden = true;
}

export function showDetails(network, { node, link }, x, y) {
  const { types, values } = node ? network.nodes : network.links, { i } = node ?? link;
  const rows = [...types].filter(([column]) => !(node && column === "name")).map(([column, type]) =>
    [h("dt", {}, column), h("dd", {}, shorten(display(values.get(column)[i], type), 120) || "–")]);
  const title = node ? node.name : `${link.source.name} ${network.directed ? "→" : "–"} ${link.target.name}`;
  fill(tooltip, h("strong", {}, title), h("dl", {}, rows.slice(0, 20))).hidden = false;
  const { offsetWidth: w, offsetHeight: tall } = tooltip;
  tooltip.style.left = `${Math.max(4, x + w + 20 > innerWidth ? x - w - 14 : x + 14)}px`;
  tooltip.style.top = `${Math.max(4, Math.min(y + 14, innerHeight - tall - 4))}px`;
}
