// Links the Gantt chart, the slot slider, the map, the stepper and the job card. Its data is from report/board.py.

import { Gantt } from "./charts.js";
import { button, element } from "./dom.js";
import { NetworkMap } from "./map.js";
import { Network, Scene } from "./network.js";
import { Stepper } from "./stepper.js";

export class Board {
  /** Gives what else belongs on a job's card. */
  cardExtras = () => null;

  constructor(root, data) {
    Object.assign(this, { root, data, network: new Network(data.network), card: root.querySelector(".card") });
    this.jobs = new Map(data.jobs.map((job) => [job.id, job]));
    this.map = new NetworkMap(root.querySelector(".map"));
    this.map.onPick = (target) => this.jobAt(target) && this.selectJob(this.jobAt(target).id);
    this.map.searchable = data.jobs.map(({ id, description }) => {
      return { id, name: description, kind: "job", choose: () => this.selectJob(id) };
    });
    this.gantt = new Gantt(root, data, { job: (id) => this.selectJob(id), slot: (slot) => this.showSlot(slot) });
    const programme = { steps: data.steps, start: data.network.normalOpen, jobs: this.jobs };
    this.stepper = new Stepper(root, this.map, programme, (number) => this.#stepped(number));
    this.slider = root.querySelector(".slider input");
    this.slider.oninput = () => this.showSlot(Number(this.slider.value));
    this.showSlot(data.slots.findIndex((slot, k) => k + 1 >= data.now && slot.isolated.length) + 1 || data.now);
  }

  showSlot(slot) {
    const state = this.data.slots[slot - 1];
    this.#moveCursor(slot, state.label);
    this.map.show(new Scene(this.network, { ...state, work: state.isolated.map((id) => this.jobs.get(id)) }));
    this.map.mark({ target: null });
    const before = this.data.steps.filter((step) => step.slot < slot).length;
    this.stepper.rest(before, "Step through the switching from here, or click a job.");
    this.#highlightStep(null);
  }

  /** Show a job's area, transfers and steps; with an unknown id, show none. */
  selectJob(id) {
    const job = this.jobs.get(id);
    this.card.hidden = !job;
    this.gantt.showJob(id);
    this.map.mark({ nodes: job ? [...job.area, ...job.moved] : [], branches: job?.switches ?? [] });
    if (!job) return this.map.frameAll();
    if (job.start !== null) this.showSlot(Math.min(Math.max(job.start, 1), this.data.slots.length));
    this.map.frame([...job.area, ...job.moved, ...job.switches.flatMap((b) => this.#nearEnds(b))]);
    this.#fillCard(job);
    this.root.scrollIntoView({ block: "nearest" });
  }

  /** The job whose work area is at a place on the map, in the state shown. */
  jobAt(target) {
    const nodes = !target ? [] : target.kind === "node" ? [target.index] : this.network.ends(target.index);
    return this.map.scene.work.find(({ area }) => nodes.some((n) => area.includes(n)));
  }

  #nearEnds(b) {
    return this.network.isFarTie(b) && this.map.scene.open.has(b) ? [] : this.network.ends(b);
  }

  #moveCursor(slot, label) {
    this.slot = this.slider.value = slot;
    this.root.querySelector(".slider output").value = label;
    this.gantt.showSlot(slot);
  }

  #stepped(number) {
    const { steps, slots } = this.data;
    this.#moveCursor(Math.min(steps[number - 1].slot, slots.length), `After step ${number} of ${steps.length}`);
    this.#highlightStep(number);
  }

  #highlightStep(number) {
    for (const each of this.card.querySelectorAll(".card-steps button")) {
      each.ariaCurrent = Number(each.value) === number ? "step" : null;
    }
  }

  #fillCard(job) {
    const facts = job.facts.flatMap(([label, text]) => [element("dt", {}, label), element("dd", {}, text)]);
    const steps = job.steps.map((value) =>
      button(`${value}. ${this.data.steps[value - 1].text}`, () => this.stepper.show(value), { value }),
    );
    const close = button("×", () => this.selectJob(null), { className: "close", ariaLabel: "Close" });
    const about = element(
      "div",
      { className: "card-about" },
      element("h3", { className: "typed" }, [job.id, job.description].filter(Boolean).join(": ")),
      this.cardExtras(job),
      job.hazard && element("p", { className: "hazard" }, job.hazard),
      element("dl", {}, ...facts),
    );
    this.card.replaceChildren(about, element("div", { className: "card-steps" }, ...steps), close);
  }
}
