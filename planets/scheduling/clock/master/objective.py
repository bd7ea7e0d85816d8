"""What makes a week best, in order: jobs done, approved sheets kept, least loss, least cost."""

from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from itertools import combinations
from math import fsum
from typing import NamedTuple

import numpy as np

from planets.network.model import Floats, Ints
from planets.scheduling.clock.outages.timetable import Scheduled, Timetable
from planets.scheduling.clock.problem import ClockProblem

PRIORITIES = range(1, 6)

_DECIMALS = 2
_WORTH_A_CHANGE = 0.05  # of an outage's loss. For less, a replan leaves its sheet and its notices as they are.


class Price(NamedTuple):
    """Of one outage, or of several."""

    revisions: float  # approved jobs whose sheets change
    loss: float
    cost: float


class Rank(NamedTuple):
    """The lower, the better."""

    omissions: tuple[int, ...]  # by priority
    price: Price


class Objective:
    def __init__(self, problem: ClockProblem, jobs: Collection[str]) -> None:
        """`jobs` are those that the search is to place."""
        self.problem, self.jobs = problem, jobs
        self.price = lru_cache(2**16)(self._price)

    def rank(self, schedule: Sequence[Scheduled]) -> Rank:
        done = {work.job for each in schedule for work in each.outage.works}
        left_out = [self.problem.job(job).priority for job in self.jobs if job not in done]
        prices = [*map(self.price, schedule), Price(0.0, 0.0, self._shared_risk(schedule))]
        total = Price(*(round(fsum(column), _DECIMALS) for column in zip(*prices, strict=True)))
        return Rank(tuple(map(left_out.count, PRIORITIES)), total)

    def prices(self, timetable: Timetable, starts: Ints) -> tuple[Floats, Floats, Floats]:
        """The parts of a Price, at each of these starts."""
        problem, settings = self.problem, self.problem.settings
        loss, cost = timetable.loss(starts), timetable.cost(starts)
        kept = timetable.issued & (starts == 0)
        loss = np.where(kept, (1 - _WORTH_A_CHANGE) * loss, loss)
        loss += settings.move_kwh * sum(timetable.moves(starts).values(), np.zeros(len(starts)))
        issued = [work.job for work in timetable.outage.works if problem.previous_start(work.job) is not None]
        cost += settings.move_cost * bool(issued) * ~kept
        if settings.lost_load_cost is not None:
            loss, cost = 0 * loss, cost + settings.lost_load_cost * loss
        revisions = sum(problem.job(job).approved for job in issued) * (1.0 - kept)
        return revisions, loss.round(_DECIMALS), cost.round(_DECIMALS)

    def risk_between(self, one: Scheduled, other: Scheduled) -> float:
        """The price of the customers that two outages put at risk only together."""
        minutes = min(one.extent.end, other.extent.end) - max(one.extent.start, other.extent.start)
        if minutes <= 0 or not (price := self.problem.settings.risk_cost):
            return 0.0
        at_risk, mine, theirs = self.problem.customers_at_risk, one.outage.jobs, other.outage.jobs
        return price * max(at_risk({*mine, *theirs}) - at_risk(mine) - at_risk(theirs), 0) * minutes / 60

    def _shared_risk(self, schedule: Iterable[Scheduled]) -> float:
        pairs = combinations(schedule, 2) if self.problem.settings.risk_cost else ()
        return fsum(self.risk_between(*pair) for pair in pairs)

    def _price(self, scheduled: Scheduled) -> Price:
        return Price(*(float(each[0]) for each in self.prices(scheduled.timetable, np.array([scheduled.start]))))
