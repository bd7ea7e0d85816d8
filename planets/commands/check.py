"""planets check"""

from pathlib import Path
from typing import Annotated

import typer

from planets.commands import Exit, NetworkPath, WeekPath
from planets.words import counted, listing


def run(
    network: NetworkPath,
    week: WeekPath,
    plan_file: Annotated[Path | None, typer.Argument(metavar="[PLAN.json]", help="A plan to judge.")] = None,
) -> None:
    """Validate the inputs; with a plan, check every rule and score it, without the solver."""
    from planets.api import check_plan
    from planets.files.plan_json import read_plan
    from planets.files.reading import read_case
    from planets.plan.validation import case_warnings
    from planets.report.terminal import printable

    def say(text: object) -> None:
        print(printable(str(text)))

    case = read_case(network, week)
    plan = read_plan(plan_file, case.week) if plan_file else None
    for warning in case_warnings(case):
        say(f"Warning: {warning}")
    if plan is None:
        sizes = [counted(len(case.network.nodes), "node"), counted(len(case.network.branches), "branch", "branches")]
        sizes += [counted(len(case.week.jobs), "job"), counted(len(case.slots), "slot")]
        say(f"The inputs are valid: {listing(sizes)}.")
        return

    verdict = check_plan(case.network, case.week, plan)
    for violation in verdict.violations:
        say(f"Fault: {violation}")
    if not verdict.valid:
        say(f"The plan is NOT valid: {counted(len(verdict.violations), 'fault')}.")
    else:
        say("The plan is valid, steps included." if plan.steps else "The plan is valid. It has no steps to check.")
    if plan.deferred:
        say(f"It leaves out {listing(plan.deferred)}.")
    if score := verdict.score:
        weighted = (
            f" ({score.weighted_kwh:,.0f} weighted)" if abs(score.weighted_kwh - score.unserved_kwh) > 0.5 else ""
        )
        say(f"Unserved energy {score.unserved_kwh:,.0f} kWh{weighted}, cost {score.cost:,.10g}.")
    if not verdict.valid:
        raise typer.Exit(Exit.PLAN_AT_FAULT)
