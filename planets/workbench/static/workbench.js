// The page's controller: it sends what the user does, and shows the state that comes back.

import { button } from "./dom.js";
import { askForJob, askWhatHappened } from "./forms.js";
import { Grid } from "./grid.js";
import { PlanView } from "./plan-view.js";
import { call, say } from "./server.js";
import { Simulator } from "./simulator.js";
import { showStatus } from "./status.js";
import { setTime, timeIn } from "./time-field.js";
import { TimeScale } from "./time-scale.js";

const POLL_MS = { solving: 300, idle: 3000 };
const part = (id) => document.getElementById(id);

let state = await call("state");
let view = location.hash.slice(1);
let timer;

const grid = new Grid(part("view-table"), change);
const simulator = new Simulator(jobActions);
const planView = new PlanView(part("outcome"), { jobActions, pin, takeBack: () => changeAll("plan/back", {}) });

function adopt(next) {
  const before = state;
  state = next;
  showStatus(state, goTo);
  if (state.week || !part("tabs").hasChildNodes()) showTabs();
  grid.showProblems(state.problems);
  clearTimeout(timer);
  timer = setTimeout(poll, state.run ? POLL_MS.solving : POLL_MS.idle);
  if (state.message.number !== before.message.number) say(state.message.text, state.message.bad);
  // A finished search must not pull the user out of a table they are typing in.
  if (state.plan?.version !== before.plan?.version && !document.activeElement.matches(".grid input")) open("plan");
}

function showTabs() {
  const views = ["plan", "simulation", ...state.tabs];
  if ([...part("tabs").children].map((tab) => tab.value).join() === views.join()) return;
  const title = (name) => name[0].toUpperCase() + name.slice(1).replace("_", " ");
  const tab = (value) => button(title(value), () => open(value), { value, role: "tab", ariaSelected: value === view });
  part("tabs").replaceChildren(...views.map(tab));
}

async function poll() {
  const { revision } = state;
  const next = await call("state");
  const editedElsewhere = revision === state.revision && next.revision !== revision;
  adopt(next);
  if (editedElsewhere) await open(view);
}

async function change(path, body) {
  say("");
  adopt(await call(path, body));
}

/** For a change that the open view did not make itself. */
async function changeAll(path, body) {
  await change(path, body);
  await open(view);
}

async function open(name) {
  view = name;
  history.replaceState(null, "", `#${name}`);
  for (const tab of part("tabs").children) tab.ariaSelected = String(tab.value === name);
  const panel = name === "plan" || name === "simulation" ? name : "table";
  for (const each of ["plan", "simulation", "table"]) part(`view-${each}`).hidden = each !== panel;
  if (!state.week) part("view-simulation").hidden = true; // there is no network until the problems are mended
  if (panel === "plan") await planView.open(state);
  else if (panel === "table") await grid.open(name);
  else if (state.week) await simulator.open(state);
}

async function goTo({ table, row, column }) {
  await open(table);
  grid.focus(row, column);
}

function search(now) {
  return change("run", { now, seconds: Number(part("limit").value) || null });
}

async function pin(job, time) {
  await changeAll("pin", { job, slot: time });
  await search(state.plan.isReplan ? state.replanFrom : null);
}

const scale = () => new TimeScale(state.week.scale);

/** Offer to replan from a time, unless the plan has been replanned from a later one. */
function suggestNow(time) {
  if (time >= (state.replanFrom ?? 0)) setTime(scale(), part("now"), time);
}

function jobActions(place, time) {
  const ask = (fault) => async () => {
    const job = await askForJob({ place, time, fault }, state.week, scale());
    await changeAll("jobs", { cells: job.cells });
    if (fault) suggestNow(job.time);
    say(`${job.cells.id} is in the jobs table. ${fault && state.replanFrom !== null ? "Replan" : "Plan"} to take it in.`);
  };
  return { "Add a job here": ask(false), "Report a fault here": ask(true) };
}

async function enterWhatHappened() {
  await planView.open(state);
  const { missed, cells, time } = await askWhatHappened(planView.board);
  await (missed ? changeAll("missed", { job: missed }) : changeAll("log", { cells }));
  if (!missed && time > timeIn(scale(), part("now"))) suggestNow(time);
  say(`${missed ? `${missed} is marked as missed in the jobs table` : "It is in the log table"}. Replan to take it in.`);
}

const actions = {
  plan: () => search(null),
  replan: () => part("now").reportValidity() && search(timeIn(scale(), part("now"))),
  happened: enterWhatHappened,
  stop: () => change("run/stop", { keep: true }),
  cancel: () => change("run/stop", { keep: false }),
  undo: () => changeAll("undo", {}),
  save: () => changeAll("save", { copy: false }),
  "save-copy": () => changeAll("save", { copy: true }),
  reopen: () => changeAll("reopen", {}),
};
for (const [id, act] of Object.entries(actions)) part(id).onclick = act;
window.onbeforeunload = () => document.activeElement.blur(); // sends the cell being typed in

adopt(state);
say(state.message.text, state.message.bad);
await open(["plan", "simulation", ...state.views].includes(view) ? view : state.plan ? "plan" : state.week ? "simulation" : "jobs");
