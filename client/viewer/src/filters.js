// The controls that filter by an attribute or by degree.
import { button, h } from "./dom.js";
import { ranks } from "./encoding.js";
import { categoryName } from "./legend.js";
import { extent, SIDES, typesOf, valuesOf } from "./model.js";
import { filterFor, toggle } from "./visibility.js";

const MOST_BOXES = 200;

/** The sliders step through the values that occur, so that they also suit p-values and skewed counts. */
function bounds(app, filter, values, name) {
  const steps = Float64Array.from(new Set(values.filter((value) => value !== null))).sort(), last = steps.length - 1;
  if (last < 0) return h("p", { class: "hint" }, "Every value is missing.");
  const brief = (value) => (Number.isInteger(value) ? value : Number(value.toPrecision(4)));
  return [["low", "from", 0], ["high", "to", last]].map(([bound, word, rest]) => {
    const position = () => {
      if (filter[bound] === null) return rest;
      const above = steps.findIndex((step) => step >= filter[bound]);
      return above < 0 ? last : above;
    };
    const slider = h("input", {
      type: "range", min: 0, max: last, value: position(), "aria-label": `${name} ${word}`,
      oninput() {
        filter[bound] = Number(slider.value) === rest ? null : steps[slider.value];
        box.value = filter[bound] === null ? "" : brief(filter[bound]);
        slider.ariaValueText = brief(steps[slider.value]);
        app.update("filters");
      },
    });
    const box = h("input", {
      type: "number", step: "any", placeholder: brief(steps[rest]), "aria-label": `${name} ${word} value`,
      value: filter[bound] === null ? null : brief(filter[bound]),
      onchange() {
        filter[bound] = box.value === "" ? null : Number(box.value);
        slider.value = position();
        app.update("filters");
      },
    });
    return h("div", { class: "bound" }, h("span", {}, word), slider, box);
  });
}

function boxes(app, filter, values, name) {
  const all = [...ranks(values).keys(), ...(values.includes(null) ? [null] : [])];
  const setAll = (off) => () => {
    filter.off = new Set(off);
    app.update("controls");
  };
  function flip(value) {
    toggle(filter.off, value);
    app.update("filters");
  }
  return [
    h("div", { class: "boxes" }, all.slice(0, MOST_BOXES).map((value) => h("label", {},
      h("input", { type: "checkbox", checked: filter.off.has(value) ? null : "", onchange: () => flip(value) }),
      categoryName(value)))),
    all.length > MOST_BOXES && h("p", { class: "hint" }, `The ${MOST_BOXES} commonest of ${all.length} values.`),
    h("div", { class: "buttons" },
      button("All", setAll([]), { "data-key": `all ${name}` }),
      button("None", setAll(all), { "data-key": `none ${name}` })),
  ];
}

function card(app, filter) {
  const { board } = app, { side, column } = filter, name = `${column} (${side})`;
  const control = typesOf(board.networks, side).get(column) === "number" && !filter.off.size ? bounds : boxes;
  function remove() {
    board.filters = board.filters.filter((one) => one !== filter);
    app.update("controls");
  }
  return h("div", { class: "filter", role: "group", "aria-label": name },
    h("div", { class: "name" }, h("b", {}, column), h("span", {}, side),
      button("×", remove, { "aria-label": `Remove filter ${name}` })),
    control(app, filter, valuesOf(board.networks, side, column), name));
}

function degree(app) {
  const { board } = app, output = h("span", { class: "figure" }, String(board.minDegree));
  const degrees = board.networks.flatMap(({ nodes, links }) => {
    const counts = nodes.rows.map(() => 0);
    for (const { source, target } of links.rows) counts[source.i]++, counts[target.i]++;
    return counts;
  });
  return h("div", { class: "bound degree" }, h("span", {}, "Least degree"), h("input", {
    type: "range", min: 0, max: extent(degrees)[1], value: board.minDegree, "aria-label": "Least degree",
    oninput({ target }) {
      board.minDegree = Number((output.textContent = target.value));
      app.update("filters");
    },
  }), output);
}

export function filterControls(app) {
  const { board } = app, offered = [];
  const groups = SIDES.map((side) => h("optgroup", { label: side }, [...typesOf(board.networks, side).keys()]
    .map((column) => h("option", { value: offered.push([side, column]) - 1 }, column))));
  function add({ target }) {
    filterFor(board, ...offered[target.value]);
    app.update("controls");
  }
  function clear() {
    for (const filter of board.filters) Object.assign(filter, { low: null, high: null, off: new Set() });
    Object.assign(board, { minDegree: 0, strongest: Infinity, hidden: new Set() });
    app.update("controls");
  }
  return [
    board.filters.map((filter) => card(app, filter)),
    degree(app),
    h("div", { class: "buttons" },
      h("select", { "aria-label": "Add a filter", "data-key": "add", onchange: add },
        h("option", { value: "" }, "Add a filter…"), groups),
      button("Show all", clear)),
  ];
}
