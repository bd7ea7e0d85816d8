// The parts of a report that are a document: links to the board, the programme's two orders, and printing.

/** `on` has `job(id)` and `step(number)` for the links, and `print()` to get the figures ready for paper. */
export function enliven(root, on) {
  root.onclick = ({ target }) => {
    const { job, step, print } = target.dataset;
    if (job) on.job(job);
    if (step) on.step(Number(step));
    if (step) root.querySelector("#board").scrollIntoView({ block: "nearest" });
    if (target.hash?.startsWith("#sheet-")) showSheet(root, target.hash);
    if (target.name === "by") root.querySelector("#programme").dataset.by = target.value;
    if (print) {
      document.body.dataset.printing = print;
      target.closest(".sheet")?.classList.add("chosen");
      window.print();
    }
  };

  let folded = [];
  window.onbeforeprint = () => {
    folded = [...folded, ...root.querySelectorAll("details:not([open])")];
    for (const each of folded) each.open = true;
    on.print();
  };
  window.onafterprint = () => {
    for (const each of folded.splice(0)) each.open = false;
    root.querySelector(".sheet.chosen")?.classList.remove("chosen");
    delete document.body.dataset.printing;
  };
}

function showSheet(root, selector) {
  root.querySelector("[name=by][value=outage]")?.click();
  root.querySelector(selector)?.setAttribute("open", "");
}

export function enlivenPlan(root, board) {
  enliven(root, {
    job: (id) => board.selectJob(id),
    step: (number) => board.stepper.show(number),
    print() {
      board.gantt.drawForPaper();
      board.map.drawForPaper();
    },
  });
}
