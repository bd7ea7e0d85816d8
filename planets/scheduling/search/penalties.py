"""What drafts teach the outline: cutoffs, which are facts, and surcharges, which are experience."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import inf

from planets.scheduling.reduction.islands import Cutoff
from planets.scheduling.reduction.problem import Draft, Problem
from planets.scheduling.reduction.tasks import Task, ids
from planets.scheduling.search.subproblem import Studies


@dataclass(frozen=True, slots=True)
class Surcharge:
    """What ratings or voltages cost when these jobs are all out in a slot: sections shed, and further energy.

    It is what studies achieved, not what they proved, so an outline with surcharges is a guide and not a bound.
    """

    jobs: frozenset[str]
    slot: int
    sections: frozenset[int] = frozenset()
    kwh: float = 0.0  # infinite if no valid state was found at all


class Lessons:
    def __init__(self, problem: Problem, studies: Studies) -> None:
        self.problem, self.studies, self.grid = problem, studies, problem.grid
        self.version = 0  # changes whenever anything is learnt
        self._cutoffs: dict[Cutoff, None] = {}
        self._surcharges: dict[tuple[frozenset[str], int], Surcharge] = {}
        self._studied: dict[str, int] = {}  # by job, the round of studies in which it was last studied alone
        own = {task: problem.feeders(task.border) for task in problem.tasks.values()}
        for task in own:
            self.note_cutoffs([task])
        for one, other in combinations(own, 2):
            if own[one] & problem.reach[other.id] and own[other] & problem.reach[one.id]:
                self.note_cutoffs([one, other])

    @property
    def cutoffs(self) -> list[Cutoff]:
        return list(self._cutoffs)

    @property
    def surcharges(self) -> list[Surcharge]:
        return list(self._surcharges.values())

    @property
    def unswitchable(self) -> list[str]:
        """The jobs for which, in some slot and company, no valid state was found."""
        return sorted({job for surcharge in self.surcharges if surcharge.kwh == inf for job in surcharge.jobs})

    def note_cutoffs(self, out: Sequence[Task]) -> None:
        known = len(self._cutoffs)
        self._cutoffs.update(dict.fromkeys(self.problem.cutoffs(out)))
        self.version += len(self._cutoffs) > known

    def note_failure(self, out: Sequence[Task], slot: int) -> None:
        culprits = list(out)
        for task in out:
            fewer = [other for other in culprits if other is not task]
            if self.studies.restore(fewer, slot, quick=True) is None:
                culprits = fewer
        self._keep(Surcharge(ids(culprits), slot, kwh=inf))

    def learn(self, draft: Draft) -> None:
        """Put the energy that a valid draft sheds down to the jobs, alone or together, that cause it."""
        problem = self.problem
        for slot in problem.open_slots:
            out, setting = problem.out(draft.dates, slot), draft.settings[slot - 1]
            shed = self.studies.shed(setting, out)
            for group in self._groups(out):
                feeders = frozenset[int]().union(*(problem.reach[task.id] for task in group))
                here = frozenset(section for section in shed if self.grid.feeder_of[section] in feeders)
                self._blame(group, slot, here)

    def _blame(self, group: Sequence[Task], slot: int, shed: frozenset[int]) -> None:
        problem, grid = self.problem, self.grid
        hit = {grid.feeder_of[section] for section in shed}
        for task in group:
            if hit & problem.feeders(task.border):
                self._study_alone(task)
        if len(group) == 1:
            self._lower(group[0], slot, shed)
            return
        alone = (self._surcharges.get((ids([task]), slot)) for task in group)
        foreseen = frozenset[int]().union(*(each.sections for each in alone if each)) - problem.doomed(group)
        unexplained = max(grid.lost_kwh(shed, slot) - grid.lost_kwh(foreseen, slot), 0.0)
        self._keep(Surcharge(ids(group), slot, kwh=unexplained))
        # What does not fit together now will hardly fit under a heavier load.
        for other in problem.open_slots if unexplained else ():
            if grid.lost_kwh(shed, other) >= grid.lost_kwh(shed, slot) and (ids(group), other) not in self._surcharges:
                self._keep(Surcharge(ids(group), other, kwh=unexplained))

    def _study_alone(self, task: Task) -> None:
        """The model studies the heaviest, a middling and the lightest slot. The others borrow what it finds."""
        problem, studies = self.problem, self.studies
        if self._studied.get(task.id) == studies.round or not studies.has_time:
            return
        first = task.id not in self._studied
        self._studied[task.id] = studies.round
        slots = [slot for slot in problem.open_slots if any(slot in outage for outage in task.outages.values())]
        cut_off = problem.cut_off(task)
        slots.sort(key=lambda slot: -self.grid.lost_kwh(cut_off, slot))
        thorough = dict.fromkeys([slots[0], slots[len(slots) // 2], slots[-1]])
        for slot in thorough | dict.fromkeys(slots):
            if setting := studies.restore([task], slot, quick=slot not in thorough):
                if first:
                    self._keep(Surcharge(ids([task]), slot, studies.shed(setting, [task])))
                self._lower(task, slot, studies.shed(setting, [task]))

    def _lower(self, task: Task, slot: int, shed: frozenset[int]) -> None:
        """A job was seen to need no more than this shed."""
        known = self._surcharges.get((ids([task]), slot))
        if known and self.grid.lost_kwh(shed, slot) < self.grid.lost_kwh(known.sections, slot) + known.kwh:
            self._keep(Surcharge(known.jobs, slot, shed))

    def _keep(self, surcharge: Surcharge) -> None:
        key = surcharge.jobs, surcharge.slot
        known = self._surcharges.pop(key, None)
        if surcharge.sections or surcharge.kwh > 1e-6:
            self._surcharges[key] = surcharge
        self.version += known != self._surcharges.get(key)

    def _groups(self, tasks: Iterable[Task]) -> list[list[Task]]:
        """The jobs, grouped by the feeders they lean on."""
        reach = self.problem.reach
        groups: list[list[Task]] = []
        for task in tasks:
            near = [group for group in groups if any(reach[task.id] & reach[other.id] for other in group)]
            groups = [group for group in groups if group not in near]
            groups.append([*(other for group in near for other in group), task])
        return groups
