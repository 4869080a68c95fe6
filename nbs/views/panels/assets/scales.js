// From values to pixels and back, and the ticks of an axis.

export function scale(axis, [low, high], [start, stop]) {
  const [there, back] = axis.kind === "log" ? [Math.log, Math.exp] : [(value) => value, (value) => value];
  const rate = (stop - start) / (there(high) - there(low));
  const pixel = (value) => start + (there(value) - there(low)) * rate;
  return Object.assign(pixel, { low, high, value: (place) => back(there(low) + (place - start) / rate) });
}

export function number(value, step = 0) {
  const size = Math.abs(value);
  const needed = step && size ? Math.floor(Math.log10(size)) - Math.floor(Math.log10(step)) + 1 : 7;
  const rounded = Number(value.toPrecision(Math.min(Math.max(needed, 1), 17)));
  if (size >= 1e10 || (size && size < 1e-5)) return rounded.toExponential().replace("+", "");
  return rounded.toLocaleString("en-US", { maximumFractionDigits: 17, useGrouping: size >= 1e4 });
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((first) => first * power >= least * 0.999);
}

function multiples(low, high, step) {
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.min(Math.max(Math.floor(high / step + 1e-9) - first + 1, 0), 100);
  return Array.from({ length: count }, (_, k) => (first + k) * step + 0);
}

function logTicks(low, high, count) {
  const decades = Math.log10(high / low);
  const firsts = 3 * decades <= count + 1 ? [1, 2, 5] : [1];
  return multiples(Math.floor(Math.log10(low)), Math.log10(high), Math.ceil(decades / (count + 1)))
    .flatMap((power) => firsts.map((first) => first * 10 ** power))
    .filter((value) => value >= low * 0.999 && value <= high * 1.001)
    .map((value) => [value, number(value)]);
}

const [SECOND, MINUTE, HOUR, DAY] = [1e3, 6e4, 36e5, 864e5];
const MONTH = 30.44 * DAY;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const CLOCK_STEPS = [
  ...[SECOND, MINUTE].flatMap((unit) => [1, 2, 5, 15, 30].map((times) => times * unit)),
  ...[1, 3, 6, 12].map((times) => times * HOUR),
  ...[1, 2, 7, 14].map((times) => times * DAY),
];

// Times are milliseconds from 1970 in UTC. `offsets` lists each moment from which the local clock differs by so much.
function timeTicks(low, high, count, offsets) {
  const offset = (time) => (offsets.findLast(([from]) => from <= time) ?? offsets[0] ?? [0, 0])[1];
  const least = (high - low) / count;
  const [first, last] = [low + offset(low), high + offset(high)];
  const step = least < SECOND / 2 ? roundStep(Math.max(least, 1)) : CLOCK_STEPS.find((each) => each >= least);
  let clocks;
  if (step) clocks = multiples(first, last, step);
  else {
    const months = [1, 2, 3, 6].find((each) => each * MONTH >= least) ?? 12 * roundStep(Math.max(least / MONTH / 12, 1));
    const month = (time) => 12 * new Date(time).getUTCFullYear() + new Date(time).getUTCMonth();
    clocks = multiples(month(first), month(last), months).map((each) => new Date(0).setUTCFullYear(0, each, 1));
  }
  const ticks = clocks.map((clock) => [clock - offset(clock - offset(clock)), new Date(clock)]);
  return ticks.filter(([time]) => time >= low && time <= high).map(([time, date], place) => {
    const [year, month] = [date.getUTCFullYear(), MONTHS[date.getUTCMonth()]];
    if (!step) return [time, least > 6 * MONTH ? `${year}` : `${month} ${year}`];
    const day = `${date.getUTCDate()} ${month}${place ? "" : ` ${year}`}`;
    const hour = date.toISOString().slice(-13, step < SECOND ? -1 : step < MINUTE ? -5 : -8);
    return [time, date % DAY === 0 ? day : place ? hour : `${day} ${hour}`];
  });
}

// About `count` pairs of a value and its text.
export function ticks(axis, { low, high }, count) {
  if (axis.kind === "time") return timeTicks(low, high, count, axis.offsets);
  if (axis.kind === "log" && high > 5 * low) return logTicks(low, high, count);
  if (axis.names.length) {
    const inside = axis.names.filter(([value]) => value >= low && value <= high);
    const apart = inside.length > count + 2 ? (high - low) / count : 0;
    let last = -Infinity;
    return inside.filter(([value]) => value - last >= apart && ((last = value), true));
  }
  const step = roundStep(Math.max((high - low) / count, axis.kind === "whole" ? 1 : 0));
  return multiples(low, high, step).map((value) => [value, number(value, step)]);
}
