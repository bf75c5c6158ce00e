// The marks of a picture, written as SVG. canvas.js has the same methods.
import { FONT } from "./theme.js";

const NOT_XML = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
const escape = (text) => text.replace(NOT_XML, "\ufffd").replace(/[<>&"]/g, (c) => `&#${c.charCodeAt(0)};`);
const round = (value) => Math.round(value * 1000) / 1000;

export function svgPainter(width, height) {
  const parts = [];
  const open = (tag, attributes) => {
    const given = Object.entries(attributes).filter(([, value]) => value != null);
    return `<${tag}${given.map(([k, v]) => ` ${k}="${typeof v === "number" ? round(v) : escape(v)}"`).join("")}>`;
  };
  const add = (tag, attributes, text = "") => parts.push(`${open(tag, attributes)}${escape(text)}</${tag}>`);
  const fours = (list, draw) => {
    for (let i = 0; i < list.length; i += 4) draw(...list.slice(i, i + 4));
  };
  return {
    within(x, y, width, height, draw) {
      parts.push(open("svg", { x, y, width, height }));
      draw();
      parts.push("</svg>");
    },
    rects: (boxes, fill) => fours(boxes, (x, y, width, height) => add("rect", { x, y, width, height, fill })),
    lines(ends, stroke, lineWidth, alpha, { dashed } = {}) {
      const dashes = dashed ? "5 4" : null;
      parts.push(open("g", { stroke, "stroke-width": lineWidth, "stroke-opacity": alpha, "stroke-dasharray": dashes }));
      fours(ends, (x1, y1, x2, y2) => add("line", { x1, y1, x2, y2 }));
      parts.push("</g>");
    },
    area: (d, fill, alpha) => add("path", { d, fill, "fill-opacity": alpha }),
    shape(d, x, y, radius, fill, stroke, lineWidth = 1, opacity = 1) {
      const transform = `translate(${round(x)} ${round(y)}) scale(${round(radius)})`;
      add("path", { d, transform, fill: fill ?? "none", stroke, "stroke-width": lineWidth / radius, opacity });
    },
    image(image, x, y, radius, opacity) {
      add("image", {
        "xlink:href": image.src, x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius, opacity,
        preserveAspectRatio: "xMidYMid slice", "clip-path": "url(#round)",
      });
    },
    text(text, x, y, size, fill, { halo, anchor, upright } = {}) {
      const transform = `translate(${round(x)} ${round(y)})${upright ? " rotate(-90)" : ""}`;
      const common = { transform, dy: "0.35em", "font-size": size, "text-anchor": anchor };
      add("text", { ...common, fill, stroke: halo, "stroke-width": halo && 3, "paint-order": "stroke" }, text);
    },
    finish: () => [
      open("svg", {
        xmlns: "http://www.w3.org/2000/svg", "xmlns:xlink": "http://www.w3.org/1999/xlink", width, height,
        viewBox: `0 0 ${width} ${height}`, "font-family": FONT, "stroke-linejoin": "round",
      }),
      '<clipPath id="round" clipPathUnits="objectBoundingBox"><circle cx=".5" cy=".5" r=".5"/></clipPath>',
      ...parts,
      "</svg>",
    ].join("\n"),
  };
}
