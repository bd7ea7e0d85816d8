"""Parts of the best plan so far to solve again: some jobs, their switches, and more of the network as time allows."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from random import Random

from planets.scheduling.model import Scope
from planets.scheduling.record import Record
from planets.scheduling.routes import Freedom
from planets.scheduling.studies import Studies
from planets.scheduling.tasks import Option, Task

_OPTIONS = 60  # other starts on offer in one neighbourhood, shared among its jobs


class Neighbourhoods:
    def __init__(self, record: Record, studies: Studies, random: Random) -> None:
        self.record, self.studies, self.random = record, studies, random
        self.problem, self.districts = record.problem, studies.districts
        self._live = [task for task in self.problem.tasks.values() if any(map(self._open_part, task.outages.values()))]

    def whole(self, routes_per_block: float) -> Scope:
        """Every job, switch and generator site."""
        problem, grid = self.problem, self.problem.grid
        sites = frozenset(range(len(grid.network.nodes))) if problem.case.week.generators else frozenset()
        settings = self.record.best.settings
        freedom = {slot: Freedom(settings[slot - 1], grid.operable, sites) for slot in problem.open_slots}
        return Scope(freedom, self.record.options, routes_per_block, strict=True)

    def tour(self, size: int) -> Iterator[list[Task]]:
        """All jobs, in groups of neighbours."""
        left = list(self._live)
        self.random.shuffle(left)
        while left:
            group = self._neighbours(left[0], left, size)
            left = [task for task in left if task not in group]
            yield group

    def near_in_network(self, size: int) -> list[Task]:
        return self._neighbours(self._seed(), self._live, size)

    def near_in_time(self, size: int) -> list[Task]:
        """A job, its neighbours, and jobs that hold the crews at some other time it could run."""
        seed = self._seed()
        targets = [
            option
            for option in (self.record.best.dates[seed.id], self.random.choice([*self.record.options[seed.id]]))
            if option
        ]

        def distance(task: Task) -> float:
            booking = self.record.best.dates[task.id]
            gaps = [max(booking.start - t.end, t.start - booking.end, 0) for t in targets if booking]
            return min(gaps, default=0) + 2 * self.random.random()

        group = self._neighbours(seed, self._live, max(size // 3, 1))
        others = sorted((task for task in self._live if task not in group and not task.begun), key=distance)
        return group + others[: size - len(group)]

    def scope(self, tasks: Sequence[Task], moving: bool, width: int | None) -> Scope:
        """`width` also frees the loops of the jobs' ties, and that many more ties; None frees only what is in use."""
        problem = self.problem
        options = {task.id: self._options(task, _OPTIONS // len(tasks)) for task in tasks if moving}
        spans: dict[int, list[int]] = defaultdict(list)
        sites: dict[int, set[int]] = defaultdict(set)
        for task in tasks:
            choices = options.get(task.id, [self.record.best.dates[task.id]])
            slots = sorted({slot for option in choices for slot in self._open_part(task.outages[option])})
            for link in self._links(task, width, len(tasks)):
                spans[link] += slots[:1] + slots[-1:]
            for slot in slots if problem.case.week.generators else ():
                sites[slot] |= self.districts.sites(problem.cut_off(task))
        links: dict[int, set[int]] = defaultdict(set)
        for link, ends in spans.items():
            for slot in range(min(ends, default=1), max(ends, default=0) + 1):
                links[slot].add(link)
        feeders = problem.feeders(link for task in tasks for link in task.border)
        for slot in problem.open_slots:
            links[slot] |= self.districts.related(self.record.best.settings[slot - 1], feeders)
        freedom = {
            slot: Freedom(self.record.best.settings[slot - 1], frozenset(links[slot]), frozenset(sites[slot]))
            for slot in problem.open_slots
            if links[slot]
        }
        return Scope(freedom, options)

    def _links(self, task: Task, width: int | None, company: int) -> frozenset[int]:
        problem, districts, grid = self.problem, self.districts, self.problem.grid
        links = task.border | problem.ties(task) | self.studies.useful[task.id]
        shedding = False
        for slot in self._open_part(task.outages[self.record.best.dates[task.id]]):
            setting = self.record.best.settings[slot - 1]
            links |= districts.related(setting, problem.feeders(task.border))
            shed = self.studies.shed(setting, problem.out(self.record.best.dates, slot))
            shedding |= any(grid.feeder_of[section] in problem.reach[task.id] for section in shed)
        if width is None:
            return links
        ties = districts.widened([link for link in links if grid.is_tie[link]], -(-width // company), self.random)
        may_shed = shedding or problem.case.week.settings.lost_load_cost is not None
        if may_shed:
            feeders = problem.reach[task.id] if width else problem.feeders(task.border)
            links |= districts.shedding_points(s for s, feeder in enumerate(grid.feeder_of) if feeder in feeders)
        return links | districts.transfer_points(ties)

    def _options(self, task: Task, most: int) -> list[Option]:
        current = self.record.best.dates[task.id]
        options = (
            self.record.promising if self.record.energy_proven or self.random.random() < 0.5 else self.record.options
        )
        others = [booking for booking in options[task.id] if booking and booking != current]
        return [current, *self.random.sample(others, min(max(most, 3), len(others)))]

    def _seed(self) -> Task:
        """Any job, but more often one that sheds load or is left out."""
        problem, troubled = self.problem, set[int]()
        for slot in problem.open_slots:
            shed = self.studies.shed(self.record.best.settings[slot - 1], problem.out(self.record.best.dates, slot))
            troubled.update(problem.grid.feeder_of[section] for section in shed)
        weights = [
            4 if self.record.best.dates[task.id] is None or troubled & problem.feeders(task.border) else 1
            for task in self._live
        ]
        return self.random.choices(self._live, weights)[0]

    def _neighbours(self, seed: Task, among: Iterable[Task], size: int) -> list[Task]:
        reach, group = self.problem.reach, [seed]
        feeders, rest = set(reach[seed.id]), [task for task in among if task is not seed]
        while len(group) < size and (near := [task for task in rest if feeders & reach[task.id]]):
            group.append(self.random.choices(near, [len(feeders & reach[task.id]) ** 2 for task in near])[0])
            feeders |= reach[group[-1].id]
            rest.remove(group[-1])
        return group

    def _open_part(self, outage: range) -> range:
        return range(max(outage.start, self.problem.now), min(outage.stop, len(self.problem.case.slots) + 1))
