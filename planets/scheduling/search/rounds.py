"""The search: rounds of doubling effort, until there is a proof, time is up or, with no time limit, progress stalls."""

from planets.scheduling.budget import Budget
from planets.scheduling.reduction.loops import TieLoops
from planets.scheduling.reduction.problem import Problem
from planets.scheduling.search.incumbent import Incumbent
from planets.scheduling.search.lns import NeighbourhoodSearch
from planets.scheduling.search.master import MasterProblem
from planets.scheduling.search.penalties import CutPool
from planets.scheduling.search.subproblem import SlotSubproblem

_STALL_SECONDS = 5.0  # it has stalled after this long without gain, or as long as the last gain took to find
_WHOLE_ROUTES = 6000  # over all slots: the largest whole model worth a try in the first round


class Search:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.incumbent = Incumbent(problem, budget)
        self.subproblem = SlotSubproblem(problem, TieLoops(problem), budget)
        self.pool = CutPool(problem, self.subproblem)
        self.master = MasterProblem(self.incumbent, self.pool)
        self.lns = NeighbourhoodSearch(self.incumbent, self.subproblem)
        self.stage = ""  # until it runs

    def run(self) -> None:
        self.stage = "choosing dates"
        while not self._done():
            self.stage = "choosing dates"
            self.master.choose_dates(self._slice(1))
            if self.incumbent.solution:
                self._improve()
            elif self.master.exhausted:
                return
            self.subproblem.round += 1
        if self.incumbent.solution and (self.incumbent.rank.tie_break or not self.incumbent.energy_proven):
            self.stage = "tidying"
            self.lns.clean_up(1.0)

    def _improve(self) -> None:
        master, lns, brief = self.master, self.lns, 0.5 * self._effort**0.5
        stages = {
            "restoring supply": lambda: lns.restore_again(self._slice(6)),
            "bounding energy": lambda: master.bound_energy(self._slice(0.7)),
            "narrowing starts": lambda: master.reduce_domains(self._slice(2.5)),
            "sharing switching": lambda: master.minimise_cost(self._slice(1)),
            "polishing": lambda: lns.sweep(False, brief, self._done),
            "bounding cost": lambda: master.bound_cost(self._slice(3 if self.incumbent.energy_proven else 1)),
            "rerouting": lambda: lns.sweep(True, brief, self._done),
            "proving": lambda: lns.solve_whole(_WHOLE_ROUTES * self._effort, self._slice(3)),
        }
        for name, stage in stages.items():
            if not self._done():
                self.stage = name
                stage()
        self.stage, until = "improving", self.budget.spent + max(self._slice(4), 0.1)
        while self.budget.spent < until and not self._done():
            lns.step(brief)

    @property
    def _effort(self) -> float:
        return 2.0 ** min(self.subproblem.round, 20)

    def _done(self) -> bool:
        incumbent, budget = self.incumbent, self.budget
        patience = max(
            _STALL_SECONDS * len(self.problem.open_slots) / len(self.problem.case.slots), incumbent.improved_at
        )
        stalled = (
            not budget.strict and incumbent.solution is not None and budget.spent > incumbent.improved_at + patience
        )
        for_tidying = min(0.1 * budget.seconds, 3.0) if incumbent.solution and not incumbent.energy_proven else 0.0
        return incumbent.optimal or stalled or budget.left <= for_tidying

    def _slice(self, seconds: float) -> float:
        """Time for one stage, given what it would take on a week of 15 jobs in the first round."""
        return min(seconds * self._effort * max(len(self.problem.tasks) / 15, 1), self.budget.left / 3)
