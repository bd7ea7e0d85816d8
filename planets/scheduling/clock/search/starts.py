"""The starts that are worth trying for a timetable.

Its price is piecewise linear in its start. So it is least at the end of a window, or where a customer is cut off or
brought back just as the forecast changes.
"""

from functools import cache
from random import Random

import numpy as np
from ortools.sat.python.cp_model import Domain

from planets.network.model import Ints
from planets.scheduling.clock.master.objective import Objective
from planets.scheduling.clock.outages.timetable import Scheduled, Timetable


class Starts:
    def __init__(self, objective: Objective) -> None:
        self.objective, self.problem = objective, objective.problem
        self._breakpoints = cache(self._find_breakpoints)

    def ranked(self, timetable: Timetable, free: Domain) -> Ints:
        """The best first."""
        starts = np.union1d(_within(self._breakpoints(timetable), free), free.flattened_intervals()).astype(np.intp)
        return np.asarray(starts[np.lexsort(self.objective.prices(timetable, starts)[::-1])])

    def sample(self, timetable: Timetable, free: Domain, windows: int, random: Random) -> list[Scheduled]:
        """In some of the best windows, and one other: the best start, and the first and the last."""
        ranked, ends = self.ranked(timetable, free), np.array(free.flattened_intervals()).reshape(-1, 2)
        window_of = ends[:, 1].searchsorted(ranked)
        best = np.sort(np.unique(window_of, return_index=True)[1]).tolist()
        best = best[:windows] + random.sample(best[windows:], min(len(best[windows:]), 1))
        starts = [*ranked[best].tolist(), *ends[window_of[best]].ravel().tolist(), int(random.choice(ranked[:40]))]
        return [Scheduled(timetable, start) for start in dict.fromkeys(starts)]

    def _find_breakpoints(self, timetable: Timetable) -> Ints:
        problem, outage = self.problem, timetable.outage
        offsets = sorted({timetable.times[k] for span in outage.losses for k in span})
        dates = [0] if timetable.issued else []
        for work in outage.works:
            first, last = timetable.between(outage.jobs[work.job])
            before, due = problem.previous_start(work.job), problem.job(work.job).due
            dates += [at - offset for at, offset in ((before, first), (due, last)) if at is not None]
        changes = np.subtract.outer(problem.demand.edges, np.array(offsets, dtype=np.intp))
        return _within(np.union1d(changes, dates).astype(np.intp), timetable.starts)


def _within(minutes: Ints, domain: Domain) -> Ints:
    edges = np.array(domain.flattened_intervals(), dtype=np.intp).reshape(-1, 2) + np.array([0, 1])
    return np.asarray(minutes[edges.ravel().searchsorted(minutes, side="right") % 2 == 1])
