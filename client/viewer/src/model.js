// The payload as networks, and boards: the networks on show together, with all that they share.

export const SIDES = ["nodes", "links"];

// Columns live in Maps, since their names are users' text.
function table(columns, types, rows) {
  const values = new Map(Object.entries(columns));
  return { values, types: new Map(Object.entries(types).filter(([name]) => values.has(name))), rows, shown: rows };
}

function network(data, onImage) {
  const nodes = (data.nodes.name ?? []).map((name, i) => ({ i, name }));
  const links = (data.links.source ?? []).map((source, i) => ({
    i, source: nodes[source], target: nodes[data.links.target[i]],
  }));
  if (data.directed) {
    const arcs = new Set(links.map((link) => link.source.i * nodes.length + link.target.i));
    for (const link of links) link.mutual = arcs.has(link.target.i * nodes.length + link.source.i);
  }
  for (const i of data.apart ?? []) links[i].apart = true;
  const images = new Map();
  for (const [key, src] of Object.entries(data.images ?? {})) {
    if (src.startsWith("data:")) images.set(key, Object.assign(new Image(), { onload: onImage, src }));
  }
  return {
    ...data,
    images,
    words: new Map(Object.entries(data.words ?? {})),
    cex: data.cex ?? 1,
    style: { ...data.style, label: data.style.label ?? "name", heat: data.style.link_width },
    nodes: table(data.nodes, data.node_types, nodes),
    links: table(data.links, data.link_types, links),
  };
}

export function extent(values) {
  let low = Infinity, high = -Infinity;
  for (const value of values) {
    if (typeof value !== "number") continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return low <= high ? [low, high] : [0, 0];
}

/** Gives nodes of one name one place, scaled to the size at which the forces come to rest, with y downward. */
function placeNodes(networks) {
  const isUpright = networks.length === 1 && networks[0].turnable && innerHeight > 1.15 * innerWidth;
  const places = new Map(), axes = isUpright ? ["y", "x"] : ["x", "y"];
  for (const { nodes: { rows, values } } of networks) {
    for (const node of rows) {
      const [x, y, pinned] = [...axes, "pinned"].map((column) => values.get(column)[node.i]);
      if (!places.has(node.name)) places.set(node.name, { x: x ?? 0, y: y ?? 0, pinned });
      node.place = places.get(node.name);
    }
  }
  const all = [...places.values()];
  const [x0, x1] = extent(all.map((place) => place.x)), [y0, y1] = extent(all.map((place) => place.y));
  const side = 60 * Math.sqrt(all.length), span = Math.max(x1 - x0, y1 - y0) || 1;
  for (const place of all) {
    place.x = ((place.x - (x0 + x1) / 2) / span) * side;
    place.y = (((y0 + y1) / 2 - place.y) / span) * side;
    place.start = { x: place.x, y: place.y, fx: place.pinned ? place.x : null, fy: place.pinned ? place.y : null };
    Object.assign(place, place.start, { moved: false });
  }
  return places;
}

/** The median distance to the nearest other place, over a sample. */
function spacing(places) {
  const sample = places.filter((_, i) => i % Math.ceil(places.length / 100) === 0);
  const nearest = (a) =>
    places.reduce((least, b) => Math.min(least, (a.x - b.x) ** 2 + (a.y - b.y) ** 2 || Infinity), Infinity);
  return Math.sqrt(Float64Array.from(sample, nearest).sort()[sample.length >> 1] ?? Infinity);
}

function board(networks) {
  const [{ style, links }] = networks, places = placeNodes(networks);
  const first = links.rows.length && links.types.get(style.link_width) === "number";
  return {
    networks,
    places,
    spacing: spacing([...places.values()]),
    selected: new Set(),
    hidden: new Set(),
    minDegree: 0,
    strongest: networks.find((one) => one.opening)?.opening ?? Infinity, // how many of each node's links show
    filters: first ? [{ side: "links", column: style.link_width, low: null, high: null, off: new Set() }] : [],
    cameras: {},
  };
}

export function load(payload, onImage) {
  const networks = payload.networks.map((data) => network(data, onImage));
  return { networks, boards: payload.mode === "side" ? [board(networks)] : networks.map((one) => board([one])) };
}

export const typesOf = (networks, side) => new Map(networks.flatMap((one) => [...one[side].types]));

export const valuesOf = (networks, side, column) =>
  [].concat(...networks.map((one) => one[side].values.get(column) ?? []));
