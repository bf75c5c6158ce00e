// Which nodes and links pass the filters, and which are in focus.

export function filterFor(board, side, column) {
  let filter = board.filters.find((one) => one.side === side && one.column === column);
  if (!filter) board.filters.push((filter = { side, column, low: null, high: null, off: new Set() }));
  return filter;
}

export const toggle = (set, value) => set.delete(value) || set.add(value);

// A missing number passes until a bound is set.
function passing(network, side, filters) {
  let rows = network[side].rows;
  for (const { column, low, high, off } of filters.filter((filter) => filter.side === side)) {
    const values = network[side].values.get(column);
    if (!values) continue;
    if (off.size) rows = rows.filter(({ i }) => !off.has(values[i]));
    if (low !== null) rows = rows.filter(({ i }) => values[i] !== null && values[i] >= low);
    if (high !== null) rows = rows.filter(({ i }) => values[i] !== null && values[i] <= high);
  }
  return rows;
}

/** Each link's place among those of a node, from 1, at whichever end it is better. Wider links come first. */
function rankLinks({ nodes, links, style }) {
  const values = links.values.get(style.link_width), seen = new Uint32Array(nodes.rows.length);
  const strength = (link) => (typeof values?.[link.i] === "number" ? values[link.i] : -Number.MAX_VALUE);
  const scrambled = ({ i }) => (i * 0.6180339887498949) % 1; // or ties would all go to the first nodes
  for (const link of links.passed.toSorted((a, b) => strength(b) - strength(a) || scrambled(a) - scrambled(b))) {
    link.rank = Math.min(++seen[link.source.i], ++seen[link.target.i]);
  }
}

/** `passed` holds the links that pass the filters, and `shown` those of them that are among a node's strongest. */
export function applyFilters(board) {
  for (const network of board.networks) {
    const { nodes, links } = network;
    const bothEndsShown = (link) => link.source.shown && link.target.shown;
    for (const node of nodes.rows) Object.assign(node, { shown: false, degree: 0 });
    for (const node of passing(network, "nodes", board.filters)) node.shown = !board.hidden.has(node.name);
    links.shown = passing(network, "links", board.filters).filter(bothEndsShown);
    for (const link of links.shown) {
      link.source.degree++;
      link.target.degree++;
    }
    for (const node of nodes.rows) node.shown &&= node.degree >= board.minDegree;
    nodes.shown = nodes.rows.filter((node) => node.shown);
    nodes.passed = nodes.shown;
    links.shown = links.passed = board.minDegree > 1 ? links.shown.filter(bothEndsShown) : links.shown;
    if (board.strongest === Infinity) continue;
    rankLinks(network);
    links.shown = links.passed.filter((link) => link.rank <= board.strongest);
  }
  const shown = new Set(board.networks.flatMap(({ nodes }) => nodes.shown.map((node) => node.name)));
  for (const name of board.selected) if (!shown.has(name)) board.selected.delete(name);
}

/** `focused` holds the selection with its links and neighbours, or everything shown when nothing is selected. */
export function applyFocus({ networks, selected }) {
  for (const { nodes, links } of networks) {
    for (const node of nodes.rows) {
      node.selected = selected.has(node.name);
      node.focused = node.selected || !selected.size;
    }
    links.focused = selected.size ? links.passed.filter((l) => l.source.selected || l.target.selected) : links.shown;
    if (selected.size) for (const link of links.focused) link.source.focused = link.target.focused = true;
    nodes.focused = nodes.shown.filter((node) => node.focused);
  }
}
