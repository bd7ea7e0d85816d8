// The axis of the Gantt chart and the shading behind it, for any window of time. A window is [from, to] in minutes.

import { element } from "./dom.js";
import { dayParts } from "./time-scale.js";

const HOUR_STEPS = [1, 2, 3, 6, 12];
const HOUR_PIXELS = 21; // for one label
const PIECE_MINUTES = 30; // no clock changes by less

/** A box over some minutes of a window, clipped to it. */
export function stretch(box, [start, end], [from, to]) {
  const [left, right] = [start, end].map((minute) => Math.min(Math.max((minute - from) / (to - from), 0), 1));
  Object.assign(box.style, { left: `${100 * left}%`, width: `${100 * (right - left)}%` });
  box.hidden = end < from || start > to;
  return box;
}

/** The window in half hours of the clock, each as [minute, what the clock shows]. */
function halfHours(scale, [from, to]) {
  const found = [];
  let minute = Math.floor(from) - (scale.local(Math.floor(from)).getUTCMinutes() % PIECE_MINUTES);
  for (; minute < to; minute += PIECE_MINUTES) found.push([minute, scale.local(minute)]);
  return found;
}

/** Half hours that follow one another and have the same key, as `{key, date, extent}`. */
function runsOf(pieces, keyOf) {
  const runs = [];
  for (const [minute, date] of pieces) {
    const key = keyOf(date);
    if (runs.at(-1)?.key !== key) runs.push({ key, date, extent: [minute, minute] });
    runs.at(-1).extent[1] = minute + PIECE_MINUTES;
  }
  return runs;
}

const dayNumber = (date) => Math.floor(date.getTime() / 86_400_000);

/** Days, or weeks where a day has no room for its name. */
function divisions(pieces, pixelsPerHour) {
  const days = pixelsPerHour * 24 >= 18 ? 1 : 7 * Math.ceil(44 / (pixelsPerHour * 24 * 7));
  return { days, runs: runsOf(pieces, (date) => Math.floor((dayNumber(date) + 3) / days)) }; // day -3 was a Monday
}

function hourTicks(pieces, pixelsPerHour) {
  const step = HOUR_STEPS.find((hours) => hours * pixelsPerHour >= HOUR_PIXELS);
  return pieces.filter(([, date]) => step && date.getUTCMinutes() === 0 && date.getUTCHours() % step === 0);
}

/** A line of days, and beneath it the hours where there is room. */
export function axisLabels(scale, window, pixels) {
  const [pieces, perHour] = [halfHours(scale, window), (60 * pixels) / (window[1] - window[0])];
  const { days, runs } = divisions(pieces, perHour);
  const names = runs.map(({ date, extent }) => {
    const room = ((Math.min(extent[1], window[1]) - Math.max(extent[0], window[0])) * perHour) / 60;
    const [weekday, day, month] = dayParts(date);
    const forms = days > 1 ? [[40, `${day} ${month}`]] : [[84, `${weekday} ${day} ${month}`], [44, `${weekday} ${day}`], [16, day]];
    return stretch(element("span", { className: "axis-day" }, forms.find(([needs]) => room >= needs)?.[1]), extent, window);
  });
  const hours = hourTicks(pieces, perHour).map(([minute, date]) => {
    const text = date.toISOString().slice(11, perHour >= 40 ? 16 : 13);
    return stretch(element("span", { className: "axis-hour" }, text), [minute, minute], window);
  });
  return [...names, ...hours];
}

/** Nights, weekends, the gaps between slots, and a line at each label. */
export function axisShading(scale, window, pixels) {
  const [pieces, perHour] = [halfHours(scale, window), (60 * pixels) / (window[1] - window[0])];
  const { days, runs } = divisions(pieces, perHour);
  const isNight = (date) => date.getUTCHours() >= scale.night[0] || date.getUTCHours() < scale.night[1];
  const shade = (date) => (date.getUTCDay() % 6 === 0 ? "weekend" : days === 1 && isNight(date) ? "night" : "");
  const slots = scale.slots ?? [];
  const gaps = slots.slice(1).map(({ extent }, k) => ["gap", [slots[k].extent[1], extent[0]]]);
  const boxes = [
    ...runsOf(pieces, shade).map(({ key, extent }) => [key, extent]),
    ...gaps.filter(([, [start, end]]) => start < end),
    ...hourTicks(pieces, perHour).map(([minute]) => ["hour-line", [minute, minute]]),
    ...runs.map(({ extent: [start] }) => ["day-line", [start, start]]),
  ];
  return boxes.filter(([name]) => name).map(([className, extent]) => stretch(element("i", { className }), extent, window));
}
