// The Gantt chart: its views, its window of time, the cursors that link it to the map, and its pages on paper.

import { onWidth, PAPER_PIXELS } from "./charts.js";
import { element } from "./dom.js";
import { GanttRows } from "./gantt-rows.js";
import { axisLabels, stretch } from "./time-axis.js";
import { DAY_MINUTES } from "./time-scale.js";

const ROW_PIXELS = { bars: 26, usage: 30 };
const PAPER = { labels: 230, height: 480 }; // pixels: as in board.css, and for the bars on one page
const MOST_DAYS_AT_FIRST = 14;
const LEAST_DAY_MINUTES = 480;

export class Gantt {
  view = "job";
  days = 0; // in the window; 0 is all that have work
  #job = null;
  #time = null;
  #pointed = null; // the job of the bar under the pointer

  /** `on` has `job(id, time)` and `time(time)`, for clicks. */
  constructor(root, data, scale, on) {
    Object.assign(this, { data, scale, on, part: (name) => root.querySelector(`.${name}`) });
    this.whole = this.window = scale.slots ? data.extent : this.#wholeDays(data.extent);
    this.bars = new GanttRows(this.part("gantt"), data, scale, ROW_PIXELS.bars);
    this.usage = new GanttRows(this.part("usage"), data, scale, ROW_PIXELS.usage);
    this.usage.setRows(data.usage);
    const length = (this.whole[1] - this.whole[0]) / DAY_MINUTES;
    this.part("gantt-zoom").querySelector("[value='7']").hidden = length <= 8 && (scale.slots || scale.last < length * DAY_MINUTES);
    const days = length > MOST_DAYS_AT_FIRST ? 7 : length < 1.5 && !scale.slots ? 1 : 0;
    this.#setWindow(days, scale.extent(data.opening ?? data.now)[0]);

    this.part("gantt-views").onclick = ({ target }) => target.value && this.#change(() => (this.view = target.value));
    this.part("gantt-zoom").onclick = ({ target }) => target.value && this.#zoom(Number(target.value));
    this.part("gantt-back").onclick = () => this.#turn(-1);
    this.part("gantt-on").onclick = () => this.#turn(1);
    this.part("gantt-wide").onclick = ({ target }) => (target.ariaPressed = String(root.classList.toggle("wide")));
    this.part("charts").onclick = (event) => this.#click(event);
    onWidth(this.part("charts"), () => this.#draw());
  }

  showTime(time) {
    this.#time = time;
    const [minute] = this.scale.extent(time);
    if (this.days && (minute < this.window[0] || minute >= this.window[1])) this.#zoom(this.days);
    this.#drawCursors();
  }

  showJob(id) {
    this.#job = id;
    this.#drawCursors();
    const [label, box] = [this.bars.labels.querySelector(".chosen"), this.part("charts")];
    const room = box.clientHeight - this.part("usage").offsetHeight - this.part("axis").offsetHeight;
    const top = label?.offsetTop;
    if (label && (top < box.scrollTop || top + label.offsetHeight > box.scrollTop + room)) box.scrollTop = top - room / 2;
  }

  /** The view as it is on the screen. A chart of more than two weeks gets a window for each page, to fit its rows. */
  drawForPaper() {
    const box = this.part("paper-charts");
    for (const old of box.querySelectorAll(".js-plotly-plot")) Plotly.purge(old);
    box.replaceChildren();
    const heights = this.#measureForPaper();
    const pages = [[]];
    let used = 0;
    for (const row of this.bars.shown) {
      if (used + heights.get(row) > PAPER.height && used) (used = 0), pages.push([]);
      pages.at(-1).push(row);
      used += heights.get(row);
    }
    for (const rows of pages) this.#drawPage(box, rows, rows.map((row) => heights.get(row)));
  }

  #measureForPaper() {
    const box = document.body.appendChild(element("div", { className: "chart measuring" }));
    const block = new GanttRows(box, this.data, this.scale, ROW_PIXELS.bars - 6);
    block.setRows(this.bars.figure, this.bars.shown);
    const heights = block.measure();
    box.remove();
    return new Map(this.bars.shown.map((row, k) => [row, heights[k]]));
  }

