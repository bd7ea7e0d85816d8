"""Minimising objectives one after another, each held where it got to."""

from dataclasses import dataclass
from math import fsum, inf

from planets.scheduling.boolean_model import FALSE, TRUE, BooleanModel, Terms, Values, total
from planets.scheduling.budget import Budget
from planets.scheduling.model.objective import is_same
from planets.scheduling.solver import minimise


@dataclass(frozen=True)
class Minimum:
    """How minimising one objective went. The bound holds for the model at hand."""

    bound: float
    proven: bool


class LexicographicModel:
    """A model whose hint is always its best accepted solution so far."""

    def __init__(self) -> None:
        self.model = BooleanModel()

    def minimise(
        self, objective: Terms, budget: Budget, seconds: float, gap: float = 0.0, least: float = -inf
    ) -> Minimum:
        """It stops within `gap` of its bound, as a share, or on reaching `least`, which is a bound already known."""
        model, until = self.model, budget.spent + seconds
        bound = fsum(weight for each, weight in objective if each == TRUE or (each != FALSE and weight < 0))
        proven = is_same(total(objective, model.hint), bound := max(bound, least))
        while not proven and budget.left and budget.spent < until:
            outcome = minimise(model, objective, budget, until - budget.spent, gap, least)
            bound = max(bound, outcome.bound) if outcome.bound < inf else bound
            accepted = next((values for values in outcome.solutions if self.accepts(values)), None)
            if accepted is not None and total(objective, accepted) <= total(objective, model.hint):
                model.hint = list(accepted)
            proven = outcome.proven and not outcome.impossible and total(objective, model.hint) <= bound + 1e-6
            if not outcome.solutions or accepted is outcome.solutions[0]:
                break
        self.hold(objective)
        return Minimum(min(bound, total(objective, model.hint)), proven)

    def hold(self, objective: Terms) -> None:
        """Let an objective get no worse than it is in the hint."""
        self.model.at_most(objective, total(objective, self.model.hint))

    def accepts(self, values: Values) -> bool:
        """Whether a solution stands. If it does not, this must add constraints that rule it out."""
        return True
