"""The best solution so far, and what is proven about the best there can be."""

from dataclasses import dataclass
from math import inf

from planets.scheduling.budget import Budget
from planets.scheduling.model.objective import Rank, is_same, rank
from planets.scheduling.reduction.problem import Candidate, Problem
from planets.scheduling.reduction.tasks import Options


@dataclass
class Bounds:
    """Each holds over the whole network, for plans that are no worse than the incumbent in the objectives before it."""

    omissions_proven: bool = False
    energy: float = 0.0
    cost: float = 0.0
    stranded: float = 0.0  # the least energy if no rating or voltage mattered

    def tighten(self, other: "Bounds") -> None:
        self.omissions_proven |= other.omissions_proven
        self.energy, self.cost = max(self.energy, other.energy), max(self.cost, other.cost)


class Incumbent:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.solution: Candidate | None = None
        self.rank = Rank((2**62,), inf, inf, inf)
        self.bounds = Bounds()
        self.options: Options = problem.options
        self.promising: Options = self.options
        self.improved_at = 0.0

    def offer(self, candidate: Candidate | None) -> None:
        """Keep a valid candidate if it is the best so far."""
        if candidate is None or candidate == self.solution or not self.problem.keeps_risk_cap(candidate.dates):
            return
        offered = rank(self.problem, candidate)
        if self.solution is None or offered.beats(self.rank):
            if offered.omissions != self.rank.omissions:
                self.bounds = Bounds(omissions_proven=not any(offered.omissions))
            self.solution, self.rank, self.improved_at = candidate, offered, self.budget.spent
            self.promising = {
                job: list(dict.fromkeys([*some, candidate.dates[job]])) for job, some in self.promising.items()
            }
            self.budget.on_tick()

    @property
    def best(self) -> Candidate:
        assert self.solution is not None
        return self.solution

    @property
    def energy_proven(self) -> bool:
        return self.bounds.omissions_proven and _reaches(self.bounds.energy, self.rank.energy)

    @property
    def optimal(self) -> bool:
        return self.energy_proven and _reaches(self.bounds.cost, self.rank.cost)


def _reaches(bound: float, value: float) -> bool:
    return bound >= value or is_same(bound, value)
