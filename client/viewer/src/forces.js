// The force layout, which runs only when asked.
import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from "d3-force";

export function startForces({ networks }, onTick, onEnd) {
  const places = [...new Set(networks.flatMap(({ nodes }) => nodes.shown.map((node) => node.place)))];
  const springs = networks.flatMap(({ links }) => links.shown.map(({ source, target, weight }) => ({
    source: source.place,
    target: target.place,
    pull: (weight == null ? 0.7 : 0.1 + 0.9 * weight) / Math.min(source.degree, target.degree) / networks.length,
  })));
  return forceSimulation(places)
    .alpha(0.5)
    .force("links", forceLink(springs).distance(50).strength((spring) => spring.pull))
    .force("charge", forceManyBody().strength(-110))
    .force("collide", forceCollide(14))
    .force("x", forceX().strength(0.08))
    .force("y", forceY().strength(0.08))
    .on("tick", onTick)
    .on("end", onEnd);
}
