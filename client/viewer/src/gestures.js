// Pointer, touch and keyboard on a pane's stage.
import { pointer, select } from "d3-selection";
import { zoom } from "d3-zoom";
import { nodeAt } from "./graph.js";

const STEPS = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };

/** Listens on the stage, and returns the means to move its camera. */
export function listen(app, pane) {
  const { stage, network } = pane, surface = select(stage);
  const under = (event) => app.view === "graph" && nodeAt(network, ...pointer(event.touches?.[0] ?? event, stage));
  let held = null, dragged = false, syncing = false;

  const camera = zoom().scaleExtent([0.005, 400]).clickDistance(4)
    .filter((event) => {
      // Within a longer page, the wheel and one finger scroll that page.
      if (event.type === "wheel") return !app.framed || event.ctrlKey;
      return !event.button && (event.touches?.length > 1 || (!under(event) && !(app.framed && event.touches)));
    })
    .on("zoom", ({ transform }) => syncing || app.look(transform));
  surface.call(camera).on("dblclick.zoom", null);

  surface.on("pointerdown", (event) => {
    const node = !event.button && event.isPrimary && under(event);
    dragged = false;
    held = node ? { place: node.place, from: pointer(event, stage) } : null;
    if (held) stage.setPointerCapture(event.pointerId);
  });
  surface.on("pointermove", (event) => {
    const at = pointer(event, stage);
    if (!held) return pane.hover(event.buttons ? null : pane.pick(...at), event.clientX, event.clientY);
    dragged ||= Math.hypot(at[0] - held.from[0], at[1] - held.from[1]) > 4;
    if (!dragged) return;
    const [x, y] = app.camera.invert(at);
    Object.assign(held.place, { x, y, fx: x, fy: y, moved: true });
    app.simulation?.alpha(Math.max(0.2, app.simulation.alpha()));
    app.dragging = true;
    app.redraw();
  });
  surface.on("pointerup pointercancel", () => {
    held = null;
    app.dragging = false;
    if (dragged) app.redraw();
  });
  surface.on("pointerleave", () => pane.hover(null));
  surface.on("click", (event) => {
    if (dragged) return;
    const { node, link } = pane.pick(...pointer(event, stage)) ?? {};
    const names = node ? [node.name] : link && app.view === "heat" ? [link.source.name, link.target.name] : [];
    app.select(names, event);
  });
  surface.on("dblclick", (event) => {
    const node = under(event);
    if (node) Object.assign(node.place, { fx: null, fy: null, moved: false });
    app.redraw();
  });

  const scale = (factor) => camera.scaleBy(surface, factor);
  surface.on("keydown", (event) => {
    const { key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in STEPS) camera.translateBy(surface, ...STEPS[key].map((step) => step / app.camera.k));
    else if (key === "+" || key === "=") scale(1.4);
    else if (key === "-") scale(1 / 1.4);
    else if (key === "0") app.look(null);
    else if (key === "Delete" || key === "Backspace") app.hideSelected();
    else return;
    event.preventDefault();
  });

  function sync(transform) {
    if (stage.__zoom === transform) return;
    syncing = true;
    camera.transform(surface, transform);
    syncing = false;
  }
  return { scale, sync };
}
