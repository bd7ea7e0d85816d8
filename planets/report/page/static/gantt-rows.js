// One block of the Gantt chart: labels on the left, and a figure of report/page/charts.py over the shaded axis.

import { element } from "./dom.js";
import { axisShading, stretch } from "./time-axis.js";

const PAD_PIXELS = 8; // on each side of the plot, so that a mark on the last minute is whole

export class GanttRows {
  /** `data` is the board's. A bar's thickness is a share of `rowPixels`; a long label makes its row taller. */
  constructor(root, data, scale, rowPixels) {
    Object.assign(this, { root, data, scale, rowPixels });
    [this.labels, this.shading, this.plot] = ["labels", "shading", "plot"].map((className) => element("div", { className }));
    this.cursor = element("i", { className: "time-cursor" });
    root.style.setProperty("--row", `${rowPixels}px`);
    root.replaceChildren(this.labels, element("div", { className: "track" }, this.shading, this.plot));
  }

  /** Show the rows of a figure that have these positions. */
  setRows(figure, shown = [...figure.rows.keys()]) {
    Object.assign(this, { figure, shown });
    const label = ({ name, text }) => element("div", { className: "label" }, element("b", {}, name), " ", element("span", {}, text));
    this.labels.replaceChildren(...shown.map((k) => label(figure.rows[k])));
  }

  measure() {
    return [...this.labels.children].map((label) => label.getBoundingClientRect().height);
  }

  draw(window, width, heights = this.measure(), options = { displayModeBar: false }) {
    const { scale, data } = this;
    const middles = new Map();
    const height = this.shown.reduce((top, row, k) => (middles.set(row, top + heights[k] / 2), top + heights[k]), 0);
    const replanned = data.replanned !== null && stretch(element("i", { className: "now" }), [data.replanned, data.replanned], window);
    this.shading.replaceChildren(...axisShading(scale, window, width - 2 * PAD_PIXELS), this.cursor, replanned || "");
    const layout = {
      ...structuredClone(data.layout),
      width,
      height: Math.max(height, 10),
      margin: { l: PAD_PIXELS, r: PAD_PIXELS, t: 0, b: 0, autoexpand: false },
      barmode: "overlay",
      uniformtext: { mode: "hide", minsize: 11 },
      xaxis: { type: "date", range: window.map((minute) => scale.x(minute)), visible: false, fixedrange: true },
      yaxis: { range: [Math.max(height, 10), 0], visible: false, fixedrange: true },
    };
    Plotly.react(this.plot, this.figure.data.map((trace) => this.#inPixels(trace, middles)), layout, options);
  }

  /** The row at a height on the screen. */
  rowAt(clientY) {
    const k = [...this.labels.children].findIndex((label) => clientY < label.getBoundingClientRect().bottom);
    return this.figure.rows[this.shown[k]];
  }

  /** A trace counts y in rows. What lies in a row that is not shown is dropped. */
  #inPixels(trace, middles) {
    const pixel = (y) => (y !== null && middles.has(Math.round(y)) ? middles.get(Math.round(y)) + (y - Math.round(y)) * this.rowPixels : null);
    if (trace.type === "bar" && trace.orientation !== "h") {
      return { ...trace, base: pixel(trace.base), y: trace.y.map((y) => y * this.rowPixels) };
    }
    if (trace.type !== "bar") return { ...trace, y: trace.y.map(pixel) };
    const kept = (values) => values.filter((_, k) => middles.has(Math.round(trace.y[k])));
    const lists = Object.entries(trace).map(([key, value]) => [key, Array.isArray(value) ? kept(value) : value]);
    return { ...Object.fromEntries(lists), y: kept(trace.y).map(pixel), width: trace.width * this.rowPixels };
  }
}
