"""The whole solver-free check of a plan, and its score."""

from collections.abc import Iterator
from dataclasses import dataclass

from planets.errors import did_you_mean
from planets.plan.attribution import Attribution
from planets.plan.case import Case
from planets.plan.check.customers import customer_violations
from planets.plan.check.operators import operator_violations
from planets.plan.check.protection import protection_violations
from planets.plan.check.sittings import sitting_violations
from planets.plan.check.slots import reference_violations, violations
from planets.plan.model import Plan, Score
from planets.plan.replay.clock import clock_step_violations, misplaced_steps
from planets.plan.replay.precautions import has_positions
from planets.plan.replay.slots import slot_step_findings
from planets.plan.score import clock_score, score
from planets.plan.timeline import Timeline
from planets.plan.violation import Violation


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
    warnings = [*_unchecked(plan), *(str(each) for each in found if each.warning)] if scored else []
    return Verdict(tuple(each for each in found if not each.warning), scored, tuple(warnings))


def _in_slots(case: Case, plan: Plan) -> tuple[list[Violation], Score | None]:
    if unreadable := list(reference_violations(case, plan)):
        return unreadable, None
    return [*violations(case, plan), *slot_step_findings(case, plan)], score(case, plan)


def _on_the_clock(case: Case, plan: Plan) -> tuple[list[Violation], Score | None]:
    if plan.slots:
        return [Violation("slots", "the plan is in slots, but the week is on the clock.")], None
    timeline, known = Timeline(case, plan.steps or ()), case.week.job_by_id
    unreadable = list(misplaced_steps(timeline))
    for job in sorted(plan.deferred.keys() - known.keys()):
        unreadable.append(Violation("jobs", f"the week has no job {job}. {did_you_mean(job, known)}".rstrip()))
    if unreadable:
        return unreadable, None
    attribution = Attribution(timeline)
    found = [
        *clock_step_violations(attribution, plan),
        *protection_violations(timeline, plan.now),
        *operator_violations(attribution, plan),
        *sitting_violations(attribution, plan),
        *customer_violations(attribution, plan),
    ]
    return found, clock_score(timeline, plan.history)


def _unchecked(plan: Plan) -> Iterator[str]:
    if plan.rules < 2:
        yield (
            'The plan does not claim the rules for signed sheets ("rules": 2), so it is not held to them: '
            "generation isolated, remote control disabled, earths by position. Plan again for sheets to sign."
        )
    elif not has_positions(plan) and any(step.action == "earth" for step in plan.steps or ()):
        yield (
            'No earth has "positions", so these were not checked: where the earths are, '
            "that remote control is disabled, and that crews are warned."
        )
