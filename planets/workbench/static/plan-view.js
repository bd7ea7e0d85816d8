// The current plan: the report's own summary, board and tables, with pinning and the place menu added.

import { Board } from "./board.js";
import { enlivenPlan } from "./document.js";
import { button, element } from "./dom.js";
import { openMenu, placeId } from "./place-menu.js";
import { call } from "./server.js";
import { timeField, timeIn } from "./time-field.js";

export class PlanView {
  /** `on` has `jobActions(place, time)`, `pin(job, time or null)` and `takeBack()`. */
  constructor(root, on) {
    Object.assign(this, { root, on });
  }

  async open({ plan, replanFrom }) {
    document.getElementById("stale").hidden = !plan?.stale;
    if (this.root.hasChildNodes() && plan?.version === this.version) return;
    this.version = plan?.version;
    const outcome = plan && (await call("plan"));
    for (const plot of this.root.querySelectorAll(".js-plotly-plot")) Plotly.purge(plot);
    const hint = replanFrom !== null ? "The plan does not fit the tables. Replan, or plan afresh." : "There is no plan yet.";
    if (!outcome) return this.root.replaceChildren(element("p", { className: "empty" }, hint));

    this.root.innerHTML = outcome.html; // from the report's templates, which escape all that users typed
    const board = (this.board = new Board(this.root.querySelector("#board"), outcome.data));
    board.cardExtras = (job) => this.#pinning(job, outcome, board.scale);
    board.map.onPick = board.map.onMenu = (target, pixel) => this.#menu(board, target, pixel);
    enlivenPlan(this.root, board);
    this.root.querySelector("#take-back")?.addEventListener("click", this.on.takeBack);
  }

  #menu(board, target, pixel) {
    if (!target) return false;
    const job = board.jobAt(target);
    const show = job && { [`Show ${job.id}`]: () => board.selectJob(job.id) };
    openMenu(board.map, target, pixel, { ...show, ...this.on.jobActions(placeId(board.network, target), board.time) });
    return true;
  }

  #pinning(job, { data, pinned }, scale) {
    if (job.start !== null && job.start < data.now) return null;
    const field = timeField(scale, job.start ?? data.now, { ariaLabel: "Pin to" }, data.now);
    const pin = button("Pin", () => field.reportValidity() && this.on.pin(job.id, timeIn(scale, field)));
    const unpin = pinned.includes(job.id) && button("Unpin", () => this.on.pin(job.id, null));
    return element("p", { className: "group" }, field, pin, unpin);
  }
}
