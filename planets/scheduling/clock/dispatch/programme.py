"""The steps of all outages in one list, each with its time, its person and its wording."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from planets.plan.model import Step
from planets.scheduling.clock.dispatch.roster import roster
from planets.scheduling.clock.master.verification import Verification
from planets.scheduling.clock.outages.timetable import Scheduled
from planets.scheduling.clock.problem import ClockProblem, is_trip
from planets.switching.precautions import with_precautions


def programme(verification: Verification, schedule: Sequence[Scheduled], done: Sequence[Step]) -> tuple[Step, ...]:
    """`done` are the steps before a replan. They stay as they are."""
    problem = verification.problem
    worded, operators = verification.worded(schedule), roster(problem, schedule) or {}
    steps = []
    for each, k in _in_order(schedule):
        if each.time(k) >= problem.now:
            step, operator = worded.get((each, k), each.outage.steps[k]), operators.get((each, k))
            by = f"operator {operator + 1}" if operator is not None else "protection" if is_trip(step) else "control"
            steps.append(replace(step, time=problem.horizon.time(each.time(k)), by=by))
    return with_precautions(problem.case, [*done, *steps], len(done))


def bare_steps(problem: ClockProblem, schedule: Sequence[Scheduled]) -> list[Step]:
    """Enough to score a schedule."""
    return [replace(each.outage.steps[k], time=problem.horizon.time(each.time(k))) for each, k in _in_order(schedule)]


def _in_order(schedule: Sequence[Scheduled]) -> Iterator[tuple[Scheduled, int]]:
    """By time. At the same minute, the steps that take no time come last, and a release before a permit."""

    def key(each: Scheduled, k: int) -> tuple[int, int]:
        step = each.outage.steps[k]
        return each.time(k), 0 if each.outage.minutes[k] else 3 if is_trip(
            step
        ) else 1 if step.action == "release" else 2

    ordered = sorted(schedule, key=lambda each: (each.extent, each.outage.works))
    return iter(sorted(((each, k) for each in ordered for k in range(len(each.outage.steps))), key=lambda s: key(*s)))
