// Time in a plan, as in report/digest/scale.py: a slot's number, or on the clock a minute since the horizon began.

const MINUTE_MS = 60_000;
const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
export const DAY_MINUTES = 1440;

/** "Mon", "11" and "Jan". */
export function dayParts(date) {
  return [WEEKDAYS[date.getUTCDay()], String(date.getUTCDate()), MONTHS[date.getUTCMonth()]];
}

/** The plan's local times are held in the UTC fields of a Date, so the reader's own time zone plays no part. */
export class TimeScale {
  constructor(data) {
    Object.assign(this, data, { originMs: Date.parse(`${data.origin}Z`) });
  }

  /** What the clock shows, this many minutes after the week began. */
  local(minute) {
    const ahead = this.shifts.findLast(([from]) => from <= minute)?.[1] ?? 0;
    return new Date(this.originMs + (minute + ahead) * MINUTE_MS);
  }

  /** The same as "2027-01-11T08:30". */
  text(minute) {
    return this.local(minute).toISOString().slice(0, 16);
  }

  /** The first minute at which the clock shows this text, or has passed it. NaN if it is no time. */
  minuteOf(text) {
    const shown = (Date.parse(`${text}Z`) - this.originMs) / MINUTE_MS;
    const passed = (before, k) => shown >= this.shifts[k][0] + Math.max(before, this.shifts[k][1]);
    return shown - this.shifts.reduce((ahead, [, next], k) => (passed(ahead, k) ? next : ahead), 0);
  }

  /** The first minute of the day of this one, or of a later or an earlier day. */
  midnight(minute, days = 0) {
    const day = new Date(this.local(minute).getTime() + days * DAY_MINUTES * MINUTE_MS);
    return this.minuteOf(`${day.toISOString().slice(0, 10)}T00:00`);
  }

  /** Where a minute is in the figures of report/page/charts.py. */
  x(minute) {
    return new Date(this.originMs + minute * MINUTE_MS).toISOString().slice(0, 19);
  }

  label(time) {
    return this.slots?.[time - 1].label ?? `${dayParts(this.local(time)).join(" ")} ${this.text(time).slice(11)}`;
  }

  /** A time's first and last minute. */
  extent(time) {
    return this.slots?.[time - 1].extent ?? [time, time];
  }

  timeAt(minute) {
    return this.within(this.slots ? this.slots.findLastIndex(({ extent }) => extent[0] <= minute) + 1 : Math.round(minute));
  }

  within(time) {
    return Math.min(Math.max(time, this.first), this.last);
  }
}

/** The slider of templates/parts.html. On the clock it has a field too, to type a date and time in. */
export class TimeSlider {
  constructor(root, onChange) {
    [this.range, this.field, this.output] = ["[type=range]", "[type=datetime-local]", "output"].map((name) =>
      root.querySelector(`.slider ${name}`),
    );
    this.range.oninput = () => onChange(this.time);
    this.field.oninput = () => {
      if (!this.field.value || !this.field.validity.valid) return;
      this.range.value = this.scale.minuteOf(this.field.value);
      onChange(this.time);
    };
  }

  get time() {
    return Number(this.range.value);
  }

  use(scale) {
    this.scale = scale;
    Object.assign(this.range, { min: scale.first, max: scale.last });
    Object.assign(this.field, { hidden: Boolean(scale.slots), min: scale.text(0), max: scale.text(scale.last) });
    if (!scale.slots) this.range.ariaLabel = this.range.ariaLabel.replace("Slot", "Minute");
  }

  show(time, label = this.scale.label(time)) {
    this.range.value = time;
    this.output.value = label;
    if (!this.scale.slots && document.activeElement !== this.field) this.field.value = this.scale.text(time);
  }
}
