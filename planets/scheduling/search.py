"""The search: rounds of growing effort, each of which sketches dates, polishes the switching and tries for a proof."""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from planets.scheduling.budget import Budget
from planets.scheduling.dates import Options
from planets.scheduling.districts import Districts
from planets.scheduling.drafting import Drafter
from planets.scheduling.formula import total
from planets.scheduling.grid import NORMAL
from planets.scheduling.model import Scope, WeekModel
from planets.scheduling.neighbourhoods import Neighbourhoods
from planets.scheduling.outline import Knowledge, Outline, Surcharge
from planets.scheduling.problem import Draft, Problem
from planets.scheduling.record import Record
from planets.scheduling.routes import RouteMap
from planets.scheduling.studies import Studies
from planets.scheduling.tasks import Task

_PATIENCE_SECONDS = 5.0  # a search with no time limit stops after this long without gain, or as long as it has run
_WHOLE_ROUTES = 6000  # over all slots: the largest whole model worth a try in the first round
_DATE_ATTEMPTS = 5


@dataclass
class _Appetite:
    """How large one kind of neighbourhood is. It grows while such neighbourhoods get solved, and shrinks otherwise."""

    size: float

    def adapt(self, solved: bool) -> None:
        self.size = min(max(self.size * (1.2 if solved else 0.7), 1.0), 1000.0)


