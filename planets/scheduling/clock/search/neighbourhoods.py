"""Neighbourhoods: some work that is planned afresh while the rest stays, and the candidates for it."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from random import Random

from planets.scheduling.clock.master.constraints import Occupancy
from planets.scheduling.clock.master.model import WeekModel
from planets.scheduling.clock.outages.outage import Work
from planets.scheduling.clock.outages.study import Study
from planets.scheduling.clock.outages.timetable import Scheduled
from planets.scheduling.clock.search.construction import Construction, in_order

_CANDIDATES = 300  # about, in one model
_MOST_TIMETABLES = 40


class Neighbourhoods:
    def __init__(self, construction: Construction, random: Random) -> None:
        self.construction, self.random = construction, random
        self.catalogue, self.constraints = construction.catalogue, construction.constraints
        self.problem, self.starts, self.objective = construction.problem, construction.starts, construction.objective

    def around(self, schedule: Sequence[Scheduled], seed: Study, size: int) -> list[Work]:
        """The work of one study, and that of about `size` outages which have most to do with it."""
        outage_of = {work: each for each in schedule for work in each.outage.works}
        free: dict[Work, None] = {}

        def release(work: Work) -> None:
            if work not in free:
                free[work] = None
                for other in (*self.catalogue.works[work.job], *self.catalogue.unit_of[work]):
                    release(other)
                for other in outage_of[work].outage.works if work in outage_of else ():
                    release(other)

        for work in seed.works:
            release(work)
        sources = [self._sharing(seed), self._in_the_way(schedule, seed), self._in_sequence(seed.works)]
        while sources and len({outage_of.get(work, work) for work in free}) < size:
            source = self.random.choice(sources)
            if (other := next(source, None)) is None:
                sources.remove(source)
            else:
                release(other)
        return sorted(free)

    def model(self, schedule: Sequence[Scheduled], works: Sequence[Work], seed: Study) -> WeekModel:
        current = [each for each in schedule if each.outage.works[0] in works]
        rest = [each for each in schedule if each not in current]
        fixed, studies = Occupancy(self.constraints, rest), self.catalogue.within(works)
        timetables = [each for study in studies for each in study.timetables]
        if len(timetables) > _MOST_TIMETABLES:
            wanted = [*seed.timetables, *(each.timetable for each in current)]
            timetables = list(dict.fromkeys([*wanted, *self.random.sample(timetables, _MOST_TIMETABLES)]))
        free = {each: starts for each in timetables if not (starts := fixed.starts(each)).is_empty()}
        windows = max(_CANDIDATES // (3 * len(free) or 1) - 1, 1)
        candidates = [one for each in free for one in self.starts.sample(each, free[each], windows, self.random)]
        return WeekModel(self.objective, fixed, works, current, [*candidates, *self._packed(rest, studies, seed)])

    def _packed(self, rest: Sequence[Scheduled], studies: Sequence[Study], seed: Study) -> Iterator[Scheduled]:
        """A greedy answer, in a random order. Its outages follow each other to the minute, as samples seldom do."""
        jobs = sorted({work.job for study in studies for work in study.works})
        order = self.random.sample(studies, len(studies))
        if soonest := self.random.random() < 0.3:
            position = {job: k for k, job in enumerate(in_order(self.problem, self.random.sample(jobs, len(jobs))))}
            order.sort(key=lambda study: min((position.get(work.job, 0), work.part) for work in study.works))
        occupancy, placed = Occupancy(self.constraints, rest), set[Work]()
        for study in order if soonest else (seed, *order):
            if placed.isdisjoint(study.works) and (
                found := self.construction.best(study.timetables, occupancy, soonest=soonest)
            ):
                placed.update(study.works)
                occupancy.add(found)
                yield found

    def _sharing(self, seed: Study) -> Iterator[Work]:
        """Work that might share an outage with it."""
        studies = [study for work in seed.works for study in self.catalogue.containing(work)]
        return (work for study in self.random.sample(studies, len(studies)) for work in study.works)

    def _in_sequence(self, works: Iterable[Work]) -> Iterator[Work]:
        """Work that it waits for, or that waits for it, and so on."""
        jobs = [work.job for work in works]
        for job in jobs:
            for other in (*self.problem.successors[job], *self.problem.predecessors[job]):
                if other not in jobs:
                    jobs.append(other)
                    yield from self.catalogue.works.get(other, ())

    def _in_the_way(self, schedule: Collection[Scheduled], seed: Study) -> Iterator[Work]:
        """The work that is nearest in time to one of its good starts, were there no other outage. Then the left out."""
        alone = Occupancy(self.constraints, ())
        free = [(each, starts) for each in seed.timetables if not (starts := alone.starts(each)).is_empty()]
        if free:
            timetable, starts = self.random.choice(free)
            ranked = self.starts.ranked(timetable, starts)
            wanted = Scheduled(timetable, int(ranked[int(len(ranked) * self.random.random() ** 3)])).extent
            for each in sorted(schedule, key=lambda each: abs(sum(each.extent) - sum(wanted))):
                yield each.outage.works[0]
        placed = {work for each in schedule for work in each.outage.works}
        yield from (work for work in self.catalogue.unit_of if work not in placed)
