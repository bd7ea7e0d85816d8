// A field for a time of the plan: a list of slots, or on the clock a date and time.

import { element } from "./dom.js";

/** It offers the times from `first` on. With a `time` of null it starts empty, and may stay so. */
export function timeField(scale, time, properties, first = scale.first) {
  if (scale.slots) {
    const options = scale.slots.map(({ label }, k) => element("option", { value: k + 1, selected: k + 1 === time }, label));
    return element("select", properties, ...options.slice(first - 1));
  }
  const limits = { min: scale.text(first), max: scale.text(scale.last), required: time !== null };
  return element("input", { type: "datetime-local", value: time === null ? "" : scale.text(time), ...limits, ...properties });
}

export function timeIn(scale, { value }) {
  return scale.slots ? Number(value) : scale.minuteOf(value);
}

export function setTime(scale, field, time) {
  field.value = scale.slots ? time : scale.text(time);
}

/** As a planner would type it into a cell. */
export function cellText({ value }) {
  return value.replace("T", " ");
}
