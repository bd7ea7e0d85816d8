"""The whole solver-free check of a plan, and its score."""

from dataclasses import dataclass

from planets.plan.case import Case
from planets.plan.check import reference_violations, violations
from planets.plan.model import Plan, Score
from planets.plan.replay import step_violations
from planets.plan.score import score
from planets.plan.violation import Violation


@dataclass(frozen=True)
class Verdict:
    """A plan is valid if it has no violations. It has no score if it names things that do not exist."""

    violations: tuple[Violation, ...]
    score: Score | None

    @property
    def valid(self) -> bool:
        return not self.violations


def judge(case: Case, plan: Plan) -> Verdict:
    if unreadable := tuple(reference_violations(case, plan)):
        return Verdict(unreadable, None)
    replayed = step_violations(case, plan) if plan.steps is not None else []
    return Verdict((*violations(case, plan), *replayed), score(case, plan))