class Search:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.record = Record(problem, budget)
        self.stage = "dates"
        districts = Districts(problem)
        self.studies = Studies(problem, districts, budget)
        self.drafter = Drafter(problem, self.studies)
        self._random = Random(budget.seed)
        self._neighbourhoods = Neighbourhoods(self.record, self.studies, self._random)
        self._effort = 1.0
        self._settled: dict[str, object] = {}  # by stage, what it knew when it last ran to the end
        self._moved, self._widened, self._reworked = _Appetite(5), _Appetite(2), _Appetite(2)

    def run(self) -> None:
        while not self._done:
            for stage in (
                self._choose_dates,
                self._narrow,
                self._share_switching,
                self._polish,
                self._bound_cost,
                self._prove,
                self._wander,
            ):
                if not self._done and (self.record.draft or stage == self._choose_dates):
                    stage()
            if self.record.draft is None and self._settled.get("dates") == self.drafter.lessons:
                return
            self._effort *= 2
        if self.record.optimal and self.record.rank.bother:
            self._polish()

    @property
    def _done(self) -> bool:
        record, budget = self.record, self.budget
        patience = max(_PATIENCE_SECONDS, record.improved_at)
        stalled = not budget.strict and record.draft is not None and budget.spent > record.improved_at + patience
        return record.optimal or stalled or not budget.left

    def _slice(self, seconds: float) -> float:
        """Time for one stage, given what it would take on a week of 15 jobs in the first round."""
        return min(seconds * self._effort * max(len(self.problem.tasks) / 15, 1), self.budget.left / 3)

    def outline(self, switching: bool, surcharges: Sequence[Surcharge] = (), options: Options | None = None) -> Outline:
        knowledge = Knowledge(options or self.record.options, self.drafter.cutoffs, surcharges)
        return Outline(self.problem, self.record.draft or self._nothing(), knowledge, switching)

    def _nothing(self) -> Draft:
        """Every job left out that can be: dates that always keep the rules."""
        dates = {job: task.bookings[0] if task.begun else None for job, task in self.problem.tasks.items()}
        return Draft(dates, (NORMAL,) * len(self.problem.case.slots))

    def _choose_dates(self) -> None:
        """Dates with the fewest jobs left out and the least energy lost; again for as long as that teaches anything."""
        self.stage = "dates"
        until = self.budget.spent + self._slice(2)
        for _ in range(_DATE_ATTEMPTS):
            known = self.drafter.lessons
            if self.record.energy_proven or self._done or self._settled.get("dates") == known:
                return
            surcharges = self.drafter.surcharges
            outline = self.outline(switching=False, surcharges=surcharges)
            omissions = [outline.descend(goal, self.budget, self._slice(1)) for goal in outline.goals.omissions]
            energy = outline.descend(outline.goals.energy or outline.goals.cost, self.budget, self._slice(0.5))
            if not self.budget.left:
                return
            self._realise(outline.sketch)
            if all(descent.proven for descent in [*omissions, energy]):
                self._settled["dates"] = known
            if not surcharges and self._same_omissions(outline):
                self.record.bounds.omissions_proven |= all(descent.proven for descent in omissions)
                if outline.goals.energy:
                    self.record.bounds.energy = max(self.record.bounds.energy, energy.bound)
            if self.drafter.lessons == known or (self.record.draft and self.budget.spent > until):
                break
        if self.record.draft and self.drafter.surcharges:
            self._bound_energy()

    def _same_omissions(self, outline: Outline) -> bool:
        left_out = tuple(round(total(goal, outline.formula.hint)) for goal in outline.goals.omissions)
        return left_out == self.record.rank.omissions

    def _realise(self, sketch: Draft) -> None:
        if self.record.draft is None:
            self.record.offer(self.drafter.complete(sketch, quick=True))
        self.studies.allow(self._slice(0.8))
        if draft := self.drafter.complete(sketch):
            self.record.offer(draft)
            self.studies.allow(self._slice(0.8))
            self.drafter.learn(draft)

    def _bound_energy(self) -> None:
        known = len(self.drafter.cutoffs), self.record.rank.omissions
        if self._settled.get("energy bound") != known:
            outline, bounds = self.outline(switching=False), self.record.bounds
            for goal in outline.goals.omissions:
                outline.hold(goal)
            energy = outline.descend(outline.goals.energy, self.budget, self._slice(0.5))
            bounds.energy = max(bounds.energy, energy.bound)
            bounds.omissions_proven |= not any(self.record.rank.omissions)
            self._settled["energy bound"] = known if energy.proven else None

    def _narrow(self) -> None:
        """Find the starts that need lose no more energy than the best draft does. Often they are few."""
        record, surcharges = self.record, self.drafter.surcharges
        known = self.drafter.lessons, record.rank.omissions, record.rank.energy
        if self._settled.get("narrowing") == known:
            return
        outline = self.outline(switching=False, surcharges=surcharges)
        for goal in outline.goals.omissions:
            outline.hold(goal)
        most = total(outline.goals.energy, outline.formula.hint) if surcharges else record.rank.energy
        least = most if surcharges else record.bounds.energy
        record.promising, proven = outline.viable_options(most, least, self.budget, self._slice(1.5))
        if proven:
            self._settled["narrowing"] = known
            if record.bounds.omissions_proven and not surcharges:
                record.options = record.promising

    def _share_switching(self) -> None:
        """Of the promising dates, those with the least waiting and switching."""
        self.stage = "switching"
        record, surcharges = self.record, self.drafter.surcharges
        if self._settled.get("switching") != record.promising:
            outline = self.outline(switching=True, surcharges=surcharges, options=record.promising)
            for goal in [*outline.goals.omissions, outline.goals.energy]:
                outline.hold(goal)
            cost = outline.descend(outline.goals.cost, self.budget, self._slice(1))
            self._settled["switching"] = record.promising if cost.proven else None
            if record.energy_proven and not surcharges and record.promising == record.options:
                record.bounds.cost = max(record.bounds.cost, cost.bound)
            self._realise(outline.sketch)

    def _bound_cost(self) -> None:
        self.stage = "bounding"
        record = self.record
        known = len(self.drafter.cutoffs), record.rank.omissions, record.rank.energy, record.options
        if self._settled.get("cost bound") != known:
            outline = self.outline(switching=True)
            for goal in outline.goals.omissions:
                outline.hold(goal)
            outline.formula.at_most(outline.goals.energy, record.rank.energy)
            cost = outline.descend(outline.goals.cost, self.budget, self._slice(0.7))
            record.bounds.cost = max(record.bounds.cost, cost.bound)
            self._settled["cost bound"] = known if cost.proven else None

    def _polish(self) -> None:
        """The best switching for the dates as they are, district by district."""
        self.stage = "polishing"
        for size, width in ((15, None), (4, 3)):
            for group in self._neighbourhoods.tour(size):
                if self.budget.left and (self.record.rank.bother or not self._done):
                    self._improve(group, moving=True, width=width)

    def _prove(self) -> None:
        """The model with everything free, if it is small enough to stand a chance."""
        problem, record = self.problem, self.record
        most = _WHOLE_ROUTES * self._effort / len(problem.open_slots) / problem.grid.size
        scope, maps = self._neighbourhoods.whole(most), {}
        if most < 2:
            return
        for slot, freedom in scope.freedom.items():
            maps[slot] = RouteMap(problem.passages, freedom, slot, most, strict=True)
            if not maps[slot].complete:
                return
        self.stage = "proving"
        model, seconds = WeekModel(problem, record.best, scope, maps), self._slice(3)
        omissions = [model.descend(goal, self.budget, seconds).proven for goal in model.goals.omissions]
        record.offer(model.draft)
        record.bounds.omissions_proven |= all(omissions)
        if record.energy_proven:
            model.hold(model.goals.energy)
        else:
            energy = model.descend(model.goals.energy, self.budget, seconds)
            record.offer(model.draft)
            record.bounds.energy = max(record.bounds.energy, energy.bound)
        cost = model.descend(model.goals.cost, self.budget, seconds)
        record.offer(model.draft)
        record.bounds.cost = max(record.bounds.cost, cost.bound)

    def _wander(self) -> None:
        """Neighbourhoods at random: moving several jobs, rerouting widely around some, or both around a few."""
        self.stage = "improving"
        hoods, until = self._neighbourhoods, self.budget.spent + self._slice(4) + 0.1
        while self.budget.spent < until and not self._done:
            kind = self._random.choice([self._moved, self._widened, self._reworked])
            size = round(kind.size)
            if kind is self._moved:
                solved = self._improve(hoods.near_in_time(size + 1), moving=True, width=None)
            elif kind is self._widened:
                solved = self._improve(hoods.near_in_network(1 + size // 2), moving=False, width=size)
            else:
                solved = self._improve(hoods.near_in_network(size), moving=True, width=size // 3)
            kind.adapt(solved)

    def _improve(self, tasks: Sequence[Task], moving: bool, width: int | None) -> bool:
        """Solve one neighbourhood of the best draft. Returns whether it was solved to the end."""
        problem, record = self.problem, self.record
        scope: Scope = self._neighbourhoods.scope(tasks, moving, width)
        model = WeekModel(problem, record.best, scope, scope.route_maps(problem))
        goals, seconds = model.goals, 0.4 * self._effort**0.5
        settled = (
            [*(goals.omissions if record.bounds.omissions_proven else []), goals.energy] if record.energy_proven else []
        )
        for goal in settled:
            model.hold(goal)
        open_goals = [*goals.omissions, goals.energy, goals.cost, goals.bother][len(settled) :]
        solved = [model.descend(goal, self.budget, seconds).proven for goal in open_goals]
        self.budget.charge(0.0)
        record.offer(model.draft)
        return all(solved)
