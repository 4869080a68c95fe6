// The live picture. It draws a scene and a layer, and hands gestures to `answer`, which in time calls `show`.
// It knows no mathematics, nor whether a kernel or a table gives the answers.

import { button, clamp, html } from "./dom.js";
import { listenToKeys, listenToPointer } from "./gestures.js";
import { drawBars } from "./marks.js";
import { Plot } from "./plot.js";

export class Picture {
  constructor(parent, answer) {
    // JupyterLab leaves the keys alone within an element that has this attribute.
    this.root = html(parent, "div", { class: "mml-picture", "data-lm-suppress-shortcuts": true });
    const head = html(this.root, "div", { class: "mml-head" });
    this.title = html(head, "span", { class: "mml-title" });
    this.waiting = html(head, "span", { class: "mml-waiting", hidden: "", text: "waiting for the kernel…" });
    this.tools = html(head, "span");
    button(this.tools, "+", "Zoom in", () => this.zoom(0.5));
    button(this.tools, "−", "Zoom out", () => this.zoom(2));
    button(this.tools, "all", "Show all", () => this.zoom(Infinity));
    this.body = html(this.root, "div", { class: "mml-columns" });
    this.bars = html(this.root, "div", { class: "mml-bars", "aria-live": "polite" });
    this.note = html(this.root, "div", { class: "mml-note" });
    this.hint = html(this.root, "div", { class: "mml-hint" });
    Object.assign(this, { answer, columns: [], queue: [], window: null, held: null, busy: false, width: 0 });
    this.watcher = new ResizeObserver(() => this.scene && this.root.clientWidth !== this.width && this.draw());
    this.watcher.observe(this.root);
  }

  close() {
    this.watcher.disconnect();
  }

  show(scene, layer) {
    const before = this.scene;
    if (!scene.columns) return;
    Object.assign(this, { scene, layer });
    if (scene === before) return this.drawLayer();
    const names = (each) => JSON.stringify(each?.columns.map((column) => column.map((plot) => plot.name)));
    const range = this.range;
    const { x } = scene.columns.flat().find((plot) => plot.zooms) ?? {};
    this.range = x && [x.low, x.high];
    if (`${range}` !== `${this.range}`) this.window = null;
    if (scene.thinned && !this.busy) this.window = scene.window; // Another view of the panel may have zoomed.
    if (names(scene) !== names(before) || scene.image) this.build();
    this.hint.textContent = scene.hint;
    this.tools.hidden = !this.range;
    this.draw();
  }

  build() {
    this.body.replaceChildren();
    if (this.scene.image) html(this.body, "img", { src: `data:image/png;base64,${this.scene.image}`, alt: "The result's plot" });
    this.columns = this.scene.columns.map((plots, place) => {
      const column = html(this.body, "div", { style: `--share:${place ? 1 : this.scene.ratio}` });
      return plots.map(() => {
        const view = new Plot(column);
        listenToPointer(this, view);
        listenToKeys(this, view);
        return view;
      });
    });
  }

  draw() {
    this.width = this.root.clientWidth;
    this.columns.forEach((views, place) => {
      const left = Math.max(...views.map((view, row) => view.measure(this.scene.columns[place][row], this.window)));
      for (const view of views) view.draw(left);
    });
    this.drawLayer();
  }

  drawLayer() {
    for (const view of this.columns.flat()) {
      view.drawLayer(this.layer);
      view.drawHandles(this.layer, this.held);
    }
    drawBars(this.bars, this.layer);
    this.title.textContent = this.layer.title || this.scene.title;
    this.note.textContent = this.layer.note;
  }

  hold(held) {
    this.held = held;
    this.columns.flat().find((view) => view.svg.contains(held.node))?.drawHandles(this.layer, held);
  }

  zoom(factor, centre) {
    const [low, high] = this.window ?? this.range;
    const span = clamp((high - low) * factor, this.scene.finest, this.range[1] - this.range[0]);
    const share = centre === undefined ? 0.5 : (centre - low) / (high - low);
    const start = low + share * (high - low - span);
    this.look(start, start + span);
  }

  // Show a window of x at once, with the points at hand, and ask for more if some were left out.
  look(low, high) {
    const [first, last] = this.range;
    const start = clamp(low, first, last - (high - low));
    this.window = high - low < (last - first) * 0.999 ? [start, start + high - low] : null;
    this.draw();
    if (this.scene.thinned) this.ask({ kind: "look", window: this.window });
  }

  // One gesture is answered at a time. While it is, a newer one replaces any that it outdates, so no backlog forms.
  async ask(gesture) {
    const last = this.queue.at(-1);
    const same = last && last.name === gesture.name && last.index === gesture.index;
    if (same && last.kind === "step" && gesture.kind === "step") {
      Object.assign(last, { dx: last.dx + gesture.dx, dy: last.dy + gesture.dy });
    } else if (same && (last.kind === "move" || (last.kind === "look" && gesture.kind === "look"))) {
      this.queue[this.queue.length - 1] = gesture;
    } else this.queue.push(gesture);
    if (this.busy) return;
    this.busy = true;
    while (this.queue.length) {
      const next = this.queue.shift();
      this.root.setAttribute("aria-busy", true);
      const sign = setTimeout(() => (this.waiting.hidden = false), 1000);
      await this.answer(next);
      clearTimeout(sign);
      this.waiting.hidden = true;
      if (next.kind === "drop" || next.kind === "cancel") {
        this.held = null;
        this.drawLayer();
      }
    }
    this.busy = false;
    this.root.setAttribute("aria-busy", false);
  }
}
