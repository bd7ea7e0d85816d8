"""The whole solver-free check of a plan, and its score."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import get_args

from planets.errors import did_you_mean
from planets.plan.case import Case
from planets.plan.check.customers import customer_violations
from planets.plan.check.operators import operator_violations
from planets.plan.check.protection import protection_violations
from planets.plan.check.sittings import sitting_violations
from planets.plan.check.slots import reference_violations, slot_findings
from planets.plan.check.violation import Violation
from planets.plan.model import Action, Plan, Score
from planets.plan.replay.clock import clock_step_violations, misplaced_steps
from planets.plan.replay.precautions import has_positions
from planets.plan.replay.slots import slot_step_findings
from planets.plan.score import clock_score, score
from planets.plan.timeline import Timeline
from planets.plan.timeline.attribution import Attribution
from planets.words import listing

_MOST_MISPLACED = 5  # with the wrong week_start, every step is


@dataclass(frozen=True)
class Verdict:
    """A plan is valid if it has no violations. It has no score if it names things that do not exist."""

    violations: tuple[Violation, ...]
    score: Score | None
    warnings: tuple[str, ...] = ()  # what was not checked, and what is wrong but cannot be helped

    @property
    def valid(self) -> bool:
        return not self.violations


def judge(case: Case, plan: Plan) -> Verdict:
    found, scored = _on_the_clock(case, plan) if case.week.horizon else _in_slots(case, plan)
    warnings = [*_other_week(case, plan), *(_unchecked(case, plan) if scored else ())]
    warnings += [str(each) for each in found if each.warning]
    return Verdict(tuple(each for each in found if not each.warning), scored, tuple(warnings))


def _in_slots(case: Case, plan: Plan) -> tuple[list[Violation], Score | None]:
    if unreadable := list(reference_violations(case, plan)):
        return unreadable, None
    return [*slot_findings(case, plan), *slot_step_findings(case, plan)], score(case, plan)


def _on_the_clock(case: Case, plan: Plan) -> tuple[list[Violation], Score | None]:
    if plan.slots:
        return [Violation("slots", "the plan is in slots, but the week is on the clock.")], None
    timeline, known = Timeline(case, plan.steps or ()), case.week.job_by_id
    unreadable = list(islice(misplaced_steps(timeline), _MOST_MISPLACED))
    if not 0 <= plan.now < case.horizon.minutes:
        unreadable.append(Violation("history", "the plan was made for a time that is not in the horizon."))
    for job in sorted(plan.deferred.keys() - known.keys()):
        unreadable.append(Violation("jobs", f"the week has no job {job}. {did_you_mean(job, known)}".rstrip()))
    if unreadable:
        return unreadable, None
    attribution = Attribution(timeline)
    found = [
        *clock_step_violations(attribution, plan),
        *protection_violations(timeline, plan),
        *operator_violations(attribution, plan),
        *sitting_violations(attribution, plan),
        *customer_violations(attribution, plan),
    ]
    return found, clock_score(timeline, plan.history)


def _other_week(case: Case, plan: Plan) -> Iterator[str]:
    if plan.starts_at not in (None, start := case.week.calendar.start(1)):
        yield f"The plan starts on {plan.starts_at:%Y-%m-%d %H:%M}, but week_start gives {start:%Y-%m-%d %H:%M}."


def _unchecked(case: Case, plan: Plan) -> Iterator[str]:
    """Each thing that a valid plan might be taken to have passed, and was not held to."""
    actions = {step.action for step in plan.steps or ()}
    if plan.rules < 2 and plan.jobs:
        locks = "" if "lock" in actions or case.week.horizon else "locks, tests and earths, "
        yield (
            f'The plan does not claim the rules for signed sheets ("rules": 2), so it is not held to them: {locks}'
            "generation isolated, remote control disabled, earths by position. Plan again for sheets to sign."
        )
    elif "earth" in actions and not has_positions(plan):
        yield (
            'No earth has "positions", so these were not checked: where the earths are, '
            "that remote control is disabled, and that crews are warned."
        )
    known = set(get_args(Action)) - (set() if case.week.horizon else {"trip"})
    if others := sorted(actions - known):
        yield f"Steps of these names were taken for remarks, which change nothing: {listing(others)}."
    if "close" in actions and (sentence := case.fault_levels.unchecked):
        yield sentence
