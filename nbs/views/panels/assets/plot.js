// One pair of axes: its frame, its marks, its handles, and the label under the pointer.

import { clamp, html, ink, setAll, svg } from "./dom.js";
import { drawLegend, drawMarks } from "./marks.js";
import { number, scale, ticks } from "./scales.js";

const MOST_HANDLES = 60; // With more in view they could not be told apart, and a zoom brings them back.
const LETTER = 6.4; // About the width of a digit, in pixels.
const shorter = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

export class Plot {
  constructor(parent) {
    this.box = html(parent, "div", { class: "mml-plot" });
    this.legend = html(this.box, "div", { class: "mml-legend" });
    this.svg = svg(this.box, "svg", { role: "group" });
    this.area = svg(this.svg, "rect", { class: "mml-area" }); // It takes the pointer, and so outlasts each drawing.
    this.frame = svg(this.svg, "g", { class: "mml-frame", "aria-hidden": true });
    this.inner = svg(this.svg, "svg", { "aria-hidden": true }); // An svg within an svg clips what it holds.
    [this.fixed, this.moving] = [svg(this.inner, "g"), svg(this.inner, "g")];
    this.ring = svg(this.svg, "circle", { class: "mml-ring", r: 0 });
    this.grips = svg(this.svg, "g");
    this.tip = html(this.box, "div", { class: "mml-tip", role: "status" });
    this.handles = new Map();
  }

  // The range of the points within a window of x, with a margin.
  heights([low, high]) {
    const [mark] = this.plot.marks.filter((each) => each.hover);
    const seen = mark.y.filter((value, k) => value !== null && mark.x[k] >= low && mark.x[k] <= high);
    const [least, most] = [Math.min(...seen), Math.max(...seen)];
    return most > least ? [least - (most - least) / 12, most + (most - least) / 12] : null;
  }

  // Choose the vertical scale, and return the margin that its labels need. Plots in one column share the widest.
  measure(plot, window) {
    this.plot = plot;
    this.window = (plot.zooms && window) || [plot.x.low, plot.x.high];
    this.height = plot.height + (plot.x.label === null ? 6 : 38);
    const fitted = plot.zooms && window && plot.y.follows && this.heights(window);
    this.y = scale(plot.y, fitted || [plot.y.low, plot.y.high], [plot.height, plot.flags ? 24 : 8]);
    this.levels = ticks(plot.y, this.y, Math.max(plot.height / 48, 2)).map(([value, text]) => [value, shorter(text, 14)]);
    return 26 + LETTER * Math.max(4, ...this.levels.map(([, text]) => text.length));
  }

  draw(left) {
    const { plot, y, frame } = this;
    const width = (this.width = Math.max(this.box.clientWidth, 200));
    const [right, top, bottom] = [width - 12, y(y.high), plot.height];
    const x = (this.x = scale(plot.x, this.window, [left, right]));
    const label = [plot.y.label, plot.x.label].filter(Boolean).join(" against ");
    setAll(this.svg, { width, height: this.height, "aria-label": label, "data-plot": plot.name });
    setAll(this.svg, { tabindex: plot.adds || plot.zooms ? 0 : null, class: plot.adds ? "mml-adds" : null });
    const area = { x: left, y: top, width: right - left, height: bottom - top };
    setAll(this.inner, { ...area, viewBox: Object.values(area).join(" ") });
    frame.replaceChildren();
    setAll(this.area, { ...area, "data-x": [x.low, x.high], "data-y": [y.low, y.high] });
    svg(frame, "path", { d: `M${left},${top}V${bottom}H${right}` });
    for (const [value, text] of this.levels) {
      svg(frame, "path", { d: `M${left - 3},${y(value)}H${right}`, class: "mml-grid" });
      svg(frame, "text", { x: left - 6, y: y(value) + 4, "text-anchor": "end", text });
    }
    const turned = `translate(12,${(top + bottom) / 2})rotate(-90)`;
    svg(frame, "text", { transform: turned, class: "mml-name", text: shorter(plot.y.label, plot.height / 6) });
    let free = 0;
    for (const [value, whole] of ticks(plot.x, x, Math.max((right - left) / 75, 4))) {
      const text = shorter(whole, 24);
      const half = (LETTER * text.length) / 2;
      const middle = clamp(x(value), half, width - half);
      svg(frame, "path", { d: `M${x(value)},${bottom}v4` });
      if (plot.x.label === null || middle - half < free) continue;
      svg(frame, "text", { x: middle, y: bottom + 16, class: "mml-tick", text });
      free = middle + half + 6;
    }
    if (plot.x.label) svg(frame, "text", { x: (left + right) / 2, y: bottom + 33, class: "mml-name", text: plot.x.label });
    drawMarks(this.fixed, plot.marks, x, y);
    this.point(null);
  }

