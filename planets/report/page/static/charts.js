// The plotly figures of report/gantt.py, with cursors that link them to the map.

import { element } from "./dom.js";

const PAPER_PIXELS = 1030; // across an A4 sheet on its side, inside the margins

/** Draw a figure, and keep it as wide as its box. */
export function plot(box, figure) {
  let width = 0;
  const draw = () => {
    if (!box.clientWidth || box.clientWidth === width) return;
    width = box.clientWidth;
    Plotly.react(box, figure.data, { ...figure.layout, width }, { displayModeBar: false });
  };
  new ResizeObserver(draw).observe(box);
}

/** Plotly draws at a fixed size, so paper gets drawings of its own. */
export function plotForPaper(box, figures) {
  const page = box.appendChild(element("div", { className: "paper-page" }));
  for (const { data, layout } of structuredClone(figures)) {
    Plotly.newPlot(page.appendChild(element("div")), data, { ...layout, width: PAPER_PIXELS }, { staticPlot: true });
  }
}

export class Gantt {
  /** `on` has `job(id)` and `slot(number)`, for clicks. */
  constructor(root, data, on) {
    Object.assign(this, { root, data, margin: data.gantt.layout.margin });
    const { height } = data.gantt.layout;
    this.rowHeight = (height - this.margin.t - this.margin.b) / Math.max(data.rows.length, 1);
    for (const name of ["gantt", "usage"]) {
      const chart = root.querySelector(`.${name}`);
      plot(chart.querySelector(".plot"), structuredClone(data[name]));
      chart.onclick = (event) => this.#click(chart, event, on);
    }
  }

  showSlot(slot) {
    const [from, to] = this.data.slots[slot - 1].extent;
    const across = `(100% - ${this.margin.l + this.margin.r}px)`;
    for (const { style } of this.root.querySelectorAll(".slot-cursor")) {
      style.left = `calc(${this.margin.l}px + ${from} * ${across})`;
      style.width = `calc(${to - from} * ${across})`;
    }
  }

  showJob(id) {
    const [cursor, box] = [".row-cursor", ".charts"].map((name) => this.root.querySelector(name));
    const row = this.data.rows.indexOf(id);
    const top = this.margin.t + row * this.rowHeight;
    cursor.hidden = row < 0;
    Object.assign(cursor.style, { top: `${top}px`, height: `${this.rowHeight}px` });
    const room = box.clientHeight - this.data.usage.layout.height - this.rowHeight;
    if (row >= 0 && (top < box.scrollTop || top > box.scrollTop + room)) box.scrollTop = top - room / 2;
  }

  drawForPaper() {
    const box = this.root.querySelector(".paper-charts");
    if (box.hasChildNodes()) return;
    for (const page of this.data.ganttPages) plotForPaper(box, [page, this.data.usage]);
  }

  #click(chart, { clientX, clientY }, on) {
    const { left, top, width } = chart.getBoundingClientRect();
    const row = Math.floor((clientY - top - this.margin.t) / this.rowHeight);
    if (chart.matches(".gantt") && row in this.data.rows) return on.job(this.data.rows[row]);
    const share = (clientX - left - this.margin.l) / (width - this.margin.l - this.margin.r);
    const slot = this.data.slots.findLastIndex(({ extent }) => extent[0] <= share) + 1;
    if (slot) on.slot(slot);
  }
}
