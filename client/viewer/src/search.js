// Finds nodes by name or label.
import { fill, fold, h } from "./dom.js";

export function search(app) {
  let found = [], active = 0;
  const list = h("ul", { id: "matches", role: "listbox", hidden: "", onmousedown: (event) => event.preventDefault() });
  const input = h("input", {
    type: "search", role: "combobox", placeholder: "Find a node", "aria-label": "Find a node", autocomplete: "off",
    "aria-controls": "matches", "aria-expanded": false, oninput: find, onkeydown: steer, onblur: () => show(false),
  });

  function find() {
    const query = fold(input.value.trim());
    const nodes = app.board.networks.flatMap((network) => network.nodes.shown);
    const hits = nodes.filter(({ name, label }) => fold(name).includes(query) || fold(label).includes(query));
    const starts = ({ name }) => fold(name).startsWith(query);
    hits.sort((a, b) => starts(b) - starts(a) || a.name.length - b.name.length);
    [found, active] = [[...new Map(hits.map((node) => [node.name, node])).values()].slice(0, 10), 0];
    show(query !== "");
  }

  function show(open) {
    const options = found.map((node, i) =>
      h("li", { id: `match${i}`, role: "option", "aria-selected": i === active, onclick: (e) => choose(node, e) },
        node.label && node.label !== node.name ? `${node.label} (${node.name})` : node.name));
    fill(list, found.length ? options : h("li", { class: "hint" }, "No node on show matches.")).hidden = !open;
    input.ariaExpanded = open;
    input.setAttribute("aria-activedescendant", open && found.length ? `match${active}` : "");
  }

  function choose(node, event) {
    input.value = "";
    show(false);
    app.select([node.name], event);
    app.reveal(node.place);
  }

  function steer(event) {
    if (list.hidden || !found.length) return;
    if (event.key === "Enter") return choose(found[active], event);
    if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
    event.preventDefault();
    active = (active + (event.key === "ArrowDown" ? 1 : found.length - 1)) % found.length;
    show(true);
  }

  return h("div", { class: "search" }, input, list);
}