  #drawPage(box, rows, heights) {
    const extents = rows.flatMap((row) => this.bars.figure.rows[row].extent ?? []);
    const long = this.window[1] - this.window[0] > MOST_DAYS_AT_FIRST * DAY_MINUTES && extents.length;
    const window = long ? this.#wholeDays([Math.min(...extents), Math.max(...extents)]) : this.window;
    const width = PAPER_PIXELS - PAPER.labels;
    const axis = element("div", { className: "axis" }, element("div", { className: "ticks" }, ...axisLabels(this.scale, window, width)));
    const page = box.appendChild(element("div", { className: "paper-page" }, axis));
    const block = (name) => new GanttRows(page.appendChild(element("div", { className: "chart" })), this.data, this.scale, ROW_PIXELS[name] - 6);
    const [bars, usage] = [block("bars"), block("usage")];
    bars.setRows(this.bars.figure, rows);
    usage.setRows(this.data.usage);
    bars.draw(window, width, heights, { staticPlot: true });
    usage.draw(window, width, usage.shown.map(() => usage.rowPixels), { staticPlot: true });
  }

  #wholeDays([from, to]) {
    return [this.scale.midnight(from), this.scale.midnight(Math.max(to - 1, from), 1)];
  }

  /** The day of a minute, or its week from Monday. */
  #setWindow(days, minute) {
    const back = days === 7 ? (this.scale.local(minute).getUTCDay() + 6) % 7 : 0;
    this.days = days;
    this.window = days ? [this.scale.midnight(minute, -back), this.scale.midnight(minute, days - back)] : this.whole;
    if (days === 1 && !this.scale.slots) this.window = this.#workingHours(this.window, minute);
  }

  #busyWithin([from, to]) {
    return this.data.busy.filter(([start, end]) => start < to && from < end).flat().map((minute) => Math.min(Math.max(minute, from), to));
  }

  /** The whole hours of a day in which anything happens, and the one with the cursor. */
  #workingHours([from, to], minute) {
    const busy = this.#busyWithin([from, to]);
    if (!busy.length) return [from, to];
    const [first, last] = [Math.min(...busy, minute), Math.max(...busy, minute)];
    const spare = Math.max((LEAST_DAY_MINUTES - (last - first)) / 2, 15);
    const hour = (round, edge) => from + 60 * round((edge - from) / 60);
    return [Math.max(hour(Math.floor, first - spare), from), Math.min(hour(Math.ceil, last + spare), to)];
  }

  #zoom(days) {
    this.#change(() => this.#setWindow(days, this.scale.extent(this.#time)[0]));
  }

  /** To the next day or week. The map comes along, to the first work in it. */
  #turn(direction) {
    const [start, end] = [direction, direction + 1].map((turns) => this.scale.midnight(this.window[0], turns * this.days));
    const minute = this.#busyWithin([start, end])[0] ?? start;
    this.#change(() => this.#setWindow(this.days, minute));
    const time = this.scale.timeAt(minute);
    const [reached] = this.scale.extent(time);
    if (start <= reached && reached < end) this.on.time(time);
  }

  #change(change) {
    change();
    this.#draw();
  }

  /** Within a day or a week, the views by job and by outage show only the rows that have something in it. */
  #draw() {
    const { window, scale, part } = this;
    const figure = this.data.views[this.view];
    const byTime = this.days && ["job", "outage"].includes(this.view);
    const inWindow = ({ extent }) => !byTime || (extent && extent[0] < window[1] && window[0] < extent[1]);
    this.bars.setRows(figure, [...figure.rows.keys()].filter((k) => inWindow(figure.rows[k])));
    const width = this.bars.plot.parentElement.clientWidth;
    if (!width) return;
    part("ticks").replaceChildren(...axisLabels(scale, window, part("ticks").clientWidth));
    part("gantt-count").textContent = byTime ? `${this.bars.shown.length} of ${figure.rows.length} ${this.view}s` : "";
    for (const block of [this.bars, this.usage]) block.draw(window, width);
    this.bars.plot.removeAllListeners("plotly_hover");
    this.bars.plot.removeAllListeners("plotly_unhover");
    this.bars.plot.on("plotly_hover", ({ points }) => (this.#pointed = points[0].customdata));
    this.bars.plot.on("plotly_unhover", () => (this.#pointed = null));
    this.#drawTools();
    this.#drawCursors();
  }

  #drawTools() {
    const { part, window, scale } = this;
    for (const each of part("gantt-views").children) each.ariaPressed = String(each.value === this.view);
    for (const each of part("gantt-zoom").children) each.ariaPressed = String(Number(each.value) === this.days);
    part("gantt-back").disabled = !this.days || scale.midnight(window[0]) <= 0;
    part("gantt-on").disabled = !this.days || scale.midnight(window[1] - 1, 1) >= Math.max(scale.extent(scale.last)[1], this.whole[1]);
    const drawn = new Set([...this.bars.plot.data, ...this.data.usage.data].filter(({ y }) => y.length).map(({ name }) => name));
    for (const name of ["night", "weekend", "gap", "now"]) if (this.bars.shading.querySelector(`.${name}:not([hidden])`)) drawn.add(name);
    for (const entry of part("gantt-legend").children) entry.hidden = !drawn.has(entry.dataset.kind);
  }

  #drawCursors() {
    if (this.#time === null || !this.bars.figure) return;
    for (const block of [this.bars, this.usage]) stretch(block.cursor, this.scale.extent(this.#time), this.window);
    this.bars.shown.forEach((row, k) => {
      this.bars.labels.children[k].classList.toggle("chosen", this.bars.figure.rows[row].job === this.#job);
    });
  }

  #click({ target, clientX, clientY }) {
    const { left, width } = this.part("ticks").getBoundingClientRect();
    const [from, to] = this.window;
    const time = clientX >= left ? this.scale.timeAt(from + ((clientX - left) / width) * (to - from)) : null;
    const { top, bottom } = this.part("gantt").getBoundingClientRect();
    const inRows = !target.closest(".usage, .axis") && top <= clientY && clientY < bottom;
    const byRow = inRows && (time === null || this.scale.slots) && this.bars.rowAt(clientY)?.job;
    if (inRows && this.#pointed) this.on.job(this.#pointed, this.scale.slots ? null : time);
    else if (byRow) this.on.job(byRow);
    else if (time !== null) this.on.time(time);
  }
}
