// One network on the screen: its caption, picture and legend.
import { canvasPainter } from "./canvas.js";
import { card } from "./card.js";
import { count, fill, h, iconButton } from "./dom.js";
import { listen } from "./gestures.js";
import { legend } from "./legend.js";
import { hideDetails, showDetails } from "./tooltip.js";

// A picture with more marks than this is moved as a bitmap, and drawn anew when the camera rests.
const LIVE_MARKS = 500;

export function summary({ nodes, links, omitted }) {
  const part = ({ shown, rows }, noun) =>
    (shown.length < rows.length ? `${shown.length.toLocaleString("en")} of ` : "") + count(rows.length, noun);
  const left = omitted ? ` · ${count(omitted, "weaker link")} left out` : "";
  return `${part(nodes, "node")} · ${part(links, "link")}${left}`;
}

export class Pane {
  constructor(app, network) {
    Object.assign(this, { app, network, canvas: h("canvas"), overlay: h("canvas") });
    this.stage = h("div", {
      class: "stage", tabindex: 0, role: "application",
      "aria-label": "Network picture. Arrow keys pan, plus and minus zoom, 0 fits. The tables hold the same data.",
    }, this.canvas, this.overlay);
    this.gestures = listen(app, this);
    this.status = h("span", { class: "status", role: "status" });
    this.message = h("p", { class: "message" });
    this.legend = h("div", { class: "legend" });
    this.card = h("div", { class: "card", role: "region", "aria-label": "The selected node" });
    this.thinning = network.opening ? this.slider() : null;
    const heading = network.title ?? (app.board.networks.length > 1 ? network.name : null);
    this.heading = heading === app.title ? null : heading;
    this.element = h("section", { class: "pane" },
      h("div", { class: "caption" }, this.heading ? h("h2", {}, this.heading) : null,
        network.rule && !network.message ? h("p", { class: "rule" }, network.rule) : null, this.status, this.thinning),
      h("div", { class: "frame" }, this.stage, this.message, this.card),
      h("div", { class: "zoom", hidden: app.shows("zoom") ? null : "" },
        iconButton("Zoom in", "M3 8h10M8 3v10", () => this.gestures.scale(1.5)),
        iconButton("Zoom out", "M3 8h10", () => this.gestures.scale(1 / 1.5)),
        iconButton("Fit to view", "M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4", () => app.look(null))),
      h("div", { class: "foot" }, network.note ? h("p", { class: "note" }, network.note) : null, this.legend));
  }

  slider() {
    const { app } = this, last = 11;
    const input = h("input", {
      type: "range", min: 1, max: last, "aria-label": "Links of each node",
      oninput() {
        app.board.strongest = Number(input.value) === last ? Infinity : Number(input.value);
        app.update("filters");
      },
    });
    return h("label", { class: "thinning" }, h("span"), input);
  }

  get scene() {
    const { board, camera, theme, simulation, dragging } = this.app;
    const { clientWidth: width, clientHeight: height } = this.stage;
    return { board, camera, theme, width, height, moving: Boolean(simulation || dragging) };
  }

  describe() {
    const { network } = this, { rows, shown } = network.nodes;
    const empty = !rows.length ? "This network has no nodes." : shown.length ? "" : "The filters hide every node.";
    const all = { ...network.links, shown: network.links.passed }; // a heat map has room for them
    fill(this.status, summary(this.app.view === "heat" ? { ...network, links: all } : network));
    fill(this.message, network.message ?? empty).hidden = !this.message.textContent;
    fill(this.legend, legend(this.app, network)).hidden = !this.app.shows("legend");
    fill(this.card, card(this.app, network)).hidden = !this.card.firstChild || this.app.framed;
    if (!this.thinning) return;
    const [words, input] = this.thinning.children, { strongest } = this.app.board;
    fill(words, strongest < Infinity ? `Showing each node's ${count(strongest, "strongest link")}` : "All links show");
    input.value = Math.min(strongest, input.max);
    this.thinning.hidden = this.app.view !== "graph";
  }

  painter(canvas, { width, height }) {
    return canvasPainter(canvas, width, height, devicePixelRatio);
  }

  draw() {
    const { scene } = this;
    clearTimeout(this.resting);
    this.resting = null;
    this.hover(null);
    if (!scene.width || !scene.height) return;
    this.gestures.sync(scene.camera);
    this.app.picture.draw(this.painter(this.canvas, scene), this.network, scene);
    this.canvas.style.transform = "";
    this.drawnWith = scene.camera;
  }

  follow() {
    const { nodes, links } = this.network, now = this.app.camera, then = this.drawnWith;
    if (!then || nodes.shown.length + links.shown.length <= LIVE_MARKS) return this.draw();
    this.gestures.sync(now);
    this.hover(null);
    const k = now.k / then.k;
    this.canvas.style.transform = `translate(${now.x - k * then.x}px, ${now.y - k * then.y}px) scale(${k})`;
    clearTimeout(this.resting);
    this.resting = setTimeout(() => this.draw(), 150);
  }

  pick(x, y) {
    return this.resting || this.app.stale ? null : this.app.picture.pick(this.network, this.scene, x, y);
  }

  hover(found, x, y) {
    this.overlay.hidden = !found;
    this.stage.classList.toggle("pointing", Boolean(found?.node));
    if (!found) return hideDetails();
    this.app.picture.highlight(this.painter(this.overlay, this.scene), this.network, this.scene, found);
    showDetails(this.network, found, x, y);
  }
}
