// The node and link tables under the picture.
import { button, compare, display, fill, h } from "./dom.js";
import { SIDES, typesOf } from "./model.js";

const PAGE = 50;

/** The columns and rows of one side of a board; `which` is "passed" or "focused". */
export function sheet({ networks }, side, which) {
  const ends = side === "nodes" ? [{ name: "name", of: ({ item }) => item.name }]
    : ["source", "target"].map((name) => ({ name, of: ({ item }) => item[name].name }));
  const attributes = [...typesOf(networks, side)].filter(([name]) => side === "links" || name !== "name")
    .map(([name, type]) => ({ name, type, of: ({ network, item }) => network[side].values.get(name)?.[item.i] }));
  const origin = networks.length > 1 ? [{ name: "network", of: ({ network }) => network.name }] : [];
  return {
    columns: [...ends, ...origin, ...attributes],
    rows: networks.flatMap((network) => network[side][which].map((item) => ({ network, item }))),
  };
}

export function tables(app) {
  const element = h("section", { class: "tables", "aria-label": "Tables" });
  let side = null, sort = null, page = 0;

  function sorted(rows, columns) {
    const column = columns[sort?.index];
    if (!column) return side === "nodes" ? rows.sort((a, b) => b.item.selected - a.item.selected) : rows;
    for (const row of rows) row.key = column.of(row);
    return rows.sort(({ key: a }, { key: b }) =>
      (a == null || b == null ? (a == null) - (b == null) : sort.sign * compare(a, b)));
  }

  function header({ name, type }, index) {
    const sign = sort?.index === index ? sort.sign : 0;
    function resort() {
      [sort, page] = [{ index, sign: -sign || (type === "number" ? -1 : 1) }, 0];
      render();
    }
    return h("th", { scope: "col", class: type, "aria-sort": ["descending", null, "ascending"][sign + 1] },
      button(name, resort, { "data-key": `column ${index}` }));
  }

  function line(row, columns) {
    const { item, network } = row, names = side === "nodes" ? [item.name] : [item.source.name, item.target.name];
    const chosen = names.every((name) => app.board.selected.has(name));
    const cells = columns.map(({ of, type }, i) => h("td", { class: type }, i ? display(of(row), type)
      : button(of(row), null, { "data-key": `row ${network.name} ${item.i}`, "aria-pressed": chosen })));
    return h("tr", { class: chosen ? "chosen" : null, onclick: (event) => app.select(names, event) }, cells);
  }

  function open(next) {
    [side, sort, page] = [next === side ? null : next, null, 0];
    render();
  }

  function turn(step) {
    page += step;
    render();
  }

  function render() {
    const tabs = SIDES.map((one) =>
      button(one === "nodes" ? "Nodes" : "Links", () => open(one), { "aria-expanded": one === side }));
    if (!side) return fill(element, h("div", { class: "bar" }, tabs));
    const { columns, rows } = sheet(app.board, side, "focused");
    const last = Math.max(0, Math.ceil(rows.length / PAGE) - 1);
    page = Math.min(page, last);
    const part = sorted(rows, columns).slice(page * PAGE, (page + 1) * PAGE);
    const range = rows.length ? `${page * PAGE + 1}–${page * PAGE + part.length} of ${rows.length}` : "No rows";
    const across = element.querySelector(".scroll")?.scrollLeft ?? 0;
    fill(element,
      h("div", { class: "bar" }, tabs,
        h("span", { class: "range" }, range, app.board.selected.size ? " around the selection" : ""),
        button("‹", () => turn(-1), { "aria-label": "Previous rows", disabled: page ? null : "" }),
        button("›", () => turn(1), { "aria-label": "Next rows", disabled: page < last ? null : "" })),
      h("div", { class: "scroll" }, h("table", {},
        h("thead", {}, h("tr", {}, columns.map(header))), h("tbody", {}, part.map((row) => line(row, columns))))));
    element.querySelector(".scroll").scrollLeft = across;
  }

  return { element, render };
}
