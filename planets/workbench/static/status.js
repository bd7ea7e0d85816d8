// The toolbar and the messages above every view, drawn from the server's state.

import { button, counted, element } from "./dom.js";
import { slotOptions } from "./place-menu.js";

const part = (id) => document.getElementById(id);

/** `goTo(problem)` opens the cell at fault. */
export function showStatus(state, goTo) {
  const busy = Boolean(state.run);
  part("plan").disabled = busy;
  part("replan").disabled = part("now").disabled = busy || !state.replanFrom;
  part("undo").disabled = !state.canUndo;
  part("save").textContent = state.unsaved ? "Save" : "Saved";
  part("save").disabled = !state.unsaved;
  part("downloads").hidden = !state.plan;
  if (state.week) offerSlots(state.week.slots, state.replanFrom ?? 1);

  part("progress").hidden = !busy;
  part("progress").querySelector("span").textContent = state.run?.text;
  part("stop").disabled = !state.run?.hasPlan;
  part("conflict").hidden = !state.changedOnDisk.length;
  part("conflict").firstChild.textContent =
    `${state.changedOnDisk.join(", ")} has changed on disk since it was opened.`;
  part("save-copy").hidden = !state.edited;
  part("reopen").textContent = state.edited ? "Drop my edits and open it again" : "Open it again";
  showProblems(state.problems, goTo);
}

function offerSlots(labels, first) {
  const select = part("now");
  const offered = labels.slice(first - 1);
  if ([...select.options].map((option) => option.text).join() === offered.join()) return;
  select.replaceChildren(...slotOptions(labels, Number(select.value)).slice(first - 1));
}

function showProblems(problems, goTo) {
  const box = part("problems");
  box.hidden = !problems.length;
  box.firstChild.textContent = `${counted(problems.length, "problem")} to mend before planning. ${problems[0]?.text}`;
  const line = (problem) => {
    const where = problem.table && button(problem.where, () => goTo(problem), { className: "link" });
    return element("p", {}, where, " ", problem.text);
  };
  box.lastChild.replaceChildren(...problems.map(line));
}
