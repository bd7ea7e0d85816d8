// The toolbar and the messages above every view, drawn from the server's state.

import { button, counted, element } from "./dom.js";
import { timeField, timeIn } from "./time-field.js";
import { TimeScale } from "./time-scale.js";

const part = (id) => document.getElementById(id);

/** `goTo(problem)` opens the cell at fault. */
export function showStatus(state, goTo) {
  const busy = Boolean(state.run);
  part("plan").disabled = busy;
  if (state.week) offerTimes(state.week.scale, state.replanFrom);
  part("replan").disabled = part("now").disabled = busy || state.replanFrom === null;
  part("undo").disabled = !state.canUndo;
  part("save").textContent = state.unsaved ? "Save" : "Saved";
  part("save").disabled = !state.unsaved;
  part("downloads").hidden = !state.plan;
  part("happened").disabled = !(state.plan && state.week);

  part("progress").hidden = !busy;
  part("progress").querySelector("span").textContent = state.run?.text;
  part("stop").disabled = !state.run?.hasPlan;
  part("conflict").hidden = !state.changedOnDisk.length;
  part("conflict").firstChild.textContent =
    `${state.changedOnDisk.join(", ")} has changed on disk since it was opened.`;
  part("save-copy").hidden = !state.edited;
  part("reopen").textContent = state.edited ? "Drop my edits and open it again" : "Open it again";
  showProblems(part("problems"), `${counted(state.problems.length, "problem")} to mend before planning.`, state.problems, goTo);
  showProblems(part("warnings"), `${counted(state.warnings.length, "warning")}.`, state.warnings, goTo);
}

/** The field keeps what the user has chosen, for as long as the week and the plan's past stay the same. */
function offerTimes(scaleData, first) {
  const [old, offer] = [part("now"), JSON.stringify([scaleData, first])];
  if (old.dataset.offer === offer) return;
  const scale = new TimeScale(scaleData);
  const chosen = Math.max(timeIn(scale, old) || 0, first ?? scale.first);
  const field = timeField(scale, scale.within(chosen), { id: "now", ariaLabel: "Replan from" }, first ?? scale.first);
  field.dataset.offer = offer;
  old.replaceWith(field);
}

function showProblems(box, count, problems, goTo) {
  box.hidden = !problems.length;
  box.firstChild.textContent = `${count} ${problems[0]?.text}`;
  const line = (problem) => {
    const where = problem.table && button(problem.where, () => goTo(problem), { className: "link" });
    return element("p", {}, where, " ", problem.text);
  };
  box.lastChild.replaceChildren(...problems.map(line));
}
