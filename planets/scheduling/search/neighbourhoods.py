"""Parts of the incumbent to solve again: some jobs, their switches, and as much more as there is room for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from random import Random

from planets.scheduling.model.week import Scope
from planets.scheduling.reduction.routes import FreeSwitches
from planets.scheduling.reduction.tasks import Option, Task
from planets.scheduling.search.incumbent import Incumbent
from planets.scheduling.search.subproblem import SlotSubproblem

_OTHER_STARTS = 60  # on offer in one neighbourhood, shared among its jobs
_OWN_TIES = 8  # of one job's ties, where the network is so meshed that it has more

Spans = dict[int, list[int]]  # for each link, the slots in which it is needed


@dataclass(frozen=True)
class Neighbourhood:
    tasks: Sequence[Task]
    moving: bool = True
    width: int | None = None  # None frees only the switches in use; a number frees their loops, and so many more ties
    room: float = float("inf")  # for those further switches, counted once for each slot
    routes_per_block: float = 6
    slot: int | None = None  # the only one that may change


class Neighbourhoods:
    def __init__(self, incumbent: Incumbent, subproblem: SlotSubproblem, random: Random) -> None:
        self.incumbent, self.subproblem, self.random = incumbent, subproblem, random
        self.problem, self.loops, self.grid = incumbent.problem, subproblem.loops, incumbent.problem.grid
        self._live = [task for task in self.problem.tasks.values() if any(map(self._ahead, task.outages.values()))]

    def sweep(self, size: int) -> Iterator[list[Task]]:
        """All jobs, in groups of neighbours."""
        left = self.random.sample(self._live, len(self._live))
        while left:
            group = self._neighbours(left[0], left, size)
            left = [task for task in left if task not in group]
            yield group

    def near_in_network(self, size: int) -> list[Task]:
        return self._neighbours(self._seed(), self._live, size)

    def near_in_time(self, size: int) -> list[Task]:
        """A job, its neighbours, and jobs that hold the crews now or at some other time it could run."""
        seed, dates = self._seed(), self.incumbent.best.dates
        targets = [each for each in (dates[seed.id], self.random.choice([*self.incumbent.options[seed.id]])) if each]

        def distance(task: Task) -> float:
            booking = dates[task.id]
            gaps = [max(booking.start - each.end, each.start - booking.end, 0) for each in targets if booking]
            return min(gaps, default=0) + 2 * self.random.random()

        group = self._neighbours(seed, self._live, max(size // 3, 1))
        others = sorted((task for task in self._live if task not in group and not task.begun), key=distance)
        return group + others[: size - len(group)]

    def shedders(self) -> list[tuple[Task, int]]:
        """Each job and slot in which customers near the job are dead, though they might have had supply."""
        problem, candidate, found = self.problem, self.incumbent.best, []
        for slot in problem.open_slots:
            out = problem.out(candidate.dates, slot)
            hit = {self.grid.feeder_of[section] for section in self.subproblem.shed(candidate.states[slot - 1], out)}
            found += [(task, slot) for task in out if hit & problem.reach[task.id]]
        return found

    def whole(self, routes_per_block: float) -> Scope:
        """Every job, switch and generator site."""
        problem, states = self.problem, self.incumbent.best.states
        sites = frozenset(range(len(self.grid.network.nodes))) if problem.case.week.generators else frozenset()
        free = {slot: FreeSwitches(states[slot - 1], self.grid.operable, sites) for slot in problem.open_slots}
        return Scope(free, self.incumbent.options, routes_per_block, strict=True)

    def scope(self, neighbourhood: Neighbourhood) -> Scope:
        problem, candidate = self.problem, self.incumbent.best
        options = {
            task.id: self._options(task, len(neighbourhood.tasks))
            for task in neighbourhood.tasks
            if neighbourhood.moving
        }
        shedders = {task for task, _ in self.shedders()} if neighbourhood.width is not None else set()
        needed: Spans = defaultdict(list)
        further: Spans = defaultdict(list)
        sites: dict[int, set[int]] = defaultdict(set)
        for task in neighbourhood.tasks:
            outages = (self._ahead(task.outages[option]) for option in options.get(task.id, [candidate.dates[task.id]]))
            slots = (
                [neighbourhood.slot] if neighbourhood.slot else sorted({slot for outage in outages for slot in outage})
            )
            links = self._in_use(task)
            if neighbourhood.width is not None:
                more = -(-neighbourhood.width // len(neighbourhood.tasks))
                ties = self.loops.widened([link for link in links if self.grid.is_tie[link]], more, self.random)
                links |= ties
                for link in self.loops.transfer_points(ties) | self._shedding_points(task, ties, task in shedders):
                    further[link] += slots
            for link in links:
                needed[link] += slots
            for slot in slots if problem.case.week.generators else ():
                sites[slot] |= self._sites(task)

        freed = self._by_slot(needed, further, neighbourhood.room)
        feeders = problem.feeders(link for task in neighbourhood.tasks for link in task.border)
        for slot in [neighbourhood.slot] if neighbourhood.slot else problem.open_slots:
            freed[slot] |= self.loops.related(candidate.states[slot - 1], feeders)
        familiar = frozenset[int]().union(*(state.off for state in candidate.states))
        free = {
            slot: FreeSwitches(candidate.states[slot - 1], frozenset(links), frozenset(sites[slot]), familiar)
            for slot, links in freed.items()
            if links
        }
        return Scope(free, options, neighbourhood.routes_per_block)

    def _by_slot(self, needed: Spans, further: Spans, room: float) -> dict[int, set[int]]:
        """A link is free from its first need to its last, so that it can be left as it is between two jobs."""
        free: dict[int, set[int]] = defaultdict(set)
        for link in [*needed, *self.random.sample(sorted(further), len(further))]:
            slots = needed.get(link, []) + further.get(link, [])
            if slots and (link in needed or room > 0):
                span = range(min(slots), max(slots) + 1)
                room -= 0 if link in needed else len(span)
                for slot in span:
                    free[slot].add(link)
        return free

    def _in_use(self, task: Task) -> frozenset[int]:
        """The job's border and ties, and what has been switched for it."""
        problem, candidate = self.problem, self.incumbent.best
        ties = sorted(problem.ties(task))
        links = task.border.union(self.random.sample(ties, min(len(ties), _OWN_TIES)), self.subproblem.useful[task.id])
        for slot in self._ahead(task.outages[candidate.dates[task.id]]):
            for state in (candidate.states[slot - 1], problem.previous[slot - 1]):
                links |= self.loops.related(state, problem.feeders(task.border)) & self.grid.operable
        return links

    def _sites(self, task: Task) -> frozenset[int]:
        """With those in use in other slots, so that a generator can stay where it is."""
        grid, cut_off = self.grid, self.problem.cut_off(task)
        placed = {unit for state in self.incumbent.best.states for unit in state.generators}
        return self.loops.sites(cut_off) | {grid.network.node_index[u.node] for u in placed if grid.site(u) in cut_off}

    def _shedding_points(self, task: Task, ties: Iterable[int], sheds: bool) -> frozenset[int]:
        """Switches off the loops only serve to drop load."""
        if not sheds and self.problem.case.week.settings.lost_load_cost is None:
            return frozenset()
        feeders = self.problem.feeders(task.border.union(ties))
        return self.loops.shedding_points(s for s, feeder in enumerate(self.grid.feeder_of) if feeder in feeders)

    def _options(self, task: Task, company: int) -> list[Option]:
        incumbent, current = self.incumbent, self.incumbent.best.dates[task.id]
        options = incumbent.promising if incumbent.energy_proven or self.random.random() < 0.5 else incumbent.options
        others = [booking for booking in options[task.id] if booking and booking != current]
        return [current, *self.random.sample(others, min(max(_OTHER_STARTS // company, 3), len(others)))]

    def _seed(self) -> Task:
        """Any job, but more often one that sheds load or is left out."""
        troubled = {task for task, _ in self.shedders()}
        weights = [4 if task in troubled or self.incumbent.best.dates[task.id] is None else 1 for task in self._live]
        return self.random.choices(self._live, weights)[0]

    def _neighbours(self, seed: Task, among: Iterable[Task], size: int) -> list[Task]:
        reach, group = self.problem.reach, [seed]
        feeders, rest = set(reach[seed.id]), [task for task in among if task is not seed]
        while len(group) < size and (near := [task for task in rest if feeders & reach[task.id]]):
            group.append(self.random.choices(near, [len(feeders & reach[task.id]) ** 2 for task in near])[0])
            feeders |= reach[group[-1].id]
            rest.remove(group[-1])
        return group

    def _ahead(self, outage: range) -> range:
        return range(max(outage.start, self.problem.now), min(outage.stop, len(self.problem.case.slots) + 1))
