// The forms that add to the tables: a new job or fault, and what really happened.

import { element } from "./dom.js";
import { cellText, timeField, timeIn } from "./time-field.js";

const LOGGED = ["open", "close", "lock", "unlock", "test", "earth", "unearth", "permit", "release"];

const input = (name, value, more = {}) => element("input", { name, value, ...more });

function choice(name, options, chosen) {
  const option = ([value, label]) => element("option", { value, selected: value === chosen }, label);
  return element("select", { name, required: true }, ...options.map(option));
}

/** Show labelled fields. The promise gives the values of those in use, and never settles if the user cancels. */
function ask(title, fields) {
  const dialog = document.getElementById("form");
  dialog.querySelector("h2").textContent = title;
  dialog.querySelector(".fields").replaceChildren(...fields.map((field) => element("label", {}, ...field)));
  dialog.querySelector("[type=button]").onclick = () => dialog.close();
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.querySelector("form").onsubmit = (event) => {
      event.preventDefault();
      dialog.close();
      resolve(Object.fromEntries(new FormData(event.target)));
    };
  });
}

function freeId(prefix, taken) {
  for (let number = 1; ; number++) {
    const id = `${prefix}${String(number).padStart(2, "0")}`;
    if (!taken.includes(id)) return id;
  }
}

/** Gives the `cells` of a new job's row, and the `time` from which it counts. `week` has its `jobs` and `resources`. */
export async function askForJob({ place, time, fault }, week, scale) {
  const whole = { type: "number", min: 1, required: true };
  const earliest = timeField(scale, fault ? time : null, { name: "earliest" });
  const values = await ask(`${fault ? "Fault" : "Job"} at ${place}`, [
    ["Id", input("id", freeId(fault ? "F" : "J", week.jobs), { required: true })],
    ["Description", input("description", "", { autofocus: true })],
    scale.slots ? ["Duration in slots", input("duration", 1, whole)] : ["Duration", input("duration", "2 h", { required: true })],
    [fault ? "Out of service from" : "Not before", earliest],
    ["Priority, 1 to 5", input("priority", fault ? 1 : 3, { ...whole, max: 5 })],
    ...week.resources.map((name, k) => [name, input(name, k ? "" : 1, { type: "number", min: 0, step: "any" })]),
  ]);
  const cells = { ...values, earliest: cellText(earliest), place, ...(fault && { fault: "yes" }) };
  return { cells, time: timeIn(scale, earliest) };
}

/** Gives a job that was `missed`; or the `cells` of a row of the log, and its `time`. It starts from what the board shows. */
export async function askWhatHappened({ data, scale, network, time, stepper }) {
  const jobs = data.jobs.filter(({ start }) => start !== null).map(({ id, description }) => [id, `${id} ${description}`]);
  const job = choice("job", jobs, data.states.findLast(({ from }) => from <= time).isolated[0]);
  if (scale.slots) return { missed: (await ask("A job did not happen", [["Job", job]])).job };

  const loggable = [...data.steps.entries()].filter(([, { action }]) => LOGGED.includes(action));
  const labels = loggable.map(([k, step]) => [k, `${step.number} ${step.text}, ${step.time}`]);
  const step = choice("step", labels, loggable.findLast(([k]) => k < stepper.done)?.[0]);
  const operated = new Set(data.steps.map((each) => network.branches.id[each.switch]).filter(Boolean));
  const stuck = choice("switch", [...operated].sort().map((id) => [id, id]));
  const [at, longer] = [timeField(scale, time, {}), input("duration", "1 h", { required: true })];
  const kinds = {
    step: ["A step was done", step, at],
    overrun: ["A job takes longer", job, longer, at],
    stuck: ["A switch would not move", stuck, at],
    missed: ["A job did not happen", job],
  };
  const what = choice("what", Object.entries(kinds).map(([kind, [label]]) => [kind, label]));
  const fields = [["Step", step], ["Job", job], ["Switch", stuck], ["Longer by", longer], ["When", at]];
  const asked = ask("What happened", [["What", what], ...fields]);
  what.onchange = () => {
    for (const [, field] of fields) field.disabled = field.parentElement.hidden = !kinds[what.value].includes(field);
  };
  what.onchange();

  const { what: action, step: position, ...values } = await asked;
  if (action === "missed") return { missed: values.job };
  const done = data.steps[position];
  const entry = done ? { action: done.action, switch: network.branches.id[done.switch] ?? "", job: done.job } : { action, ...values };
  return { cells: { time: cellText(at), ...entry }, time: timeIn(scale, at) };
}
