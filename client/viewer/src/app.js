// The state of the page, and what each action does to it.
import { fill, h } from "./dom.js";
import { encode } from "./encoding.js";
import { startForces } from "./forces.js";
import * as graph from "./graph.js";
import * as heatmap from "./heatmap.js";
import { load } from "./model.js";
import { Pane } from "./pane.js";
import { panel } from "./panel.js";
import { tables } from "./tables.js";
import { THEMES } from "./theme.js";
import { applyFilters, applyFocus, toggle } from "./visibility.js";

export class App {
  view = "graph";
  simulation = null;
  panes = [];

  constructor(payload) {
    Object.assign(this, load(payload, () => this.redraw()));
    const [first] = this.networks, own = this.networks.length === 1 ? first.title : null;
    this.title = payload.title ?? own ?? (first.title ? null : first.heading);
    this.framed = Boolean(payload.framed); // in a report, which has the title and the card
    this.element = h("div", { class: "panes" });
    this.panel = panel(this);
    this.tables = tables(this);
    this.sizes = new ResizeObserver(() => {
      const { clientWidth, clientHeight } = this.panes[0].stage;
      if (this.size !== `${clientWidth} ${clientHeight}`) this.redraw();
    });
  }

  shows(control) {
    return this.networks[0].controls?.includes(control) ?? true;
  }

  get picture() {
    return this.view === "heat" ? heatmap : graph;
  }

  /** The user's own camera, or else one that fits the view. */
  get camera() {
    return this.board.cameras[this.view] ?? this.fitted;
  }

  show(board, view) {
    if (this.simulation) this.runForces(false);
    Object.assign(this, { board, view });
    for (const pane of this.panes) clearTimeout(pane.resting);
    this.panes = board.networks.map((network) => new Pane(this, network));
    fill(this.element, this.panes.map((pane) => pane.element)).dataset.count = this.panes.length;
    this.sizes.disconnect();
    this.sizes.observe(this.panes[0].stage);
    this.size = null;
    this.update("looks", "controls");
  }

  setTheme(name) {
    document.documentElement.dataset.theme = name;
    this.theme = THEMES[name];
    if (this.board) this.update("looks");
  }

  /** Brings the page up to date after a change of "looks", "filters", "controls" (filters too) or the selection. */
  update(...changes) {
    const { board } = this;
    if (changes.includes("looks")) for (const network of board.networks) encode(network, this);
    if (changes.includes("filters") || changes.includes("controls")) applyFilters(board);
    if (changes.includes("controls")) this.panel.renderControls();
    applyFocus(board);
    if (this.simulation && changes.length) this.runForces(true);
    for (const pane of this.panes) pane.describe();
    this.panel.renderActions();
    this.tables.render();
    this.redraw();
  }

  redraw() {
    this.stale = true;
    this.schedule();
  }

  schedule() {
    this.frame ??= requestAnimationFrame(() => {
      const { clientWidth: width, clientHeight: height } = this.panes[0].stage, size = `${width} ${height}`;
      if (size !== this.size || (this.simulation && !this.dragging)) {
        this.fitted = this.picture.fit(this.board, width, height);
      }
      for (const pane of this.panes) this.stale ? pane.draw() : pane.follow();
      Object.assign(this, { size, stale: false, frame: null });
    });
  }

  /** Moves the camera; null fits the view. */
  look(camera) {
    this.board.cameras[this.view] = camera;
    if (camera) return this.schedule();
    this.size = null;
    this.redraw();
  }

  reveal({ x, y }) {
    const { camera, width, height } = this.panes[0].scene, [px, py] = camera.apply([x, y]);
    if (this.view === "heat" || (px > 20 && py > 20 && px < width - 20 && py < height - 20)) return;
    this.look(camera.translate((width / 2 - px) / camera.k, (height / 2 - py) / camera.k));
  }

  select(names, { shiftKey, ctrlKey, metaKey } = {}) {
    if (shiftKey || ctrlKey || metaKey) for (const name of names) toggle(this.board.selected, name);
    else this.board.selected = new Set(names);
    this.update();
    this.onSelect?.([...this.board.selected]);
  }

  hideSelected() {
    for (const name of this.board.selected) this.board.hidden.add(name);
    this.update("filters");
  }

  hideRest() {
    const { networks, places, hidden } = this.board;
    const kept = new Set(networks.flatMap(({ nodes }) => nodes.focused.map((node) => node.name)));
    for (const name of places.keys()) if (!kept.has(name)) hidden.add(name);
    this.update("filters");
  }

  runForces(on) {
    this.simulation?.stop();
    this.simulation = on ? startForces(this.board, () => this.redraw(), () => this.runForces(false)) : null;
    this.panel.renderActions();
    this.redraw();
  }

  unpin() {
    for (const place of this.board.places.values()) Object.assign(place, { fx: null, fy: null, moved: false });
    this.redraw();
  }

  resetLayout() {
    this.runForces(false);
    for (const place of this.board.places.values()) Object.assign(place, place.start, { moved: false, vx: 0, vy: 0 });
    this.look(null);
  }
}
