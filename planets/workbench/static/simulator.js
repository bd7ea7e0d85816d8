// Switching by hand on the map. The server solves each state; this keeps the moves, so that they can be undone.

import { element } from "./dom.js";
import { NetworkMap } from "./map.js";
import { Network, Scene } from "./network.js";
import { openMenu, placeId } from "./place-menu.js";
import { call } from "./server.js";
import { TimeScale, TimeSlider } from "./time-scale.js";

const part = (id) => document.getElementById(id);

/** A move, with its steps in a safe order or the reason why it has none. */
function listed({ text, steps = [], unsafe }) {
  const step = ({ text, by, effect, alert, flow }) =>
    element(
      "li",
      {},
      element("b", {}, text),
      ` (${by}). ${effect} `,
      element("b", { className: "warn" }, alert),
      element("small", { className: "muted" }, ` ${flow}`),
    );
  const below = unsafe ? element("p", { className: "warn" }, unsafe) : element("ol", {}, ...steps.map(step));
  return element("li", {}, text, below);
}

export class Simulator {
  /** Each has its `text`, the `switches` it sets (true for open), and perhaps `steps` and a place to `isolate`. */
  #moves = JSON.parse(sessionStorage.moves ?? "[]");
  #solving = false;
  #outdated = false;

  /** `jobActions(place, time)` gives the menu's entries for a new job or fault. */
  constructor(jobActions) {
    this.jobActions = jobActions;
    this.map = new NetworkMap(part("trial-map"));
    this.map.onPick = (target, pixel) =>
      this.#isSwitch(target) ? this.#toggle(target.index) : this.#menu(target, pixel);
    this.map.onMenu = (target, pixel) => this.#menu(target, pixel);
    this.slider = new TimeSlider(part("trial-map"), () => this.#solve());
    part("trial-undo").onclick = () => this.#keep(this.#moves.slice(0, -1));
    part("trial-reset").onclick = () => this.#keep([]);
    part("restore").onclick = () => this.#restore(false);
    part("restore-fewest").onclick = () => this.#restore(true);
  }

  /** Show the network as the tables now have it. */
  async open({ revision, week }) {
    if (revision !== this.revision) this.network = new Network(await call("network"));
    this.revision = revision;
    this.slider.use(new TimeScale(week.scale));
    await this.#solve();
  }

  #isSwitch(target) {
    return (
      target?.kind === "branch" &&
      this.network.branches.switch[target.index] &&
      !this.network.branches.locked[target.index]
    );
  }

  #toggle(b) {
    const [id, open] = [this.network.branches.id[b], !this.map.scene.open.has(b)];
    this.#keep([...this.#moves, { text: `${open ? "Open" : "Close"} ${id}`, switches: { [id]: open }, byHand: true }]);
  }

  #menu(target, pixel) {
    if (!target) return false;
    const place = placeId(this.network, target);
    const isolate = async () => {
      const move = await call("simulation/isolate", { ...this.#trial(), place });
      this.#keep([...this.#moves, { ...move, isolate: place }]);
    };
    openMenu(this.map, target, pixel, { ...this.jobActions(place, this.slider.time), "Isolate in the simulation": isolate });
    return true;
  }

  #trial() {
    const switches = Object.assign({}, ...this.#moves.map((move) => move.switches));
    return { slot: this.slider.time, switches, isolate: this.#moves.map((move) => move.isolate).filter(Boolean) };
  }

  async #restore(fewest) {
    const trial = this.#trial();
    const touched = this.#moves.filter((move) => move.byHand).flatMap((move) => Object.keys(move.switches));
    const hold = part("hold").checked ? touched.filter((id) => trial.switches[id]) : [];
    const busy = (yes) => (part("restore").disabled = part("restore-fewest").disabled = yes);
    busy(true);
    const move = await call("simulation/restore", { ...trial, hold, fewest }).finally(() => busy(false));
    this.#keep([...this.#moves, move]);
  }

  #keep(moves) {
    this.#moves = moves;
    sessionStorage.moves = JSON.stringify(moves);
    this.#solve();
  }

  /** A dragged slider asks faster than the server answers; only the last position needs solving. */
  async #solve() {
    this.#outdated = true;
    if (this.#solving) return;
    this.#solving = true;
    try {
      while (this.#outdated) {
        this.#outdated = false;
        this.#show(await call("simulation", this.#trial()));
      }
    } finally {
      this.#solving = false;
    }
  }

  #show({ scene, alarms, figures }) {
    this.map.show(new Scene(this.network, scene));
    this.slider.show(this.slider.time);
    const notices = alarms.map((text) => element("p", { className: "notice bad" }, text));
    const calm = element("p", { className: "notice calm" }, "Radial, and within ratings and voltage limits.");
    part("alarms").replaceChildren(...(notices.length ? notices : [calm]));
    part("figures").replaceChildren(
      ...figures.flatMap(([label, text]) => [element("dt", {}, label), element("dd", {}, text)]),
    );
    part("moves").replaceChildren(...this.#moves.map(listed));
    part("trial-undo").disabled = part("trial-reset").disabled = !this.#moves.length;
  }
}
