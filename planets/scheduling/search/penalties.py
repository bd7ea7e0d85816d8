"""What the subproblems add to the master problem: islands, which are valid cuts, and penalties, which only guide."""

from collections.abc import Collection, Iterable, Sequence
from itertools import combinations
from math import inf
from sys import maxsize

from planets.scheduling.boolean_model import total
from planets.scheduling.model.flows import FlowRelaxation
from planets.scheduling.reduction.cuts import Cut, Penalty, Shortfall, separate
from planets.scheduling.reduction.islands import Island
from planets.scheduling.reduction.network import SwitchState
from planets.scheduling.reduction.problem import Candidate, Problem
from planets.scheduling.reduction.tasks import Dates, Task, ids
from planets.scheduling.search.subproblem import SlotSubproblem

_SHORTFALL_SECONDS, _SHORTFALL_GAP = 2.0, 0.03


class CutPool:
    def __init__(self, problem: Problem, subproblem: SlotSubproblem) -> None:
        self.problem, self.subproblem, self.grid = problem, subproblem, problem.grid
        self._changes = 0
        self._islands: dict[Island, None] = {}
        self.cuts: dict[Cut, None] = {}
        self._shortfalls: dict[tuple[frozenset[str], int], tuple[Shortfall, int]] = {}  # and when to try again
        self._penalties: dict[tuple[frozenset[str], int], Penalty] = {}
        self._solved_in: dict[str, int] = {}  # by job, the round in which it was last solved alone
        own = {task: problem.feeders(task.border) for task in problem.tasks.values()}
        for task in own:
            self.note_islands([task])
        for one, other in combinations(own, 2):
            if own[one] & problem.reach[other.id] and own[other] & problem.reach[one.id]:
                self.note_islands([one, other])
                if problem.policies.risk:
                    problem.policies.risk.learn(ids([one, other]))

    @property
    def version(self) -> int:
        """It grows whenever anything is learnt."""
        return self._changes + (risk.size if (risk := self.problem.policies.risk) else 0)

    @property
    def islands(self) -> list[Island]:
        return list(self._islands)

    @property
    def penalties(self) -> list[Penalty]:
        return list(self._penalties.values())

    @property
    def unswitchable(self) -> list[str]:
        """The jobs for which, in some slot and company, no valid state was found."""
        return sorted({job for penalty in self.penalties if penalty.kwh == inf for job in penalty.jobs})

    def note_islands(self, out: Sequence[Task]) -> None:
        known = len(self._islands)
        self._islands.update(dict.fromkeys(self.problem.islands(out)))
        self._changes += len(self._islands) > known

    @property
    def shortfalls(self) -> list[Shortfall]:
        return [shortfall for shortfall, _ in self._shortfalls.values() if shortfall.kwh > len(shortfall.feeders)]

    def add_cuts(self, state: SwitchState, slot: int, dead: Collection[int]) -> bool:
        """Against a state that the relaxation suggests. Returns whether any is new."""
        known = len(self.cuts)
        self.cuts.update(dict.fromkeys(separate(self.problem, state, slot, dead)))
        return len(self.cuts) > known

    def add_shortfalls(self, dates: Dates) -> bool:
        """Prove what the jobs must shed on these dates, alone and with their neighbours. Returns whether any did."""
        problem, before = self.problem, self.shortfalls
        if not problem.sure_equivalents or problem.case.week.generators:
            return False
        for slot in problem.open_slots:
            out = problem.out(dates, slot)
            for task in out:
                if (ids([task]), slot) in self._penalties:
                    self._prove_shortfall([task], slot)
            explained = {each.jobs for each in self.shortfalls if each.slot == slot}
            for group in self._groups(out):
                if len(group) > 1 and not any(ids([task]) in explained for task in group):
                    self._prove_shortfall(group, slot)
        return self.shortfalls != before

    def _prove_shortfall(self, out: Sequence[Task], slot: int) -> None:
        problem, subproblem = self.problem, self.subproblem
        known, again = self._shortfalls.get((ids(out), slot), (None, 0))
        if again > subproblem.round or not subproblem.has_time:
            return
        state = subproblem.restore(out, slot, quick=True)
        if not (state and subproblem.shed(state, out)):
            return
        feeders = problem.with_neighbours(frozenset[int]().union(*(problem.reach[task.id] for task in out)))
        flows = FlowRelaxation(problem, out, slot, feeders, state)
        seconds = _SHORTFALL_SECONDS * (1 + subproblem.round)
        least = flows.minimise(flows.energy, subproblem.budget, seconds, _SHORTFALL_GAP).bound
        settled = least >= (1 - 2 * _SHORTFALL_GAP) * total(flows.energy, flows.model.hint)
        shortfall = Shortfall(ids(out), slot, feeders, max(least, known.kwh if known else 0.0))
        self._shortfalls[ids(out), slot] = shortfall, maxsize if settled else subproblem.round + 1

    def note_failure(self, out: Sequence[Task], slot: int) -> None:
        culprits = list(out)
        for task in out:
            fewer = [other for other in culprits if other is not task]
            if self.subproblem.restore(fewer, slot, quick=True) is None:
                culprits = fewer
        self._keep(Penalty(ids(culprits), slot, kwh=inf))

    def add_penalties(self, candidate: Candidate) -> None:
        """Put the energy that a valid candidate sheds down to the jobs, alone or together, that cause it."""
        problem = self.problem
        for slot in self.subproblem.worst_first(candidate):
            out, state = problem.out(candidate.dates, slot), candidate.states[slot - 1]
            shed = self.subproblem.shed(state, out)
            for group in self._groups(out):
                feeders = frozenset[int]().union(*(problem.reach[task.id] for task in group))
                here = frozenset(section for section in shed if self.grid.feeder_of[section] in feeders)
                self._attribute(group, slot, here)

    def _attribute(self, group: Sequence[Task], slot: int, shed: frozenset[int]) -> None:
        problem, grid = self.problem, self.grid
        hit = {grid.feeder_of[section] for section in shed}
        for task in group:
            if hit & problem.feeders(task.border):
                self._solve_alone(task)
        if len(group) == 1:
            self._lower(group[0], slot, shed)
            return
        alone = (self._penalties.get((ids([task]), slot)) for task in group)
        foreseen = frozenset[int]().union(*(each.sections for each in alone if each)) - problem.unreachable(group)
        unexplained = max(grid.lost_kwh(shed, slot) - grid.lost_kwh(foreseen, slot), 0.0)
        self._keep(Penalty(ids(group), slot, kwh=unexplained))
        # What does not fit together now will hardly fit under a heavier load.
        for other in problem.open_slots if unexplained else ():
            if grid.lost_kwh(shed, other) >= grid.lost_kwh(shed, slot) and (ids(group), other) not in self._penalties:
                self._keep(Penalty(ids(group), other, kwh=unexplained))

    def _solve_alone(self, task: Task) -> None:
        """The model solves the heaviest, a middling and the lightest slot. The others borrow what it finds."""
        problem, subproblem = self.problem, self.subproblem
        if self._solved_in.get(task.id) == subproblem.round or not subproblem.has_time:
            return
        first = task.id not in self._solved_in
        self._solved_in[task.id] = subproblem.round
        slots = [slot for slot in problem.open_slots if any(slot in outage for outage in task.outages.values())]
        cut_off = problem.cut_off(task)
        slots.sort(key=lambda slot: -self.grid.lost_kwh(cut_off, slot))
        thorough = dict.fromkeys([slots[0], slots[len(slots) // 2], slots[-1]])
        for slot in thorough | dict.fromkeys(slots):
            if state := subproblem.restore([task], slot, quick=slot not in thorough):
                if first:
                    self._keep(Penalty(ids([task]), slot, subproblem.shed(state, [task])))
                self._lower(task, slot, subproblem.shed(state, [task]))

    def _lower(self, task: Task, slot: int, shed: frozenset[int]) -> None:
        """A job was seen to need no more than this shed."""
        known = self._penalties.get((ids([task]), slot))
        if known and self.grid.lost_kwh(shed, slot) < self.grid.lost_kwh(known.sections, slot) + known.kwh:
            self._keep(Penalty(known.jobs, slot, shed))

    def _keep(self, penalty: Penalty) -> None:
        key = penalty.jobs, penalty.slot
        known = self._penalties.pop(key, None)
        if penalty.sections or penalty.kwh > 1e-6:
            self._penalties[key] = penalty
        self._changes += known != self._penalties.get(key)

    def _groups(self, tasks: Iterable[Task]) -> list[list[Task]]:
        """The jobs, grouped by the feeders they lean on."""
        reach = self.problem.reach
        groups: list[list[Task]] = []
        for task in tasks:
            near = [group for group in groups if any(reach[task.id] & reach[other.id] for other in group)]
            groups = [group for group in groups if group not in near]
            groups.append([*(other for group in near for other in group), task])
        return groups