  drawLayer(layer) {
    const { plot, x, y } = this;
    this.marks = layer.marks[plot.name] ?? [];
    drawMarks(this.moving, this.marks, x, y, plot.marks[0]);
    const named = [...plot.marks, ...this.marks].filter((mark) => mark.label);
    const entries = JSON.stringify(named.map(({ label, kind, colour }) => [label, kind, colour]));
    if (entries !== this.entries) drawLegend(this.legend, named);
    this.entries = entries;
  }

  // `held` is the handle under the pointer, which is drawn where the pointer is without waiting for an answer.
  drawHandles(layer, held) {
    const { plot, x, y } = this;
    const wanted = new Map();
    for (const group of layer.handles.filter((each) => each.plot === plot.name)) {
      const seen = [...group.x.keys()].filter((k) => group.x[k] >= x.low && group.x[k] <= x.high);
      for (const index of seen.length > MOST_HANDLES ? [] : seen) wanted.set(`${group.name} ${index}`, { group, index });
    }
    for (const [key, node] of this.handles) {
      if (wanted.has(key)) continue;
      if (node === document.activeElement) this.svg.focus({ preventScroll: true });
      node.remove();
      this.handles.delete(key);
    }
    let [free, before] = [-Infinity, null];
    for (const [key, { group, index }] of wanted) {
      if (!this.handles.has(key)) {
        this.handles.set(key, svg(this.grips, "g", { tabindex: 0, role: "slider" }));
        this.grips.insertBefore(this.handles.get(key), before ? before.nextSibling : this.grips.firstChild);
      }
      const node = (before = Object.assign(this.handles.get(key), { group, index }));
      const own = held?.node === node ? held : { x: group.x[index], y: group.y?.[index] };
      const text = shorter(group.labels[index], 22);
      const half = 6 + (LETTER * text.length) / 2;
      const flagged = !group.y && (own === held || x(own.x) - half > free);
      if (flagged) free = x(own.x) + half;
      this.drawHandle(node, x(own.x), group.y ? y(own.y) : 0, flagged || group.y ? text : "", half);
    }
  }

  drawHandle(node, across, down, text, half) {
    const { group, index } = node;
    setAll(node, {
      transform: `translate(${across},${down})`,
      class: `mml-handle${group.y ? " mml-free" : ""}`,
      style: `--ink:${ink(group.colours[index % group.colours.length])}`,
      "aria-label": group.x.length > 1 ? `${group.name} ${index + 1}` : group.name,
      "aria-valuenow": group.x[index],
      "aria-valuetext": group.labels[index],
    });
    if (!node.firstChild) for (const tag of ["path", "path", "rect", "text"]) svg(node, tag);
    const [reach, line, knob, name] = node.children;
    const d = group.y ? "M0,0h0" : `M0,12V${this.plot.height}`;
    const wide = group.y ? 10 : text ? half : 5;
    const shift = group.y ? 0 : clamp(0, wide - across, this.width - wide - across);
    setAll(reach, { d, class: "mml-reach" });
    setAll(line, { d, class: "mml-line" });
    setAll(knob, { x: shift - wide, y: group.y ? -10 : 2, width: 2 * wide, height: group.y ? 20 : 18, rx: group.y ? 10 : 5 });
    setAll(name, { x: shift, y: group.y ? 4 : 15, text: group.y && text.length > 2 ? "" : text });
  }

  hoverable() {
    return [...this.plot.marks, ...this.marks].filter((mark) => mark.hover);
  }

  // The point nearest to a pixel. Along a series only the distance across counts.
  nearest(across, down) {
    let [best, least] = [null, this.plot.zooms ? Infinity : 30];
    for (const mark of this.hoverable()) {
      mark.x.forEach((value, k) => {
        if (mark.y[k] === null || value === null || value < this.x.low || value > this.x.high) return;
        const distance = Math.hypot(this.x(value) - across, (this.y(mark.y[k]) - down) * (this.plot.zooms ? 0.02 : 1));
        if (distance < least) [best, least] = [{ mark, k }, distance];
      });
    }
    return best;
  }

  // Ring a point, and say what it is.
  point(found) {
    this.pointed = found;
    this.tip.style.display = found ? "block" : "none";
    if (!found) return setAll(this.ring, { r: 0 });
    const { mark, k } = found;
    const [across, down] = [this.x(mark.x[k]), this.y(mark.y[k])];
    const said = (axis, value) => axis.names.find(([place]) => place === Math.round(value))?.[1] ?? number(value);
    const first = mark.tips[k] ?? `${this.plot.x.label ?? "x"}: ${said(this.plot.x, mark.x[k])}`;
    this.tip.textContent = `${first}\n${this.plot.y.label}: ${said(this.plot.y, mark.y[k])}`;
    const flipped = across > this.width / 2;
    this.tip.style.left = `${flipped ? across - 12 - this.tip.offsetWidth : across + 12}px`;
    this.tip.style.top = `${this.legend.offsetHeight + Math.max(down - 46, 24)}px`;
    setAll(this.ring, { cx: across, cy: down, r: 5 });
  }
}
