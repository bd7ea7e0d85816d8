"""Which jobs may be worth one outage between them. The savings are estimates; a study gives the true ones."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from heapq import heapreplace, nlargest
from math import floor

from planets.scheduling.boolean_model import BooleanModel, holds
from planets.scheduling.budget import Budget
from planets.scheduling.clock.outages.outage import Work
from planets.scheduling.clock.outages.splitting import longest_shift
from planets.scheduling.clock.problem import ClockProblem
from planets.scheduling.clock.windows import common, fitting
from planets.scheduling.solver import minimise

Bundle = frozenset[Work]

_LARGEST = 12
_KEPT_PER_JOB = 3  # of each size
_SWITCHING_MINUTES = 35  # for which customers are off beyond the work itself
_SHARED_SECTION = 1e-6  # a rate of loss, so that jobs which cut nobody off still save their switching


def promising_bundles(problem: ClockProblem, dead: Mapping[Bundle, frozenset[int]], budget: Budget) -> list[Bundle]:
    """Unions of the keys of `dead`, which gives the sections that each cuts off.

    First come those that between them save the most, and then the others by what they save for each job.
    """
    estimate = _Estimate(problem, dead)
    savings: dict[Bundle, float] = {}
    grown = list(dead)
    for _ in range(_LARGEST - 1):
        unions = dict.fromkeys(bundle | unit for bundle in grown for unit in estimate.neighbours(bundle))
        found = {bundle: estimate.saving(bundle) for bundle in unions if bundle not in savings and budget.left}
        grown = nlargest(_KEPT_PER_JOB * len(dead), (b for b in found if found[b] > 0), key=found.__getitem__)
        savings |= {bundle: found[bundle] for bundle in grown}
    best = _best_packing(savings, budget)
    return sorted(savings, key=lambda bundle: (bundle not in best, -savings[bundle] / len(bundle)))


class _Estimate:
    def __init__(self, problem: ClockProblem, dead: Mapping[Bundle, frozenset[int]]) -> None:
        self.problem = problem
        self._unit_of = {work: unit for unit in dead for work in unit}
        self._windows = {work.job: problem.window(work.job) for work in self._unit_of}
        self._shift = {work.job: longest_shift(problem, work.job) for work in self._unit_of}
        cut_by, sections = defaultdict[int, set[Work]](set), defaultdict(list)
        for unit, own in dead.items():
            for section in own:
                cut_by[section] |= unit
        for section, works in cut_by.items():
            sections[frozenset(works)].append(section)
        # For each work, each set of works with which it has some customers in common, and their rate of loss.
        self._shared: defaultdict[Work, dict[Bundle, float]] = defaultdict(dict)
        for sharers, own_sections in sections.items():
            for work in sharers:
                self._shared[work][sharers] = problem.loss.mean_rate(own_sections) + _SHARED_SECTION

    def neighbours(self, bundle: Bundle) -> list[Bundle]:
        jobs = {work.job for work in bundle}
        near = {
            other for work in bundle for sharers in self._shared[work] for other in sharers if other.job not in jobs
        }
        return list(dict.fromkeys(self._unit_of[work] for work in sorted(near)))

    def saving(self, bundle: Bundle) -> float:
        """Nothing, if the jobs have no shift in common that is long enough."""
        unheld = [work for work in bundle if work.minutes <= self._shift[work.job]]
        if fitting(common(self._windows[work.job] for work in bundle), 0, self._makespan(unheld)).is_empty():
            return 0.0
        saving = 0.0
        for sharers, rate in sorted(
            {pair for w in bundle for pair in self._shared[w].items()}, key=lambda pair: pair[1]
        ):
            apart = sum(work.minutes + _SWITCHING_MINUTES for work in sharers & bundle)
            saving += rate * (apart - self._makespan(sharers & bundle) - _SWITCHING_MINUTES)
        return saving

    def _makespan(self, works: Iterable[Work]) -> int:
        """With the longest work handed out first, to as many crews as there are."""
        problem, minutes = self.problem, {work.job: work.minutes for work in works}
        rooms = (problem.capacities[each] / units for job in minutes for each, units in problem.needs(job).items())
        crews = [0] * max(floor(min([len(minutes), *rooms])), 1)
        for length in sorted(minutes.values(), reverse=True):
            heapreplace(crews, crews[0] + length)
        in_turn = (minutes[a] + minutes[b] for a in minutes for b in minutes if (a, b) in problem.precedences)
        return max([*crews, *in_turn])


def _best_packing(savings: Mapping[Bundle, float], budget: Budget) -> set[Bundle]:
    """The bundles, no two with the same work, that save the most."""
    model, containing = BooleanModel(), defaultdict(list)
    chosen = {bundle: model.flag(False) for bundle in savings}
    for bundle, literal in chosen.items():
        for work in sorted(bundle):
            containing[work].append(literal)
    for literals in containing.values():
        model.at_most_one(literals)
    lost = [(~literal, savings[bundle]) for bundle, literal in chosen.items()]
    solutions = minimise(model, lost, budget, budget.left / 20).solutions if savings else []
    return {bundle for bundle, literal in chosen.items() if solutions and holds(literal, solutions[0])}
