"""From dates to a valid draft, learning on the way what the outline did not know."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from math import inf

from planets.scheduling.cutoffs import Cutoff
from planets.scheduling.grid import NORMAL, Setting
from planets.scheduling.outline import Surcharge
from planets.scheduling.problem import Draft, Problem
from planets.scheduling.studies import Studies
from planets.scheduling.tasks import Task


class Drafter:
    def __init__(self, problem: Problem, studies: Studies) -> None:
        self.problem, self.studies = problem, studies
        self._cutoffs: dict[Cutoff, None] = {}
        self._surcharges: dict[tuple[frozenset[str], int], float] = {}
        self._worked: dict[frozenset[str], dict[int, Setting]] = defaultdict(dict)
        self._studied: set[tuple[frozenset[str], int]] = set()
        tasks = list(problem.tasks.values())
        for task in tasks:
            self._note_cutoffs([task])
        for one, other in combinations(tasks, 2):
            if (
                problem.feeders(one.border) & problem.reach[other.id]
                and problem.feeders(other.border) & problem.reach[one.id]
            ):
                self._note_cutoffs([one, other])

    @property
    def cutoffs(self) -> list[Cutoff]:
        return list(self._cutoffs)

    @property
    def surcharges(self) -> list[Surcharge]:
        return [Surcharge(jobs, slot, kwh) for (jobs, slot), kwh in self._surcharges.items() if kwh > 1e-9]

    @property
    def lessons(self) -> int:
        return len(self._cutoffs) + len(self._surcharges)

    def complete(self, sketch: Draft, quick: bool = False) -> Draft | None:
        """A valid draft on the sketch's dates, if one is found. `quick` does without the model, and may shed more."""
        settings = list(self.problem.previous[: self.problem.now - 1])
        for slot in self.problem.open_slots:
            out = self.problem.out(sketch.dates, slot)
            self._note_cutoffs(out)
            setting = self._setting(out, slot, sketch.settings[slot - 1], settings[-1] if settings else NORMAL, quick)
            if setting is None:
                self._note_failure(out, slot)
                return None
            settings.append(setting)
        return Draft(sketch.dates, tuple(settings))

    def learn(self, draft: Draft) -> None:
        """Put the energy that a draft sheds down to the jobs, alone or together, that cause it."""
        problem, grid = self.problem, self.problem.grid
        for slot in problem.open_slots:
            out = problem.out(draft.dates, slot)
            shed = self.studies.shed(draft.settings[slot - 1], out)
            for group in self._groups(out):
                feeders = frozenset[int]().union(*(problem.reach[task.id] for task in group))
                if here := [section for section in shed if grid.feeder_of[section] in feeders]:
                    self._blame(group, slot, here)

    def remember(self, draft: Draft) -> None:
        """Keep a valid draft's settings, to try them again wherever the same jobs are out."""
        for slot in self.problem.open_slots:
            self._worked[_ids(self.problem.out(draft.dates, slot))][slot] = draft.settings[slot - 1]

    def _setting(self, out: list[Task], slot: int, suggested: Setting, last: Setting, quick: bool) -> Setting | None:
        studies, grid, previous = self.studies, self.problem.grid, self.problem.previous[slot - 1]
        if studies.admits(suggested, out, slot) and not studies.shed(suggested, out):
            return suggested
        worked = self._worked[_ids(out)]
        choices = [each for each in dict.fromkeys([previous, *worked.values()]) if studies.admits(each, out, slot)]
        like = Setting(suggested.off or last.off | previous.off)
        if found := studies.restore(out, slot, like, quick or (_ids(out), slot) in self._studied):
            choices.append(found)
        if not quick and studies.has_time:
            self._studied.add((_ids(out), slot))
        if choices:
            worked[slot] = min(
                choices, key=lambda each: (round(grid.lost_kwh(grid.dead(each), slot), 6), len(each.off))
            )
        return worked.get(slot)

    def _blame(self, group: Sequence[Task], slot: int, shed: list[int]) -> None:
        problem, grid = self.problem, self.problem.grid
        hit = {grid.feeder_of[section] for section in shed}
        for task in group:
            if hit & problem.feeders(task.border):
                self._study_alone(task)
        jobs = _ids(group)
        known = sum(kwh for (some, at), kwh in self._surcharges.items() if at == slot and some < jobs)
        if len(jobs) > 1 and (unexplained := grid.lost_kwh(shed, slot) - known) > 1e-6:
            self._surcharges[jobs, slot] = unexplained
            # What does not fit together now will hardly fit under a heavier load.
            for other in problem.open_slots:
                if grid.lost_kwh(shed, other) >= grid.lost_kwh(shed, slot):
                    self._surcharges.setdefault((jobs, other), unexplained)

    def _study_alone(self, task: Task) -> None:
        """The model studies the heaviest, a middling and the lightest slot. The others borrow what it finds."""
        problem, grid, key = self.problem, self.problem.grid, frozenset([task.id])
        slots = [slot for slot in problem.open_slots if any(slot in outage for outage in task.outages.values())]
        if (key, slots[0]) in self._surcharges or not self.studies.has_time:
            return
        cut_off = problem.cut_off(task)
        slots.sort(key=lambda slot: -grid.lost_kwh(cut_off, slot))
        studied = dict.fromkeys([slots[0], slots[len(slots) // 2], slots[-1]])
        for slot in studied | dict.fromkeys(slots):
            setting = self.studies.restore([task], slot, quick=slot not in studied)
            self._surcharges[key, slot] = grid.lost_kwh(self.studies.shed(setting, [task]), slot) if setting else inf

    def _note_failure(self, out: list[Task], slot: int) -> None:
        culprits = out
        for task in out:
            fewer = [other for other in culprits if other is not task]
            if self.studies.restore(fewer, slot, quick=True) is None:
                culprits = fewer
        self._surcharges[_ids(culprits), slot] = inf

    def _note_cutoffs(self, tasks: Sequence[Task]) -> None:
        self._cutoffs.update(dict.fromkeys(self.problem.cutoffs(tasks)))

    def _groups(self, tasks: Sequence[Task]) -> list[list[Task]]:
        """The jobs, grouped by the feeders they lean on."""
        reach = self.problem.reach
        groups: list[list[Task]] = []
        for task in tasks:
            near = [group for group in groups if any(reach[task.id] & reach[other.id] for other in group)]
            groups = [group for group in groups if group not in near]
            groups.append([*(other for group in near for other in group), task])
        return groups


def _ids(tasks: Sequence[Task]) -> frozenset[str]:
    return frozenset(task.id for task in tasks)
