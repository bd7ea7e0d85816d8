"""Minimising goals one after another, each held where it got to."""

from dataclasses import dataclass
from math import fsum, inf

from planets.scheduling.budget import Budget
from planets.scheduling.formula import FALSE, TRUE, Formula, Terms, Values, total
from planets.scheduling.model.objective import is_same
from planets.scheduling.solver import minimise


@dataclass(frozen=True)
class Descent:
    """How minimising one goal went. The bound holds for the formula at hand."""

    bound: float
    proven: bool


class Descender:
    """A formula whose hint is always its best accepted solution so far."""

    def __init__(self) -> None:
        self.formula = Formula()

    def descend(self, goal: Terms, budget: Budget, seconds: float) -> Descent:
        formula, until = self.formula, budget.spent + seconds
        bound = fsum(weight for each, weight in goal if each == TRUE or (each != FALSE and weight < 0))
        proven = is_same(total(goal, formula.hint), bound)
        while not proven and budget.left and budget.spent < until:
            outcome = minimise(formula, goal, budget, until - budget.spent)
            bound = max(bound, outcome.bound) if outcome.bound < inf else bound
            accepted = next((values for values in outcome.solutions if self.accepts(values)), None)
            if accepted is not None and total(goal, accepted) <= total(goal, formula.hint):
                formula.hint = list(accepted)
            proven = outcome.proven and not outcome.impossible and total(goal, formula.hint) <= bound + 1e-6
            if not outcome.solutions or accepted is outcome.solutions[0]:
                break
        self.hold(goal)
        return Descent(min(bound, total(goal, formula.hint)), proven)

    def hold(self, goal: Terms) -> None:
        """Let a goal get no worse than it is in the hint."""
        self.formula.at_most(goal, total(goal, self.formula.hint))

    def accepts(self, values: Values) -> bool:
        """Whether a solution stands. If it does not, this must add constraints that rule it out."""
        return True
