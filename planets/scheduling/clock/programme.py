"""The steps of all outages in one list, each with its time, its person and its wording."""

from collections.abc import Sequence
from dataclasses import replace

from planets.plan.model import Step
from planets.scheduling.clock.figures import with_figures
from planets.scheduling.clock.master.roster import roster
from planets.scheduling.clock.master.verification import Verification
from planets.scheduling.clock.outages.timetable import Scheduled
from planets.scheduling.clock.problem import ClockProblem, is_trip
from planets.switching.precautions import with_precautions


def programme(verification: Verification, schedule: Sequence[Scheduled], done: Sequence[Step]) -> tuple[Step, ...]:
    """`done` are the steps before a replan. They stay as they are."""
    problem = verification.problem
    worded, operators = verification.worded(schedule), roster(problem, schedule) or {}
    steps, stale = [*done], set[int]()
    for each, k in _in_order(schedule):
        if each.time(k) >= problem.now:
            step, operator = worded.get((each, k), each.outage.steps[k]), operators.get((each, k))
            by = f"operator {operator + 1}" if operator is not None else "protection" if is_trip(step) else "control"
            stale |= set() if (each, k) in worded else {len(steps)}
            steps.append(replace(step, time=problem.horizon.time(each.time(k)), by=by))
    return with_precautions(problem.case, list(with_figures(problem.case, steps, stale)), len(done))


def bare_steps(problem: ClockProblem, schedule: Sequence[Scheduled]) -> list[Step]:
    """Enough to score a schedule."""
    return [replace(each.outage.steps[k], time=problem.horizon.time(each.time(k))) for each, k in _in_order(schedule)]


def _in_order(schedule: Sequence[Scheduled]) -> list[tuple[Scheduled, int]]:
    """By time. Within a minute: the steps that take time, the releases, the other steps, and a trip with its sequel."""
    keys = {}
    for each in sorted(schedule, key=lambda each: (each.extent, each.outage.works)):
        tripped_at = None
        for k, step in enumerate(each.outage.steps):
            tripped_at = each.time(k) if is_trip(step) else tripped_at
            turn = 0 if each.outage.minutes[k] else 1 if step.action == "release" else 2
            keys[each, k] = each.time(k), 3 if each.time(k) == tripped_at else turn
    return sorted(keys, key=keys.__getitem__)
