// Drawing plotly figures, on the screen and for paper.

import { element } from "./dom.js";

export const PAPER_PIXELS = 1030; // across an A4 sheet on its side, inside the margins

/** Call `draw` with a box's width, now and whenever that changes. */
export function onWidth(box, draw) {
  let width = 0;
  new ResizeObserver(() => {
    if (!box.clientWidth || box.clientWidth === width) return;
    width = box.clientWidth;
    draw(width);
  }).observe(box);
}

/** Draw a figure, and keep it as wide as its box. */
export function plot(box, figure) {
  onWidth(box, (width) => Plotly.react(box, figure.data, { ...figure.layout, width }, { displayModeBar: false }));
}

/** Plotly draws at a fixed size, so paper gets a drawing of its own. */
export function plotForPaper(box, figure) {
  const { data, layout } = structuredClone(figure);
  const page = box.appendChild(element("div", { className: "paper-page" }));
  Plotly.newPlot(page, data, { ...layout, width: PAPER_PIXELS }, { staticPlot: true });
}
