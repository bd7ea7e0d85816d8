"""A lower bound on the loss and the cost of any plan that does the same jobs.

Each section that a job cuts off, whatever is switched, is dead for the job's sitting and for the precautions before
and after it. The bound gives each job its best start, as if it had the week to itself.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property
from math import fsum

import numpy as np
from ortools.sat.python.cp_model import Domain

from planets.network.model import Floats, Mask
from planets.plan.model import Score
from planets.plan.timeline import Timeline, work_minutes
from planets.scheduling.clock.demand import Loss, Measure
from planets.scheduling.clock.outages.splitting import longest_shift
from planets.scheduling.clock.outages.states import StateSearch
from planets.scheduling.clock.windows import ANY_TIME, common, fitting, intervals_of, minutes_in, without


class Bound:
    """Steps take their true times here, not whole minutes. `past` is what was done before a replan."""

    def __init__(self, states: StateSearch, jobs: Collection[str], past: Timeline) -> None:
        self.states, self.problem, self.past = states, states.problem, past
        now = self.problem.now
        worked = {job: fsum(min(end, now) - start for start, end in own) for job, own in past.sittings.items()}
        left = {job: work_minutes(self.problem.week, job) - worked.get(job, 0) for job in sorted(jobs)}
        released = {job for job, own in past.sittings.items() if own[-1].end < now}
        self.minutes = {job: minutes for job, minutes in left.items() if minutes > 0 and job not in released}

    @cached_property
    def score(self) -> Score:
        return Score(
            unserved_kwh=self._loss("unserved_kwh"),
            weighted_kwh=self._loss("weighted_kwh"),
            customer_minutes=self._loss("customer_minutes"),
            cost=self._cost(),
        )

    @cached_property
    def _sections(self) -> dict[tuple[str, ...], list[int]]:
        """By the jobs that cut them off, the longest first."""
        cut_by, sections = defaultdict(list), defaultdict(list)
        for job in sorted(self.minutes, key=self.minutes.__getitem__, reverse=True):
            for section in self.states.unreachable(job):
                cut_by[section].append(job)
        for section, jobs in cut_by.items():
            sections[tuple(jobs)].append(section)
        return sections

    def _loss(self, measure: Measure) -> float:
        loss, by_longest, more = Loss(self.problem.demand, measure), defaultdict[str, list[int]](list), 0.0
        for jobs, sections in self._sections.items():
            by_longest[jobs[0]] += sections
            if (longer := self._least_time_dead(jobs) - self._least_time_dead(jobs[:1])) > 0:
                more += longer * float(loss.rates(sections)[self._periods(self._padded(jobs))].min())
        return self._lost_already(measure) + more + fsum(self._alone(loss, *each) for each in by_longest.items())

    def _lost_already(self, measure: Measure) -> float:
        case, now, lost = self.problem.case, self.problem.now, 0.0
        for cut in self.past.interruptions:
            nodes, end = list(cut.nodes), min(cut.end, now)
            if measure == "customer_minutes":
                lost += self.past.within_horizon(cut.start, end) * sum(case.network.nodes[n].customers for n in nodes)
            else:
                kwh = self.past.demand_kwh(nodes, cut.start, end)
                lost += float(kwh @ case.weights[nodes] if measure == "weighted_kwh" else kwh.sum())
        return lost

    def _alone(self, loss: Loss, job: str, sections: Collection[int]) -> float:
        """The least that one job can make these sections lose."""
        problem, minutes, (lead, tail) = self.problem, self.minutes[job], self._overheads(job)
        if not self._in_one_sitting(job):
            return _cheapest_minutes(loss.rates(sections), self._minutes_by_period(self._window(job)), minutes)
        starts = self._starts(job)
        if self._from_normal_to_normal:
            starts = starts.intersection_with(fitting(problem.remaining, -int(lead), int(minutes + tail)))
        for section, when in problem.protected:
            if section in self.states.unreachable(job):
                starts = starts.intersection_with(fitting(without(ANY_TIME, when), -int(lead), int(minutes + tail)))
        ends, edges = np.array(starts.flattened_intervals(), dtype=float), problem.demand.edges
        # A start need not be a whole minute, so a window may be up to a minute wider than its domain.
        ends += np.resize([-1, 1], len(ends)) * bool(lead % 1 or tail % 1)
        tried = np.concatenate([edges + lead, edges - minutes - tail])
        tried = np.concatenate([ends, tried[ends.searchsorted(tried) % 2 == 1]])
        lost = loss.between(loss.cumulative(sections), np.maximum(tried - lead, problem.now), tried + minutes + tail)
        return float(lost.min()) if len(lost) else 0.0

    def _least_time_dead(self, jobs: Collection[str]) -> float:
        """Of a section that all these jobs cut off. Their crews may be too few to do them side by side."""
        problem, (leads, tails) = self.problem, zip(*map(self._overheads, jobs), strict=True)
        work = [self.minutes[job] for job in jobs]
        work += [self.minutes[a] + self.minutes[b] for a in jobs for b in problem.successors[a] if b in jobs]
        for resource, capacity in problem.capacities.items():
            needs = {
                job: units for job in jobs if (units := problem.needs(job).get(resource)) and self._is_to_come(job)
            }
            if needs and capacity:
                work.append(fsum(units * self.minutes[job] for job, units in needs.items()) / capacity)
        outlasts = any(not self._is_to_come(job) for job in jobs)  # and what lies past the horizon is not counted
        return 0.0 if outlasts else min(leads) + max(work) + min(tails)

    def _overheads(self, job: str) -> tuple[float, float]:
        """How long its area is isolated, at least, before its permit and after its release."""
        problem, settings, border = self.problem, self.problem.settings, self.problem.case.areas[job].border
        if not (self._in_one_sitting(job) and border):
            return 0.0, 0.0
        sites, drive = problem.sites, 0.0
        if problem.operators == 1:
            drive = min(sites.travel_minutes(sites.of_branch(switch), sites.of_job(job)) for switch in border)
        quickest = settings.manual_minutes
        if any(problem.case.network.branch(switch).remote for switch in border):
            quickest = min(quickest, settings.remote_minutes)
        precautions = settings.lock_minutes + drive + settings.earth_minutes
        return precautions + settings.earth_minutes, precautions + quickest

    def _cost(self) -> float:
        """Waiting and lateness at each job's first start, and the switches on its border."""
        problem, case, settings = self.problem, self.problem.case, self.problem.settings
        costs, open_for = [], defaultdict[str, float](float)
        for job in filter(self._is_to_come, self.minutes):
            own, (lead, tail) = problem.job(job), self._overheads(job)
            closed = case.areas[job].border - case.network.normal.open
            remote = any(case.network.branch(switch).remote for switch in closed)
            opening = min(settings.manual_minutes, settings.remote_minutes) if remote else settings.manual_minutes
            if not (starts := self._starts(job) if self._in_one_sitting(job) else self._window(job)).is_empty():
                first = max(starts.min(), lead + opening * bool(closed))
                if own.fixed is None:
                    costs.append((5 - own.priority) * settings.wait_cost * max(first - max(own.earliest, 0), 0) / 60)
                if own.soft_due and own.due is not None:
                    costs.append(settings.late_cost * max(first + self.minutes[job] - own.due, 0) / 60)
            for switch in closed:
                open_for[switch] = max(open_for[switch], lead + self.minutes[job] + tail)
        if not self._from_normal_to_normal:
            return fsum(costs)
        costs += [2 * case.change_cost(switch) + case.away_cost(switch) * open_for[switch] / 60 for switch in open_for]
        return fsum(costs)

    @property
    def _from_normal_to_normal(self) -> bool:
        """Otherwise a switch may be open already, trip for nothing, or stay open past the horizon."""
        return not self.problem.history and not any(job.fault for job in self.problem.week.jobs)

    def _is_to_come(self, job: str) -> bool:
        """Whether it is planned work for which nothing has been done yet."""
        return not self.problem.job(job).fault and all(step.job != job for step in self.past.steps)

    def _in_one_sitting(self, job: str) -> bool:
        split = self.problem.job(job).split
        fits = self.minutes[job] <= longest_shift(self.problem, job)
        return self._is_to_come(job) and (split == "no" or (split is None and fits))

    def _window(self, job: str) -> Domain:
        problem = self.problem
        if self._is_to_come(job):
            return problem.window(job)
        return minutes_in([(max(problem.job(job).earliest, problem.now), problem.horizon.minutes)])

    def _starts(self, job: str) -> Domain:
        problem, fixed = self.problem, self.problem.fixed_start(job)
        starts = fitting(self._window(job), 0, int(self.minutes[job]))
        return common(
            [starts, fitting(problem.operator_hours, 0, 0), ANY_TIME if fixed is None else Domain(fixed, fixed)]
        )

    def _padded(self, jobs: Iterable[str]) -> Domain:
        """Every minute that counts towards these jobs' least time."""
        return minutes_in(
            (start - int(self._overheads(job)[0]) - 1, end + int(self._overheads(job)[1]) + 1)
            for job in jobs
            for start, end in intervals_of(self._window(job))
        )

    def _minutes_by_period(self, minutes: Domain) -> Floats:
        ends = [end for interval in intervals_of(minutes) for end in interval] or [0, 0]
        so_far = np.cumsum([0, *(np.diff(ends) * np.resize([1, 0], len(ends) - 1))])
        return np.asarray(np.diff(np.interp(self.problem.demand.edges, ends, so_far)))

    def _periods(self, minutes: Domain) -> Mask:
        return np.asarray(self._minutes_by_period(minutes) > 0)


def _cheapest_minutes(rates: Floats, available: Floats, minutes: float) -> float:
    order = np.argsort(rates)
    taken = np.diff(np.minimum(np.cumsum(available[order]), minutes), prepend=0)
    return float(rates[order] @ taken)
