// Turns the mapped columns into each node's and link's looks, and into the keys of the legend.
import { symbol, symbolCircle, symbolsFill } from "d3-shape";
import { compare, display, shorten } from "./dom.js";
import { extent, valuesOf } from "./model.js";

/** Outlines with the area of the unit circle. */
export const SHAPES = [0, 3, 5, 2, 1, 4, 6].map((i) => symbol(symbolsFill[i], Math.PI).digits(4)());
export const CIRCLE = symbol(symbolCircle, Math.PI).digits(4)();

export const legendEntries = (column) => (column === "community" ? 20 : 12);

export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** The rank of each value, commonest first. */
export function ranks(values) {
  const counts = new Map();
  for (const value of values) if (value !== null) counts.set(value, (counts.get(value) ?? 0) + 1);
  return new Map([...counts].sort((a, b) => b[1] - a[1] || compare(a[0], b[0])).map(([value], i) => [value, i]));
}

function scalesFor(network, { networks, board, theme }) {
  const keys = [];
  const has = (side, column) => network[side].values.has(column);

  // Categories are ranked over the whole page, so that each keeps its looks in every network.
  function categories(side, column, looks, mark) {
    const rank = ranks(valuesOf(networks, side, column)), values = network[side].values.get(column);
    const of = (value) => looks(rank.get(value), column);
    const present = [...new Set(values)].sort((a, b) => (rank.get(a) ?? Infinity) - (rank.get(b) ?? Infinity));
    const listed = Math.min(legendEntries(column), present.length - present.includes(null));
    present.unshift(...present.splice(0, listed).sort(compare));
    let key = keys.find((one) => one.entries && one.side === side && one.column === column);
    if (!key) keys.push((key = { side, column, entries: present.map((value) => ({ value })) }));
    for (const entry of key.entries) entry[mark] ??= of(entry.value);
    return (i) => of(values[i]);
  }

  // Gives 0 to 1 between the least and the greatest value on the board.
  function amount(side, column, mark) {
    if (!has(side, column)) return () => null;
    let values = network[side].values.get(column), all = valuesOf(board.networks, side, column);
    if (network[side].types.get(column) === "category") {
      const order = new Map([...ranks(all).keys()].sort(compare).map((value, i) => [value, i]));
      [values, all, mark] = [values.map((value) => order.get(value) ?? null), [...order.values()], null];
    }
    const [low, high] = extent(all), zero = mark === "size" ? Math.min(0, low) : low; // an area follows its count
    if (mark && low < high) keys.push({ column, low, high, mark });
    return (i) => (low === high ? null : values[i] === null ? 0 : (values[i] - zero) / (high - zero));
  }

  const swatch = (rank, column) =>
    theme.categories[rank] ?? (column === "community" ? theme.more[rank - 12] : null) ?? theme.missing;

  function color(side, column, plain) {
    if (!has(side, column) || !network[side].rows.length) return () => plain;
    if (network[side].types.get(column) !== "number") return categories(side, column, swatch, "color");
    const values = network[side].values.get(column), [low, high] = extent(valuesOf(board.networks, side, column));
    const signed = low < 0 && high > 0, reach = Math.max(-low, high);
    const steps = Array.from({ length: 65 }, (_, i) => (signed ? theme.diverging : theme.sequential)(i / 64));
    const share = (v) => (signed ? 0.5 + v / reach / 2 : low === high ? 0.5 : (v - low) / (high - low));
    const of = (value) => (value === null ? theme.missing : steps[Math.round(64 * share(value))]);
    const ramp = Array.from({ length: 24 }, (_, i) => of(low + ((high - low) * i) / 23));
    keys.push({ column, low, high, ramp });
    return (i) => of(values[i]);
  }

  function text(side, column) {
    const values = network[side].values.get(column), type = network[side].types.get(column);
    return (i) => (values ? shorten(display(values[i], type), 60) : "");
  }

  const classes = (column, looks, mark) =>
    has("nodes", column) ? categories("nodes", column, looks, mark) : () => null;

  return { keys, amount, color, text, classes, swatch };
}

export function encode(network, app) {
  const { style, nodes, links, images } = network;
  const { keys, amount, color, text, classes, swatch } = scalesFor(network, app);
  const label = text("nodes", style.label);
  const inHeat = app.view === "heat", size = amount("nodes", style.size, inHeat ? null : "size");
  for (const node of nodes.rows) {
    node.label = label(node.i);
    node.size = Math.sqrt(0.08 + 0.92 * (size(node.i) ?? 0.3));
  }
  network.keys = keys;
  if (inHeat) {
    const cluster = color("nodes", style.group ?? style.color, app.theme.missing);
    for (const node of nodes.rows) node.color = cluster(node.i);
    const heat = color("links", style.heat, app.theme.categories[0]);
    for (const link of links.rows) link.color = heat(link.i);
    return;
  }

  const fill = color("nodes", style.color, app.theme.categories[0]);
  const shape = classes(style.shape, (rank) => SHAPES[rank] ?? CIRCLE, "shape");
  const hull = classes(style.group, swatch, "color");
  const groups = nodes.values.get(style.group), pictures = nodes.values.get(style.image);
  for (const node of nodes.rows) {
    const { i } = node;
    node.color = fill(i);
    node.shape = shape(i) ?? CIRCLE;
    node.group = groups?.[i] ?? null;
    node.hull = hull(i);
    node.image = pictures?.[i] == null ? null : images.get(String(pictures[i]));
  }

  const stroke = color("links", style.link_color, app.theme.link);
  const width = amount("links", style.link_width, "width"), weight = amount("links", style.link_weight);
  const caption = text("links", style.link_text);
  const byCommunity = style.link_color == null && style.color === "community";
  for (const link of links.rows) {
    const { i, source, target } = link;
    link.between = byCommunity && source.color !== target.color;
    link.color = style.link_color == null && link.apart ? app.theme.apart
      : byCommunity && !link.between ? source.color : stroke(i);
    link.width = width(i) ?? 0.15;
    link.weight = weight(i);
    link.text = caption(i);
  }
}
