// Drawing the marks of a scene, each as one path, and the bars of the message.

import { clamp, html, ink, svg } from "./dom.js";

// Far outside the plot a browser's own arithmetic fails, as it would after a deep zoom.
const at = (place) => clamp(place, -1e7, 1e7).toFixed(1);

function runs(mark, x, y) {
  const found = [[]];
  mark.x.forEach((value, k) => {
    if (value === null || mark.y[k] === null) found.push([]);
    else found.at(-1).push([at(x(value)), at(y(mark.y[k]))]);
  });
  return found.filter((run) => run.length);
}

const SHAPES = [
  (r) => `m${-r},0a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0`,
  (r) => `m${-r},${-r}h${2 * r}v${2 * r}h${-2 * r}z`,
  (r) => `m0,${-1.3 * r}l${1.3 * r},${2.3 * r}h${-2.6 * r}z`,
  (r) => `m0,${-1.4 * r}l${1.4 * r},${1.4 * r}l${-1.4 * r},${1.4 * r}l${-1.4 * r},${-1.4 * r}z`,
];

const PATHS = {
  line: (mark, x, y) => runs(mark, x, y).map((run) => `M${run.join("L")}h0`),
  area: (mark, x, y) => runs(mark, x, y).map((run) => `M${run[0][0]},${at(y(0))}L${run.join("L")}V${at(y(0))}z`),
  stems: (mark, x, y) => runs(mark, x, y).flat().map((point) => `M${point}V${at(y(0))}`),
  rules: (mark, x, y) => mark.x.map((value) => `M${at(x(value))},${y(y.low)}V${y(y.high)}`),
  points(mark, x, y) {
    const inside = runs(mark, x, y).flat().filter(([place]) => place >= x(x.low) - 5 && place <= x(x.high) + 5);
    const shape = SHAPES[mark.shape % SHAPES.length](mark.size * clamp(1.25 - inside.length / 1600, 0.45, 1));
    return inside.map((point) => `M${point}${shape}`);
  },
};

function paint(mark) {
  const colour = ink(mark.colour);
  if (mark.kind === "area" || mark.kind === "points") return `fill:${colour};opacity:${mark.opacity}`;
  const dash = { dashed: "6 4", dotted: "1 4" }[mark.dash] ?? "none";
  const cap = mark.kind === "line" ? "round" : "butt";
  return `fill:none;stroke:${colour};stroke-width:${mark.size};stroke-dasharray:${dash};stroke-linecap:${cap};opacity:${mark.opacity}`;
}

// A mark with `first` has no points of its own, but so many of those of the plot's first mark.
export function drawMarks(group, marks, x, y, lender) {
  group.replaceChildren();
  for (const own of marks) {
    const mark = own.first === null ? own : { ...own, x: lender.x.slice(0, own.first), y: lender.y };
    svg(group, "path", { d: PATHS[mark.kind](mark, x, y).join(""), style: paint(mark), "data-mark": mark.label || null });
  }
}

export function drawLegend(box, marks) {
  box.replaceChildren();
  for (const mark of marks) {
    const entry = html(box, "span");
    const d = { points: `M9,5${SHAPES[mark.shape % SHAPES.length](3.5)}`, area: "M2,0h14v10h-14z" }[mark.kind];
    svg(svg(entry, "svg", { width: 18, height: 10 }), "path", { d: d ?? "M0,5h18", style: paint(mark) });
    entry.append(mark.label);
  }
}

const fixed = (value, digits) =>
  value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });

// Each message as a bar of two parts, against the last. Second parts are long and much alike, so the same stretch is
// left out of each, at the break. What has no unit is a sum of squares, which has no parts.
export function drawBars(box, { bars: given, unit, digits }) {
  const bars = given.map((bar) => ({ ...bar, first: bar.first ?? Infinity, second: bar.second ?? Infinity }));
  box.replaceChildren();
  if (!bars.length) return;
  const best = bars.at(-1);
  const total = (bar) => bar.first + bar.second;
  const room = Math.max(best.first, bars[0].first / 2, (total(bars[0]) - total(best)) / 4, 10 ** (2 - digits));
  const hidden = unit ? Math.max(Math.min(best.second - room, ...bars.map((bar) => bar.second - room / 4)), 0) : 0;
  const longest = Math.max(1.6 * (total(best) - hidden), ...bars.map((bar) => total(bar) - hidden));
  const width = (length) => `${(100 * Math.max(length, 0)) / longest}%`;
  for (const bar of bars) {
    const row = html(box, "div", { class: "mml-bar" });
    html(row, "span", { text: bar.label });
    const track = html(row, "div", { class: "mml-track" });
    html(track, "i", { class: "mml-first", style: `width:${width(bar.first)}` });
    html(track, "i", { class: `mml-second${hidden ? " mml-broken" : ""}`, style: `width:${width(bar.second - hidden)}` });
    html(track, "i", { class: "mml-goal", style: `left:${width(total(best) - hidden)}` });
    const sum = html(row, "span", { class: "mml-sum" });
    if (unit) {
      html(sum, "b", { class: "mml-first", text: fixed(bar.first, digits), title: "first part" });
      sum.append(" + ");
      html(sum, "b", { class: "mml-second", text: fixed(bar.second, digits), title: "second part" });
      sum.append(" = ");
    }
    sum.append(`${fixed(total(bar), digits)} ${unit}`);
    const gap = total(bar) - total(best);
    const size = fixed(Math.abs(gap), digits);
    if (bar !== best) html(sum, "strong", { text: size === fixed(0, digits) ? " (same)" : ` (${size} ${gap > 0 ? "more" : "less"})` });
  }
  if (!unit) return;
  const key = html(box, "div", { class: "mml-key" });
  html(key, "b", { class: "mml-first", text: "first part" });
  key.append(": the explanation. ");
  html(key, "b", { class: "mml-second", text: "second part" });
  key.append(`: the data, given that${hidden ? `; ${fixed(hidden, Math.max(digits - 2, 0))} ${unit} are left out at the break` : ""}.`);
}
