"""The CP-SAT model of the week: a Boolean for each candidate, which is a timetable at a start.

Choosing candidates chooses the bundles, the ways to switch them and their times all at once.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, product

import numpy as np

from planets.scheduling.boolean_model import FALSE, TRUE, Literal, Terms, Values, holds, total
from planets.scheduling.budget import Budget
from planets.scheduling.clock.master.constraints import Occupancy
from planets.scheduling.clock.master.objective import PRIORITIES, Objective
from planets.scheduling.clock.master.resources import Resource
from planets.scheduling.clock.outages.outage import Work
from planets.scheduling.clock.outages.timetable import Scheduled, Timetable
from planets.scheduling.clock.windows import profile
from planets.scheduling.model.lexicographic import LexicographicModel


class WeekModel(LexicographicModel):
    """Places some `works` among the `fixed` outages, starting from the `current` choice. Each candidate fits alone."""

    def __init__(
        self,
        objective: Objective,
        fixed: Occupancy,
        works: Sequence[Work],
        current: Sequence[Scheduled],
        candidates: Iterable[Scheduled],
    ) -> None:
        super().__init__()
        self.objective, self.problem, self.fixed, self.constraints = (
            objective,
            objective.problem,
            fixed,
            fixed.constraints,
        )
        self.chosen = {each: self.model.flag(each in current) for each in dict.fromkeys([*current, *candidates])}
        self._by_timetable: defaultdict[Timetable, list[Scheduled]] = defaultdict(list)
        for each in self.chosen:
            self._by_timetable[each.timetable].append(each)
        placed = {work.job for each in current for work in each.outage.works}
        self.done = {job: self.model.flag(job in placed) for job in dict.fromkeys(work.job for work in works)}

        self._each_work_once(works)
        self._after_the_jobs_it_needs()
        self._no_clashes(combinations(self._by_timetable, 2))
        self._resources_within_capacity()

    def solve(self, budget: Budget, seconds: float) -> list[Scheduled]:
        """`seconds` is for each objective in turn. The answer is never worse than the current choice."""
        for objective in self._objectives():
            if any(weight for _, weight in objective):
                self.minimise(objective, budget, seconds)
        return self._read(self.model.hint)

    def accepts(self, values: Values) -> bool:
        """The load flow and the sequencer try the outages at their times. What fails is ruled out."""
        chosen = self._read(values)
        failures = self.constraints.failures([*self.fixed.outages[len(self.constraints.committed) :], *chosen])
        for failure in failures:
            culprits = [each for each in failure if each in chosen]
            self.model.clause(*(~self.chosen[each] for each in culprits))
            timetables = [each for each in self._by_timetable if any(each.outage is c.outage for c in culprits)]
            for timetable in timetables:
                starts = self.fixed.starts(timetable)
                for each in self._by_timetable[timetable]:
                    if not (starts.contains(each.start) or self.model.hinted(self.chosen[each])):
                        self.model.clause(~self.chosen[each])
            self._no_clashes(combinations(timetables, 2))
        return not failures

    def _each_work_once(self, works: Sequence[Work]) -> None:
        """A job is done in all its parts, or in none."""
        doing = defaultdict(list)
        for each, chosen in self.chosen.items():
            for work in each.outage.works:
                doing[work].append(chosen)
        for work in works:
            self.model.exactly_one([~self.done[work.job], *doing[work]])

    def _after_the_jobs_it_needs(self) -> None:
        """A job that comes `after` another is done only if the other is."""
        ended = {work.job for each in self.fixed.outages for work in each.outage.works if work.ends_job}
        placed = {work.job for each in self.fixed.outages if not each.outage.committed for work in each.outage.works}
        for (first, then), stated in self.problem.precedences.items():
            if stated and (then in self.done or (then in placed and first in self.done)):
                self.model.implies(self.done.get(then, TRUE), self.done.get(first, TRUE if first in ended else FALSE))

    def _no_clashes(self, pairs: Iterable[tuple[Timetable, Timetable]]) -> None:
        """A candidate, and those that clash with it and do some one work, are a clique."""
        cliques: defaultdict[tuple[Scheduled, Work], list[Literal]] = defaultdict(list)
        for one, other in pairs:
            if set(one.outage.works).isdisjoint(other.outage.works) and (
                clashes := self.constraints.clashes(one, other)
            ):
                for a, b in product(self._by_timetable[one], self._by_timetable[other]):
                    hinted = self.model.hinted(self.chosen[a]) and self.model.hinted(self.chosen[b])
                    if not hinted and any(start <= b.start - a.start < end for start, end in clashes):
                        cliques[a, other.outage.works[0]].append(self.chosen[b])
        for (each, _), others in cliques.items():
            self.model.at_most_one([self.chosen[each], *others])

    def _resources_within_capacity(self) -> None:
        uses = defaultdict[Resource, list[tuple[int, int, float, Scheduled]]](list)
        for each in self.chosen:
            for resource, own in self.constraints.resources.uses(each.timetable).items():
                uses[resource] += [(each.start + start, each.start + end, units, each) for start, end, units in own]
        for resource, held in uses.items():
            for active, room in self._peaks(resource, held):
                most: dict[Work, float] = {}
                for each, units in active.items():
                    most[each.outage.works[0]] = max(units, most.get(each.outage.works[0], 0))
                if len(most) > 1 and sum(most.values()) > room + 1e-9:
                    terms = [(self.chosen[each], units) for each, units in active.items()]
                    self.model.at_most(terms, max(room, total(terms, self.model.hint)))  # an issued plan may be tighter

    def _peaks(
        self, resource: Resource, uses: Sequence[tuple[int, int, float, Scheduled]]
    ) -> Iterator[tuple[Mapping[Scheduled, float], float]]:
        """Just before each fall in the use of a resource: the candidates that hold it, and what is left for them."""
        everyone = [*uses, *((*use, None) for use in profile(self.fixed.uses[resource]))]
        events = [(use[rises == 0], rises, n) for n, use in enumerate(everyone) for rises in (0, 1)]
        active: dict[Scheduled | None, float] = {}
        rising, capacity = False, self.constraints.resources.capacity(resource)
        for _, rises, n in sorted(events):
            _, _, units, holder = everyone[n]
            if rises:
                active[holder] = units
            elif rising and len(active) > 1:
                yield {each: held for each, held in active.items() if each}, capacity - active.get(None, 0)
            if not rises:
                del active[holder]
            rising = bool(rises)

    def _objectives(self) -> Iterator[Terms]:
        for priority in PRIORITIES:
            yield [(~done, 1) for job, done in self.done.items() if self.problem.job(job).priority == priority]
        revisions, loss, cost = Terms(), Terms(), self._shared_risk()
        for timetable, own in self._by_timetable.items():
            prices = self.objective.prices(timetable, np.array([each.start for each in own]))
            for terms, weights in zip((revisions, loss, cost), prices, strict=True):
                terms += zip((self.chosen[each] for each in own), weights.tolist(), strict=True)
        yield from (revisions, loss, cost)

    def _shared_risk(self) -> Terms:
        if not self.problem.settings.risk_cost:
            return []
        pairs = (p for p in combinations(self.chosen, 2) if set(p[0].outage.works).isdisjoint(p[1].outage.works))
        return [
            (self.model.if_all(self.chosen[one], self.chosen.get(other, TRUE)), price)
            for one, other in (*pairs, *product(self.chosen, self.fixed.outages))
            if (price := self.objective.risk_between(one, other))
        ]

    def _read(self, values: Values) -> list[Scheduled]:
        return [each for each, chosen in self.chosen.items() if holds(chosen, values)]
