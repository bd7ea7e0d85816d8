"""planets check"""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planets.commands import Exit, NetworkPath, WeekPath
from planets.words import counted, listing, printable

if TYPE_CHECKING:
    from planets.plan.case import Case
    from planets.plan.model import Plan
    from planets.plan.verdict import Verdict


def run(
    network: NetworkPath,
    week: WeekPath,
    plan_file: Annotated[Path | None, typer.Argument(metavar="[PLAN.json]", help="A plan to judge.")] = None,
    uncertainty: Annotated[
        str | None,
        typer.Option(metavar="10%", help="Also say which slots are safe if each demand may be this far off."),
    ] = None,
) -> None:
    """Validate the inputs; with a plan, check every rule and score it, without the solver."""
    from planets.api import check_plan
    from planets.files.plans.plan_json import read_plan
    from planets.files.reading import read_case
    from planets.network.interval import parse_uncertainty, safety_lines, unsafe_slots
    from planets.plan.validation import case_warnings

    spread = None if uncertainty is None else parse_uncertainty(uncertainty)
    case = read_case(network, week)
    plan = read_plan(plan_file, case.week) if plan_file else None
    verdict = check_plan(case.network, case.week, plan) if plan else None
    lines = [f"Warning: {warning}" for warning in case_warnings(case)]
    lines += _about_plan(plan, verdict) if plan and verdict else [_about_inputs(case)]
    if spread is not None and (verdict is None or verdict.score):
        states, ahead = (
            (plan.slots, case.slots[plan.now - 1 :]) if plan else ([case.network.normal] * len(case.slots), case.slots)
        )
        unsafe = unsafe_slots(case.network, states, {slot: case.limits[slot] for slot in ahead}, spread)
        lines += safety_lines(unsafe, ahead, spread)
    print("\n".join(map(printable, lines)))
    if verdict and not verdict.valid:
        raise typer.Exit(Exit.PLAN_AT_FAULT)


def _about_inputs(case: "Case") -> str:
    sizes = [counted(len(case.network.nodes), "node"), counted(len(case.network.branches), "branch", "branches")]
    sizes += [counted(len(case.week.jobs), "job"), counted(len(case.slots), "slot")]
    return f"The inputs are valid: {listing(sizes)}."


def _about_plan(plan: "Plan", verdict: "Verdict") -> Iterator[str]:
    yield from (f"Fault: {violation}" for violation in verdict.violations)
    if not verdict.valid:
        yield f"The plan is NOT valid: {counted(len(verdict.violations), 'fault')}."
    else:
        yield "The plan is valid, steps included." if plan.steps else "The plan is valid. It has no steps to check."
    if plan.deferred:
        yield f"It leaves out {listing(plan.deferred)}."
    if score := verdict.score:
        weighted = (
            f" ({score.weighted_kwh:,.0f} weighted)" if abs(score.weighted_kwh - score.unserved_kwh) > 0.5 else ""
        )
        yield f"Unserved energy {score.unserved_kwh:,.0f} kWh{weighted}, cost {score.cost:,.10g}."
