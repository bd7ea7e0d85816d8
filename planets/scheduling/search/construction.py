"""From the outline's sketch to a valid draft, slot by slot."""

from collections import defaultdict

from planets.scheduling.reduction.network import NORMAL, Setting
from planets.scheduling.reduction.problem import Draft
from planets.scheduling.reduction.tasks import Task, ids
from planets.scheduling.search.penalties import Lessons


class Drafter:
    def __init__(self, lessons: Lessons) -> None:
        self.lessons, self.problem, self.studies = lessons, lessons.problem, lessons.studies
        self._worked: dict[frozenset[str], dict[int, Setting]] = defaultdict(dict)  # by the jobs out, and by slot
        self._studied: dict[tuple[frozenset[str], int], int] = {}  # in which round of studies

    def complete(self, sketch: Draft, quick: bool = False) -> Draft | None:
        """A valid draft on the sketch's dates, if one is found. `quick` does without the model, and may shed more."""
        settings = list(self.problem.previous[: self.problem.now - 1])
        for slot in self.problem.open_slots:
            if not (quick or self.studies.budget.left):
                return None
            out = self.problem.out(sketch.dates, slot)
            self.lessons.note_cutoffs(out)
            setting = self._setting(out, slot, sketch.settings[slot - 1], settings[-1] if settings else NORMAL, quick)
            if setting is None:
                self.lessons.note_failure(out, slot)
                return None
            settings.append(setting)
        return Draft(sketch.dates, tuple(settings))

    def remember(self, draft: Draft) -> None:
        """Keep a valid draft's settings, to try them again wherever the same jobs are out."""
        for slot in self.problem.open_slots:
            self._worked[ids(self.problem.out(draft.dates, slot))][slot] = draft.settings[slot - 1]

    def _setting(self, out: list[Task], slot: int, suggested: Setting, last: Setting, quick: bool) -> Setting | None:
        studies, grid, previous = self.studies, self.problem.grid, self.problem.previous[slot - 1]
        if studies.admits(suggested, out, slot) and not studies.shed(suggested, out):
            return suggested
        worked, key = self._worked[ids(out)], (ids(out), slot)
        choices = [each for each in dict.fromkeys([previous, *worked.values()]) if studies.admits(each, out, slot)]
        like = Setting(suggested.off or last.off | previous.off)
        if found := studies.restore(out, slot, like, quick or self._studied.get(key) == studies.round):
            choices.append(found)
        if not quick and studies.has_time:
            self._studied[key] = studies.round

        def burden(setting: Setting) -> tuple[float, int]:
            return round(grid.lost_kwh(grid.dead(setting), slot), 6), len(setting.off)

        if choices:
            worked[slot] = min(choices, key=burden)
        return worked.get(slot)
