// Links the Gantt chart, the slider, the map, the stepper and the job card. Its data is from report/page/board.py.

import { button, element } from "./dom.js";
import { Gantt } from "./gantt.js";
import { NetworkMap } from "./map.js";
import { Network, Scene } from "./network.js";
import { Stepper } from "./stepper.js";
import { TimeScale, TimeSlider } from "./time-scale.js";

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
    this.scale = new TimeScale(data.scale);
    const clicks = { job: (id, time) => this.selectJob(id, time), time: (time) => this.showTime(time) };
    this.gantt = new Gantt(root, data, this.scale, clicks);
    const programme = {
      steps: data.steps,
      start: data.network.normalOpen,
      jobs: this.jobs,
      sceneAfter: (step, open) => this.#sceneAfter(step, open),
    };
    this.stepper = new Stepper(root, this.map, programme, (number) => this.#stepped(number));
    this.slider = new TimeSlider(root, (time) => this.showTime(time));
    this.slider.use(this.scale);
    this.showTime(this.scale.within(data.opening ?? data.now));
  }

  /** A slot; or a minute, once the steps that finish then have taken effect. */
  showTime(time) {
    const state = this.data.states.findLast(({ from }) => from <= time);
    this.#moveCursor(time);
    this.map.show(new Scene(this.network, this.#scene(state)));
    this.map.mark({ target: null });
    const done = this.data.steps.filter(({ at }) => (this.scale.slots ? at < time : at <= time)).length;
    this.stepper.rest(done, "Step through the switching from here, or click a job.");
    this.#highlightStep(null);
  }

  /** Show a job's area, transfers and steps; with an unknown id, show none. */
  selectJob(id, time = null) {
    const job = this.jobs.get(id);
    this.card.hidden = !job;
    this.map.mark({ nodes: job ? [...job.area, ...job.moved] : [], branches: job?.switches ?? [] });
    if (job && job.start !== null) this.showTime(time ?? this.scale.within(job.start));
    this.gantt.showJob(id);
    if (!job) return this.map.frameFeeders();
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

  #scene(state) {
    const [work, singleSupply] = [state.isolated.map((id) => this.jobs.get(id)), this.data.singleSupply[state.singleSupply]];
    return { generators: state.generators, open: this.#open(state), flow: this.#flow(state.flow), work, singleSupply };
  }

  #open({ offNormal }) {
    const open = new Set(this.network.normalOpen);
    for (const b of offNormal) if (!open.delete(b)) open.add(b);
    return open;
  }

  /** As `flows_data` in report/page/map.py packs it. */
  #flow(position) {
    if (position === null) return null;
    const { base, values } = this.data.flows[position];
    const all = [...(base === null ? values : this.data.flows[base].values)];
    for (let k = 0, at = 0; base !== null && k < values.length; k += 2) all[(at += values[k])] += values[k + 1];
    const count = this.network.branches.id.length;
    return { current: all.slice(0, count), voltage: all.slice(count) };
  }

  /** On the clock, every state between two steps has its load flow. */
  #sceneAfter(step, open) {
    const { states } = this.data;
    const last = states.findLastIndex(({ from }) => from <= step.at);
    const isSame = (other) => other.size === open.size && [...open].every((b) => other.has(b));
    const near = this.scale.slots ? [] : states.filter(({ from }, k) => from === step.at || k === last);
    const state = near.findLast((each) => isSame(this.#open(each)));
    return state && this.#scene(state);
  }

  #moveCursor(time, label) {
    this.time = time;
    this.slider.show(time, label);
    this.gantt.showTime(time);
  }

  #stepped(number) {
    const { steps } = this.data;
    this.#moveCursor(this.scale.within(steps[number - 1].at), `After step ${steps[number - 1].number}`);
    this.#highlightStep(number);
  }

  #highlightStep(number) {
    for (const each of this.card.querySelectorAll(".card-steps button")) {
      each.ariaCurrent = Number(each.value) === number ? "step" : null;
    }
  }

  #fillCard(job) {
    const facts = job.facts.flatMap(([label, text], k) => [
      element("dt", {}, label !== job.facts[k - 1]?.[0] && label),
      element("dd", {}, text),
    ]);
    const steps = job.steps.map((value) => {
      const { number, text, at } = this.data.steps[value - 1];
      const each = button(`${number} ${text}`, () => this.stepper.show(value), { value });
      if (!this.scale.slots) each.prepend(element("small", {}, this.scale.text(at).slice(11)));
      return each;
    });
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
