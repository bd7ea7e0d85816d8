"""All the timetables that the week's model may choose from, and the work that they must cover between them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import ceil

from scipy.cluster.hierarchy import DisjointSet

from planets.scheduling.budget import Budget
from planets.scheduling.clock.outages.bundles import Bundle
from planets.scheduling.clock.outages.outage import Work
from planets.scheduling.clock.outages.splitting import SHORTEST_SITTING, in_parts, longest_shift
from planets.scheduling.clock.outages.states import StateSearch
from planets.scheduling.clock.outages.study import Study
from planets.scheduling.clock.outages.timetable import Timetable

_SPLITS_TRIED = 8


class Catalogue:
    """A unit is the least that an outage can do: one work, or those of jobs that must run together."""

    def __init__(self, states: StateSearch, budget: Budget) -> None:
        self.states, self.problem, self.budget = states, states.problem, budget
        self.units: list[Bundle] = []
        self.unit_of: dict[Work, Bundle] = {}
        self.works: dict[str, list[Work]] = {}  # of each job, in order
        self.studies: dict[Bundle, Study] = {}
        self._containing: defaultdict[Work, list[Study]] = defaultdict(list)

    def add(self, works: Mapping[str, Sequence[Work]], issued: Iterable[Timetable]) -> None:
        """The work of each job is studied alone, unless a previous plan has `issued` a timetable that still fits."""
        groups, known = DisjointSet(works), set[Work]()
        for pair in self.problem.case.together:
            if works.keys() >= set(pair):
                groups.merge(*pair)
        for timetable in issued:
            self.study(frozenset(timetable.outage.works)).timetables.append(timetable)
            known.update(timetable.outage.works if timetable.starts.contains(0) else ())
        for group in sorted(sorted(group) for group in groups.subsets()):
            parts = [frozenset(part) for part in zip(*(works[job] for job in group), strict=False)]
            for unit in (
                unit for part in parts for unit in ([part] if part <= known else self._units(part, len(parts)))
            ):
                self.units.append(unit)
                for work in unit:
                    self.unit_of[work] = unit
                    self.works.setdefault(work.job, []).append(work)
            self.budget.on_tick()
        self.studies = {bundle: study for bundle, study in self.studies.items() if bundle <= self.unit_of.keys()}

    def study(self, bundle: Bundle) -> Study:
        if bundle not in self.studies:
            self.studies[bundle] = study = Study(self.states, sorted(bundle), self.budget)
            for work in study.works:
                self._containing[work].append(study)
        return self.studies[bundle]

    def containing(self, work: Work) -> list[Study]:
        return [study for study in self._containing[work] if frozenset(study.works) in self.studies]

    def within(self, works: Iterable[Work]) -> list[Study]:
        """The studies of nothing but some of this work."""
        allowed = set(works)
        studies = dict.fromkeys(study for work in sorted(allowed) for study in self._containing[work])
        return [study for study in studies if allowed.issuperset(study.works)]

    def _units(self, whole: Bundle, parts: int) -> list[Bundle]:
        """A job whose area may be made live between sittings is split, if need be, into the fewest parts that fit."""
        work, *others = whole
        study = self.study(whole)
        study.first()
        usable = [timetable.outage for timetable in study.timetables if not timetable.starts.is_empty()]
        keeps_customers_off = all(len(outage.sittings) > 1 and outage.cuts_customers for outage in usable)
        if others or parts > 1 or self.problem.job(work.job).split != "restore" or not keeps_customers_off:
            return [whole]
        fewest = max(ceil(work.minutes / max(longest_shift(self.problem, work.job), 1)), 2)
        for count in range(fewest, work.minutes // SHORTEST_SITTING + 1)[:_SPLITS_TRIED]:
            units = [frozenset([part]) for part in in_parts(work, count)]
            if all(map(self._fits_in_one_sitting, units)):
                return units
        return [whole]

    def _fits_in_one_sitting(self, unit: Bundle) -> bool:
        timetables = self.study(unit).first()
        return any(len(each.outage.sittings) == 1 and not each.starts.is_empty() for each in timetables)
