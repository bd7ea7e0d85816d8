"""The search: a first plan, then studies of better outages, then large neighbourhood search until nothing improves."""

from collections.abc import Callable, Iterator, Sequence
from random import Random

from planets.scheduling.budget import Budget
from planets.scheduling.clock.master.constraints import Constraints, Occupancy
from planets.scheduling.clock.master.objective import Objective
from planets.scheduling.clock.outages.bundles import promising_bundles
from planets.scheduling.clock.outages.catalogue import Catalogue
from planets.scheduling.clock.outages.outage import Work
from planets.scheduling.clock.outages.study import Study
from planets.scheduling.clock.outages.timetable import Scheduled, Timetable
from planets.scheduling.clock.search.construction import Construction
from planets.scheduling.clock.search.neighbourhoods import Neighbourhoods
from planets.scheduling.clock.search.starts import Starts

_SIZES = (2, 3, 4, 6, 8)  # outages in a neighbourhood
_SOLVE_SECONDS = 0.3
_PATIENCE = 3  # neighbourhoods for each study, without a gain, before the search ends
_BUNDLES_PER_UNIT = 3


class Search:
    """`schedule` is the best so far. It is None until every job has been tried."""

    def __init__(self, catalogue: Catalogue, constraints: Constraints, budget: Budget) -> None:
        self.catalogue, self.constraints, self.problem, self.budget = catalogue, constraints, catalogue.problem, budget
        self.objective = Objective(self.problem, catalogue.works)
        self.schedule: list[Scheduled] | None = None
        self.stage = "studying outages"
        self._random = Random(budget.seed)
        self.starts = Starts(self.objective)
        self._construction = Construction(catalogue, constraints, self.starts)
        self._neighbourhoods = Neighbourhoods(self._construction, self._random)

    def construct(self, issued: Sequence[Scheduled] = ()) -> None:
        """`issued` are the outages of a previous plan that can stay as they are."""
        self.schedule = self._construction.complete(issued, self.catalogue.works)
        self.budget.on_tick()

    def improve(self, is_best: Callable[[], bool]) -> None:
        for stage in (self._for_the_left_out, self._bundles, self._better_switching, self._until_stalled):
            self.stage = "improving" if stage == self._until_stalled else "trying bundles and other switching"
            for study, size in stage():
                if not self.budget.left or is_best():
                    return
                self._reoptimise(study, size)

    @property
    def _best(self) -> list[Scheduled]:
        return self.schedule or []

    @property
    def _left_out(self) -> list[Study]:
        placed = {work for each in self._best for work in each.outage.works}
        return [self.catalogue.study(unit) for unit in self.catalogue.units if placed.isdisjoint(unit)]

    def _for_the_left_out(self) -> Iterator[tuple[Study, int]]:
        """Other ways to switch it; other times for what is in its way; and one outage with that."""
        for study in self._left_out:
            for more in (list, study.better, study.last_resorts):
                if study in self._left_out and (more() or more is list) and study.fits:
                    yield study, _SIZES[-1]
        for study in self._left_out:
            for other in self._rivals(study):
                if (
                    study in self._left_out
                    and (both := self.catalogue.study(frozenset([*study.works, *other]))).first()
                ):
                    yield both, _SIZES[-1]

    def _rivals(self, study: Study) -> list[tuple[Work, ...]]:
        """The work of the outages that are on while it might be."""
        reach = [
            (t.starts.min() + t.extent.start, t.starts.max() + t.extent.end)
            for t in study.timetables
            if not t.starts.is_empty()
        ]
        rivals = [each for each in self._best if any(a < each.extent.end and each.extent.start < b for a, b in reach)]
        rivals.sort(key=lambda each: (each.timetable.starts.size(), each.outage.works))
        return [each.outage.works for each in rivals[:3] if study.jobs.isdisjoint(each.outage.jobs)]

    def _bundles(self) -> Iterator[tuple[Study, int]]:
        catalogue = self.catalogue
        first = {unit: catalogue.study(unit).timetables for unit in catalogue.units}
        dead = {unit: timetables[0].outage.dead for unit, timetables in first.items() if timetables}
        until = self.budget.spent + self.budget.left / 2
        for bundle in promising_bundles(self.problem, dead, self.budget)[: _BUNDLES_PER_UNIT * len(dead)]:
            if self.budget.spent > until:
                return
            if self._may_gain(catalogue.study(bundle).first()):
                yield catalogue.study(bundle), 1

    def _better_switching(self) -> Iterator[tuple[Study, int]]:
        """For the outages of the plan, those that lose most first."""
        while waiting := [each for each in self._best if not self._study_of(each).is_thorough]:
            study = self._study_of(max(waiting, key=self.objective.price))
            if study.better() or not self.budget.left:
                yield study, 1

    def _until_stalled(self) -> Iterator[tuple[Study, int]]:
        rank, stalled = self.objective.rank(self._best), 0
        while studies := [study for study in self.catalogue.studies.values() if study.fits]:
            if stalled >= _PATIENCE * len(studies):
                return
            wanted = [study for study in self._left_out if study.fits] if self._random.random() < 0.3 else []
            study = self._random.choice(wanted or studies)
            study.better()
            yield study, self._random.choice(_SIZES)
            if (new := self.objective.rank(self._best)) < rank:
                rank, stalled = new, 0
                yield from self._better_switching()
            stalled += 1

    def _may_gain(self, timetables: Sequence[Timetable]) -> bool:
        alone = Occupancy(self.constraints, ())
        return self._construction.best(timetables, alone, soonest=False) is not None

    def _study_of(self, scheduled: Scheduled) -> Study:
        return self.catalogue.study(frozenset(scheduled.outage.works))

    def _reoptimise(self, seed: Study, size: int) -> None:
        works = self._neighbourhoods.around(self._best, seed, size)
        chosen = self._neighbourhoods.model(self._best, works, seed).solve(self.budget, _SOLVE_SECONDS)
        schedule = [*(each for each in self._best if each.outage.works[0] not in works), *chosen]
        if self.objective.rank(schedule) <= self.objective.rank(self._best):
            self.schedule = schedule
        self.budget.on_tick()
