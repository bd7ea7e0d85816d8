// Walking through a switching programme on the map.

import { element, figure } from "./dom.js";
import { Scene } from "./network.js";

export class Stepper {
  /** How many steps are behind us. */
  done = 0;
  #showing = false;

  /** `start` is the state before step 1, and `sceneAfter(step, open)` may give a step's load flow. `onStep` gets its number. */
  constructor(root, map, { steps, start, jobs = new Map(), sceneAfter = () => null }, onStep) {
    Object.assign(this, { map, steps, start, jobs, sceneAfter, onStep });
    [this.back, this.on, this.text] = ["back", "on", "text"].map((name) => root.querySelector(`.step-${name}`));
    this.back.onclick = () => this.show(this.#showing ? this.done - 1 : this.done);
    this.on.onclick = () => this.show(this.done + 1);
  }

  /** Stand after this many steps, while the map shows something else. */
  rest(done, hint) {
    this.#stand(done, false);
    this.text.replaceChildren(element("span", { className: "muted" }, this.steps.length ? hint : ""));
  }

  show(number) {
    const step = this.steps[number - 1];
    this.#stand(number, true);
    this.map.show(this.#sceneAfter(number));
    this.map.mark({ target: null });
    if (step.switch !== null) this.map.reveal({ kind: "branch", index: step.switch });
    else if (step.node !== null) this.map.reveal({ kind: "node", index: step.node });
    else if (this.jobs.has(step.job)) this.map.reveal({ kind: "node", index: this.jobs.get(step.job).area[0] });
    const after = [
      step.loading && `${figure(100 * step.loading)}% loading`,
      step.voltage && `${figure(step.voltage, 3)} pu`,
    ];
    this.text.replaceChildren(
      element("b", {}, `${step.number} ${step.text}`),
      ` ${step.effect} `,
      element("b", { className: "warn" }, step.warning),
      element("span", { className: "muted" }, ` ${[step.time, step.by, ...after].filter(Boolean).join(" · ")}`),
    );
    this.onStep(number);
  }

  #stand(done, showing) {
    [this.done, this.#showing] = [done, showing];
    this.back.disabled = done < (showing ? 2 : 1);
    this.on.disabled = done >= this.steps.length;
  }

  #sceneAfter(number) {
    const [open, generators, permits] = [new Set(this.start), new Map(), new Set()];
    for (const { action, switch: b, job, generator, node } of this.steps.slice(0, number)) {
      if (action === "open" || action === "trip") open.add(b);
      if (action === "close") open.delete(b);
      if (action === "connect") generators.set(generator, node);
      if (action === "disconnect") generators.delete(generator);
      if (action === "permit") permits.add(job);
      if (action === "release") permits.delete(job);
    }
    const work = [...permits].map((id) => this.jobs.get(id)).filter(Boolean);
    const solved = this.sceneAfter(this.steps[number - 1], open);
    return new Scene(this.map.network, { ...solved, open, generators: Object.fromEntries(generators), work });
  }
}
