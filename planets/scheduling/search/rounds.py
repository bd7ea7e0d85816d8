"""The search: rounds of doubling effort, until there is a proof, time is up or, with no time limit, progress stalls."""

from planets.scheduling.budget import Budget
from planets.scheduling.reduction.loops import Districts
from planets.scheduling.reduction.problem import Problem
from planets.scheduling.search.incumbent import Record
from planets.scheduling.search.lns import Improver
from planets.scheduling.search.master import Sketcher
from planets.scheduling.search.penalties import Lessons
from planets.scheduling.search.subproblem import Studies

_PATIENCE_SECONDS = 5.0  # it has stalled after this long without gain, or as long as the last gain took to find
_WHOLE_ROUTES = 6000  # over all slots: the largest whole model worth a try in the first round


class Search:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.record = Record(problem, budget)
        self.studies = Studies(problem, Districts(problem), budget)
        self.lessons = Lessons(problem, self.studies)
        self.sketcher = Sketcher(self.record, self.lessons)
        self.improver = Improver(self.record, self.studies)
        self.stage = ""

    def run(self) -> None:
        while not self._done():
            self.stage = "choosing dates"
            self.sketcher.choose_dates(self._slice(1))
            if self.record.draft:
                self._improve()
            elif self.sketcher.exhausted:
                return
            self.studies.round += 1
        if self.record.draft and (self.record.rank.bother or not self.record.energy_proven):
            self.stage = "tidying"
            self.improver.tidy(1.0)

    def _improve(self) -> None:
        sketcher, improver, brief = self.sketcher, self.improver, 0.5 * self._effort**0.5
        stages = {
            "bounding energy": lambda: sketcher.bound_energy(self._slice(0.7)),
            "narrowing starts": lambda: sketcher.narrow(self._slice(2.5)),
            "sharing switching": lambda: sketcher.share_switching(self._slice(1)),
            "polishing": lambda: improver.tour(False, brief, self._done),
            "bounding cost": lambda: sketcher.bound_cost(self._slice(0.7)),
            "rerouting": lambda: improver.tour(True, brief, self._done),
            "proving": lambda: improver.prove(_WHOLE_ROUTES * self._effort, self._slice(3)),
        }
        for name, stage in stages.items():
            if not self._done():
                self.stage = name
                stage()
        self.stage, until = "improving", self.budget.spent + max(self._slice(4), 0.1)
        while self.budget.spent < until and not self._done():
            improver.wander(brief)

    @property
    def _effort(self) -> float:
        return 2.0 ** min(self.studies.round, 20)

    def _done(self) -> bool:
        record, budget = self.record, self.budget
        patience = max(
            _PATIENCE_SECONDS * len(self.problem.open_slots) / len(self.problem.case.slots), record.improved_at
        )
        stalled = not budget.strict and record.draft is not None and budget.spent > record.improved_at + patience
        for_tidying = min(0.1 * budget.seconds, 3.0) if record.draft and not record.energy_proven else 0.0
        return record.optimal or stalled or budget.left <= for_tidying

    def _slice(self, seconds: float) -> float:
        """Time for one stage, given what it would take on a week of 15 jobs in the first round."""
        return min(seconds * self._effort * max(len(self.problem.tasks) / 15, 1), self.budget.left / 3)
