"""Greedy construction: one job after another, each at the best start that is still free."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush

from planets.scheduling.clock.master.constraints import Constraints, Occupancy
from planets.scheduling.clock.outages.catalogue import Catalogue
from planets.scheduling.clock.outages.timetable import Scheduled, Timetable
from planets.scheduling.clock.problem import ClockProblem
from planets.scheduling.clock.search.starts import Starts
from planets.scheduling.clock.windows import FAR

_ATTEMPTS = 8


class Construction:
    def __init__(self, catalogue: Catalogue, constraints: Constraints, starts: Starts) -> None:
        self.catalogue, self.constraints, self.starts = catalogue, constraints, starts
        self.problem, self.objective = catalogue.problem, starts.objective

    def complete(self, schedule: Sequence[Scheduled], jobs: Iterable[str]) -> list[Scheduled]:
        """The schedule, with as many of these jobs as there is room for."""
        schedule, occupancy = list(schedule), Occupancy(self.constraints, schedule)
        for job in in_order(self.problem, jobs):
            size = len(schedule)
            for work in self.catalogue.works[job]:
                if any(work in each.outage.works for each in schedule):
                    continue
                unit = self.catalogue.unit_of[work]
                found = self._verified(self.catalogue.study(unit).timetables, occupancy, schedule)
                if found is None:
                    del schedule[size:]
                    occupancy = Occupancy(self.constraints, schedule)
                    break
                schedule.append(found)
                occupancy.add(found)
        return schedule

    def best(self, timetables: Iterable[Timetable], occupancy: Occupancy, *, soonest: bool) -> Scheduled | None:
        """By the rules that are known. Work that other work waits for is best done `soonest`."""
        free = {each: starts for each in timetables if not (starts := occupancy.starts(each)).is_empty()}
        if soonest:
            firsts = (Scheduled(each, starts.min()) for each, starts in free.items())
            return min(firsts, key=lambda each: (each.extent.end // 60, self.objective.price(each)), default=None)
        bests = (Scheduled(each, int(self.starts.ranked(each, starts)[0])) for each, starts in free.items())
        return min(bests, key=self.objective.price, default=None)

    def _verified(
        self, timetables: Sequence[Timetable], occupancy: Occupancy, schedule: list[Scheduled]
    ) -> Scheduled | None:
        if not timetables or not self._may_follow(timetables[0], occupancy):
            return None
        works = timetables[0].outage.works
        awaited = any(not work.ends_job or self.problem.successors[work.job] for work in works)
        for _ in range(_ATTEMPTS):
            found = self.best(timetables, occupancy, soonest=awaited)
            if found is None or not self.constraints.failures([*schedule, found]):
                return found
        return None

    def _may_follow(self, timetable: Timetable, occupancy: Occupancy) -> bool:
        """Whether the jobs that it comes `after` are in the plan."""
        works = [work for each in (Scheduled(timetable, 0), *occupancy.outages) for work in each.outage.works]
        ended = {work.job for work in works if work.ends_job}
        return all(ended.issuperset(self.problem.job(work.job).after) for work in timetable.outage.works)


def in_order(problem: ClockProblem, jobs: Iterable[str]) -> Iterator[str]:
    """Each after those that it waits for; and else the least free and the most urgent first."""
    position = {job: k for k, job in enumerate(jobs)}
    sorter = TopologicalSorter({job: position.keys() & problem.predecessors[job] for job in position})
    with suppress(CycleError):  # the jobs before a cycle still come out, and those in it cannot be done
        sorter.prepare()
    ready: list[tuple[tuple[bool, int, int, int], str]] = []
    while True:
        for job in sorter.get_ready():
            own, dates = problem.job(job), problem.dates(job)
            due = FAR if dates.is_empty() else dates.max()
            heappush(ready, ((problem.fixed_start(job) is None, due, own.priority, position[job]), job))
        if not ready:
            return
        yield (job := heappop(ready)[1])
        sorter.done(job)
