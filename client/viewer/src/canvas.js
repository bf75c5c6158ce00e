// The marks of a picture, painted on a canvas. svg.js has the same methods.
import { CIRCLE } from "./encoding.js";
import { FONT } from "./theme.js";

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `100px ${FONT}`;
const widths = new Map(), outlines = new Map();

export function textWidth(text, size) {
  if (!widths.has(text)) widths.set(text, ruler.measureText(text).width / 100);
  return widths.get(text) * size;
}

export function canvasPainter(canvas, width, height, ratio) {
  const [w, h] = [width, height].map((side) => Math.max(1, Math.round(side * ratio)));
  if (canvas.width !== w || canvas.height !== h) Object.assign(canvas, { width: w, height: h });
  const c = canvas.getContext("2d");
  let left = 0, top = 0;
  const home = () => c.setTransform(ratio, 0, 0, ratio, left * ratio, top * ratio);
  home();
  c.clearRect(0, 0, width + 1, height + 1);
  c.lineJoin = "round";
  c.textBaseline = "middle";
  return {
    within(x, y, boxWidth, boxHeight, draw) {
      c.save();
      c.beginPath();
      c.rect(x, y, boxWidth, boxHeight);
      c.clip();
      left += x, top += y;
      home();
      draw();
      left -= x, top -= y;
      c.restore();
    },
    rects(boxes, color) {
      c.globalAlpha = 1;
      c.fillStyle = color;
      for (let i = 0; i < boxes.length; i += 4) c.fillRect(boxes[i], boxes[i + 1], boxes[i + 2], boxes[i + 3]);
    },
    lines(ends, color, lineWidth, alpha, { dense = false, dashed = false } = {}) {
      // Dense links are affordable only one device pixel wide. They keep their ink by being darker.
      if (dense && lineWidth * ratio > 1) [lineWidth, alpha] = [0.99 / ratio, Math.min(1, alpha * lineWidth * ratio)];
      Object.assign(c, { strokeStyle: color, lineWidth, globalAlpha: alpha });
      c.setLineDash(dashed ? [5, 4] : []);
      // Hairlines are quickest in batches; wider lines are far quicker one at a time.
      const batch = lineWidth * ratio <= 1 ? 1024 : 4;
      for (let start = 0; start < ends.length; start += batch) {
        c.beginPath();
        for (let i = start; i < Math.min(ends.length, start + batch); i += 4) {
          c.moveTo(ends[i], ends[i + 1]);
          c.lineTo(ends[i + 2], ends[i + 3]);
        }
        c.stroke();
      }
      c.setLineDash([]);
    },
    area(d, color, alpha) {
      c.globalAlpha = alpha;
      c.fillStyle = color;
      c.fill(new Path2D(d));
    },
    shape(d, x, y, radius, fill, stroke, lineWidth = 1, alpha = 1) {
      c.globalAlpha = alpha;
      if (fill) c.fillStyle = fill;
      if (stroke) c.strokeStyle = stroke;
      if (d === CIRCLE) {
        c.beginPath();
        c.arc(x, y, radius, 0, 2 * Math.PI);
        c.lineWidth = lineWidth;
        if (fill) c.fill();
        if (stroke) c.stroke();
        return;
      }
      if (!outlines.has(d)) outlines.set(d, new Path2D(d));
      c.transform(radius, 0, 0, radius, x, y);
      c.lineWidth = lineWidth / radius;
      if (fill) c.fill(outlines.get(d));
      if (stroke) c.stroke(outlines.get(d));
      home();
    },
    image(image, x, y, radius, alpha) {
      const scale = (2 * radius) / Math.min(image.naturalWidth, image.naturalHeight);
      const across = image.naturalWidth * scale, down = image.naturalHeight * scale;
      c.save();
      c.globalAlpha = alpha;
      c.beginPath();
      c.arc(x, y, radius, 0, 2 * Math.PI);
      c.clip();
      c.drawImage(image, x - across / 2, y - down / 2, across, down);
      c.restore();
    },
    text(text, x, y, size, color, { halo, anchor = "start", upright } = {}) {
      Object.assign(c, { globalAlpha: 1, font: `${size}px ${FONT}`, fillStyle: color, textAlign: anchor });
      c.translate(x, y);
      if (upright) c.rotate(-Math.PI / 2);
      if (halo) Object.assign(c, { strokeStyle: halo, lineWidth: 3 }).strokeText(text, 0, 0);
      c.fillText(text, 0, 0);
      home();
    },
  };
}
