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
        typer.Option(metavar="10%", help="Also say when the network is safe if each demand may be this far off."),
    ] = None,
) -> None:
    """Validate the inputs; with a plan, check every rule and score it, without the solver."""
    from planets.api import check_plan
    from planets.files.plans.plan_json import read_plan
    from planets.files.reading import read_case
    from planets.network.interval import parse_uncertainty
    from planets.plan.check.uncertainty import uncertainty_lines
    from planets.plan.validation import case_warnings

    spread = None if uncertainty is None else parse_uncertainty(uncertainty)
    case = read_case(network, week)
    plan = read_plan(plan_file, case.week) if plan_file else None
    verdict = check_plan(case.network, case.week, plan) if plan else None
    lines = [f"Warning: {warning}" for warning in case_warnings(case)]
    lines += _about_plan(case, plan, verdict) if plan and verdict else [_about_inputs(case)]
    if spread is not None and (verdict is None or verdict.score):
        lines += uncertainty_lines(case, plan, spread)
    print("\n".join(map(printable, lines)))
    if verdict and not verdict.valid:
        raise typer.Exit(Exit.PLAN_AT_FAULT)


def _about_inputs(case: "Case") -> str:
    sizes = [counted(len(case.network.nodes), "node"), counted(len(case.network.branches), "branch", "branches")]
    length = (
        counted(case.horizon.days, "day") + " on the clock" if case.week.horizon else counted(len(case.slots), "slot")
    )
    sizes += [counted(len(case.week.jobs), "job"), length]
    return f"The inputs are valid: {listing(sizes)}."


def _about_plan(case: "Case", plan: "Plan", verdict: "Verdict") -> Iterator[str]:
    yield from (f"Warning: {warning}" for warning in verdict.warnings)
    yield from (f"Note: {note}" for note in plan.notes if note not in verdict.warnings)
    if plan.history and verdict.score:
        when = case.horizon.label(plan.now) if case.week.horizon else f"slot {plan.now}"
        yield f"Note: This is a replan. What comes before {when} has happened: it is scored, but not judged."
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
        minutes = "" if score.customer_minutes is None else f", {score.customer_minutes:,.0f} customer-minutes"
        yield f"Unserved energy {score.unserved_kwh:,.0f} kWh{weighted}{minutes}, cost {round(score.cost, 2):,.10g}."
        if (stated := plan.score) and abs(stated.unserved_kwh - score.unserved_kwh) + abs(
            stated.cost - score.cost
        ) > 0.5:
            figures = f"{stated.unserved_kwh:,.0f} kWh and cost {round(stated.cost, 2):,.10g}"
            yield f"The file says {figures}: it or the inputs have changed since it was planned."
