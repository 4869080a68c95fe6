// The panels of the book. There is no kernel, so each gesture is answered from what `recordings.py` worked out.

import { clamp } from "./dom.js";
import { Picture } from "./picture.js";

const closest = (items, distance) => items.reduce((best, item) => (distance(item) < distance(best) ? item : best));

// A layer was recorded for each place of each handle.
function fromFrames({ layers, tracks }) {
  let now = layers[0];
  return ({ kind, name, index, x, dx, plot }) => {
    if (kind === "undo") return (now = layers[0]);
    const place = (layer) => layer.handles.find((each) => each.name === name && each.plot === plot).x[index];
    const track = tracks[`${name} ${index}`]?.map((number) => layers[number]).sort((a, b) => place(a) - place(b));
    if (!track) return now;
    const stops = track.filter((layer, k) => !k || place(layer) !== place(track[k - 1]));
    const near = closest(stops, (layer) => Math.abs(place(layer) - (kind === "step" ? place(now) : x)));
    return (now = stops[clamp(stops.indexOf(near) + (dx ?? 0), 0, stops.length - 1)]);
  };
}

// Each segment has its share of the two parts and its level, and each number of cuts has a further share.
function fromTable({ layers: [found], table }) {
  const { x, labels, gap, ends, pieces, orders, titles } = table;
  let { cuts } = table;

  function edit({ kind, index, dx, x: pointer }) {
    const others = cuts.filter((_, k) => kind === "add" || k !== index);
    if (kind === "remove") return others;
    const wanted = kind === "step" ? cuts[index] + dx : closest([...x.keys()], (row) => Math.abs(x[row] - pointer));
    const turn = kind === "add" ? others.filter((cut) => cut < wanted).length : index;
    const [low, high] = [turn ? others[turn - 1] + gap : ends[0], turn < others.length ? others[turn] - gap : ends[1]];
    return low <= high ? others.toSpliced(turn, 0, clamp(wanted, low, high)) : cuts;
  }

  const history = [cuts];
  return (gesture) => {
    if (gesture.kind === "undo" && history.length > 1) history.pop();
    cuts = history.at(-1);
    if (!["cancel", "undo"].includes(gesture.kind)) cuts = edit(gesture);
    if (gesture.kind !== "move" && `${cuts}` !== `${history.at(-1)}`) history.push(cuts);
    const spans = [0, ...cuts].map((start, k) => [start, cuts[k] ?? x.length]);
    const shares = spans.map((span) => pieces[span.join(" ")]);
    const [first, second] = [0, 1].map((part) => shares.reduce((sum, share) => sum + share[part], orders[cuts.length][part]));
    const [best, own, fit] = found.marks[0];
    const places = cuts.map((cut) => x[cut]);
    const line = {
      x: spans.flatMap(([start, stop]) => [x[start], x[stop - 1], null]),
      y: shares.flatMap(([, , level]) => [level, level, null]),
    };
    return {
      ...found,
      title: `${places}` === `${found.handles[0].x}` ? "" : titles[cuts.length],
      marks: { 0: [best, { ...own, x: places }, { ...fit, ...line }] },
      handles: [{ ...found.handles[0], x: places, labels: cuts.map((cut) => labels[cut]) }],
      bars: [{ ...found.bars[0], first, second }, found.bars[1]],
    };
  };
}

for (const box of document.querySelectorAll(".mml-recorded")) {
  const recording = JSON.parse(box.firstElementChild.textContent);
  const layerAfter = (recording.table ? fromTable : fromFrames)(recording);
  const picture = new Picture(box, (gesture) => picture.show(recording.scene, layerAfter(gesture)));
  picture.show(recording.scene, layerAfter({ kind: "cancel" }));
}
