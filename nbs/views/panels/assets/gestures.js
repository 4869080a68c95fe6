// What the pointer and the keys do on a plot. Each gesture goes to `picture.ask`, in the units of the data.

import { clamp } from "./dom.js";

const SLOP = 4; // A press that moves fewer pixels than this is a click.
const DOUBLE = 500; // A click within so many milliseconds of another, at the same spot, is half of a double click.
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const named = (node) => ({ name: node.group.name, plot: node.group.plot, index: node.index });

export function listenToPointer(picture, view) {
  let press = null;
  let clicked = null;
  const pixel = (event) => {
    const box = view.svg.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  const place = ([across, down]) => ({
    x: clamp(view.x.value(across), view.x.low, view.x.high),
    y: clamp(view.y.value(down), view.y.low, view.y.high),
  });
  // A handle is dragged by the spot at which it was taken, so that it does not jump to the pointer.
  const dragged = (event) => place(pixel(event).map((value, k) => value + press.offset[k]));

  view.svg.addEventListener("pointerdown", (event) => {
    const node = event.target.closest(".mml-handle");
    if (event.button || press || !(node || event.target.matches(".mml-area"))) return;
    const start = pixel(event);
    const { x, y } = node?.group ?? {};
    const offset = node && [view.x(x[node.index]) - start[0], y ? view.y(y[node.index]) - start[1] : 0];
    press = { node, start, offset, x: view.x, moved: false };
    view.svg.setPointerCapture(event.pointerId);
  });

  // A notebook would otherwise take the focus for its cell.
  view.svg.addEventListener("mousedown", (event) => {
    event.preventDefault();
    event.stopPropagation();
    (press?.node ?? view.svg).focus({ preventScroll: true, focusVisible: false });
  });

  view.svg.addEventListener("pointermove", (event) => {
    const [across, down] = pixel(event);
    if (!press) return view.point(event.target.matches(".mml-area") ? view.nearest(across, down) : null);
    press.moved ||= Math.hypot(across - press.start[0], down - press.start[1]) >= SLOP;
    if (!press.moved) return;
    view.point(null);
    if (press.node) {
      picture.hold({ node: press.node, ...dragged(event) });
      picture.ask({ kind: "move", ...named(press.node), ...dragged(event) });
    } else if (view.plot.zooms) {
      const shift = press.x.value(press.start[0]) - press.x.value(across);
      picture.look(press.x.low + shift, press.x.high + shift);
    }
  });

  view.svg.addEventListener("pointerup", (event) => {
    if (!press) return;
    const { node, moved } = press;
    const again = clicked && event.timeStamp - clicked.timeStamp < DOUBLE && Math.hypot(event.x - clicked.x, event.y - clicked.y) < SLOP;
    const click = !moved && !again;
    if (node && moved) picture.ask({ kind: "drop", ...named(node), ...dragged(event) });
    else if (click && node?.group.removable) picture.ask({ kind: "remove", ...named(node) });
    else if (click && !node && view.plot.adds) picture.ask({ kind: "add", ...place(pixel(event)) });
    clicked = moved ? null : event;
    press = null;
  });

  view.svg.addEventListener("pointercancel", () => {
    if (press?.node && press.moved) picture.ask({ kind: "cancel" });
    press = null;
  });
  view.svg.addEventListener("pointerleave", () => view.point(null));

  // The wheel belongs to the page, until the plot is chosen or Ctrl is held. A pinch arrives as Ctrl and the wheel.
  view.svg.addEventListener("wheel", (event) => {
    if (!view.plot.zooms || !(event.ctrlKey || event.metaKey || view.svg === document.activeElement)) return;
    event.preventDefault();
    picture.zoom(2 ** clamp(event.deltaY / (event.deltaMode ? 6 : 120), -1, 1), place(pixel(event)).x);
  }, { passive: false });
}

// On a plot, the arrows walk through its points from left to right.
function walk(picture, view, steps) {
  const points = view.hoverable().flatMap((mark) => mark.x.map((x, k) => ({ mark, k, x })));
  const order = points.filter(({ mark, k, x }) => x !== null && mark.y[k] !== null).sort((a, b) => a.x - b.x);
  const now = order.findIndex(({ mark, k }) => mark === view.pointed?.mark && k === view.pointed.k);
  const middle = Math.max(order.findIndex(({ x }) => x >= (view.x.low + view.x.high) / 2), 0);
  const next = order[now < 0 ? middle : clamp(now + steps, 0, order.length - 1)];
  if (!next) return;
  const shift = next.x - clamp(next.x, view.x.low, view.x.high);
  if (shift) picture.look(view.x.low + 1.5 * shift, view.x.high + 1.5 * shift);
  view.point(next);
}

export function listenToKeys(picture, view) {
  view.svg.addEventListener("keydown", (event) => {
    const command = event.ctrlKey || event.metaKey;
    const undo = command && event.key.toLowerCase() === "z" && !event.shiftKey;
    if (event.altKey || (command && !undo)) return;
    const node = event.target.closest(".mml-handle");
    const [dx, dy] = (ARROWS[event.key] ?? [0, 0]).map((step) => step * (event.shiftKey ? 10 : 1));
    const { mark, k } = view.pointed ?? {};
    const zoom = view.plot.zooms && { "+": 0.5, "=": 0.5, "-": 2, 0: Infinity }[event.key];
    if (undo) picture.ask({ kind: "undo" });
    else if (node && (dx || dy)) picture.ask({ kind: "step", ...named(node), ...(node.group.y ? { dx, dy } : { dx: dx + dy, dy: 0 }) });
    else if (node?.group.removable && ["Delete", "Backspace"].includes(event.key)) picture.ask({ kind: "remove", ...named(node) });
    else if (dx) walk(picture, view, dx);
    else if (zoom) picture.zoom(zoom, node ? node.group.x[node.index] : mark?.x[k]);
    else if (!node && event.key === "Enter" && !event.shiftKey && mark && view.plot.adds) picture.ask({ kind: "add", x: mark.x[k], y: mark.y[k] });
    else return;
    event.preventDefault();
    event.stopPropagation();
  });
}
