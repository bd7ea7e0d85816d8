"""An outage with a time for each step: what it holds and loses, and the minutes at which it may start."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import fsum
from typing import Literal, NamedTuple

import numpy as np
from ortools.sat.python.cp_model import Domain

from planets.network.model import Floats, Ints
from planets.plan.timeline import BACK_ON_MINUTES, Stretch, joined
from planets.scheduling.clock.outages.lags import between_jobs, deadlines, reliances
from planets.scheduling.clock.outages.outage import Outage, Span
from planets.scheduling.clock.problem import is_trip
from planets.scheduling.clock.windows import ANY_TIME, FAR, NEVER, common, fitting, without
from planets.scheduling.reduction.network import NORMAL
from planets.week.horizon import Interval
from planets.week.model import OPERATOR


class Rule(NamedTuple):
    """A rule that limits when an outage may start, with the job or the row of `protected` that it is about."""

    name: Literal[
        "horizon", "operator", "hours", "dates", "fixed", "notice", "protected", "max_outage_hours", "together", "risk"
    ]
    job: str = ""
    row: int = 0


@dataclass(frozen=True, eq=False)
class Timetable:
    """`times` are the minutes, after the outage's start, at which its steps are finished.

    `operators` says which steps the same person does. Who that is, is settled once all outages have their starts.
    """

    outage: Outage
    times: Sequence[int]
    operators: Sequence[int | None]
    issued: bool = False  # these are the times of a previous plan, which a start at 0 leaves as they were

    def begins(self, step: int) -> int:
        return self.times[step] - self.outage.minutes[step]

    def between(self, span: Span) -> Interval:
        """From the end of one step to the end of another."""
        return Interval(self.times[span.first], self.times[span.last])

    def during(self, span: Span) -> Interval:
        """From the start of one step to the end of another."""
        return Interval(self.begins(span.first), self.times[span.last])

    @cached_property
    def extent(self) -> Interval:
        """One that does not end in the normal state has no end."""
        first = min(map(self.begins, range(len(self.times))))
        return Interval(first, max(self.times) if self.outage.final_state == NORMAL else FAR)

    @cached_property
    def restoration(self) -> Interval | None:
        """From a fault until the last step that isolates it or restores supply."""
        steps, settled = self.outage.steps, self.outage.settled
        trips = [self.times[k] for k in settled if is_trip(steps[k])]
        return Interval(min(trips), max(self.times[k] for k in settled) + 1) if trips else None

    @cached_property
    def rounds(self) -> list[list[int]]:
        """The steps of each operator, in order."""
        rounds = defaultdict(list)
        for k in sorted(range(len(self.times)), key=lambda k: (self.times[k], self.begins(k))):
            if self.operators[k] is not None:
                rounds[self.operators[k]].append(k)
        return list(rounds.values())

    @cached_property
    def longest_outage(self) -> float:
        """The longest that any customer is off, in minutes."""
        off = defaultdict(list)
        for span, sections in self.outage.interruptions.items():
            for section in sections & self.outage.problem.with_customers:
                off[section].append(Stretch(*self.between(span)))
        return max((each.minutes for own in off.values() for each in joined(own, BACK_ON_MINUTES)), default=0.0)

    def keeps_its_lags(self, done: int = 0) -> bool:
        """Whether the steps after those that are done have the time that they need."""
        lags = (*reliances(self.outage), *deadlines(self.outage), *between_jobs(self.outage))
        return all(self.times[b] - self.times[a] >= minutes for a, b, minutes in lags if max(a, b) >= done)

    @cached_property
    def starts(self) -> Domain:
        """Those that keep every rule, were this the only outage."""
        return common(starts for _, starts in self.starts_by_rule())

    def starts_by_rule(self) -> Iterator[tuple[Rule, Domain]]:
        outage, problem = self.outage, self.outage.problem
        under_way = self.issued and self.extent.start < problem.now  # its first step has begun, and is not finished
        first = problem.now if under_way else self.extent.start
        yield Rule("horizon"), fitting(problem.remaining, first, self.extent.end)
        if (hours := problem.settings.max_outage_hours) is not None:
            yield Rule("max_outage_hours"), ANY_TIME if self.longest_outage <= 60 * hours else NEVER
        if (most := problem.settings.max_customers_at_risk) is not None:
            yield Rule("risk"), ANY_TIME if problem.customers_at_risk(outage.jobs) <= most else NEVER
        for pair in problem.case.together:
            if len(present := outage.jobs.keys() & pair) == 1:
                yield Rule("together", min(set(pair) - present)), NEVER
        for span in outage.sittings:
            job = outage.steps[span.first].job
            yield Rule("hours", job), fitting(problem.shifts(job), *self.between(span))
        by_hand = (self.during(Span(k, k)) for steps in self.rounds for k in steps)
        yield Rule("operator"), common(fitting(problem.hours.get(OPERATOR, ANY_TIME), *each) for each in by_hand)
        for work in outage.works:
            first, last = self.between(outage.jobs[work.job])
            yield Rule("dates", work.job), fitting(problem.dates(work.job), first, last)
            if work.begins_job and (fixed := problem.fixed_start(work.job)) is not None:
                yield Rule("fixed", work.job), Domain(fixed - first, fixed - first)
        notified = all(problem.job(work.job).notified for work in outage.works)
        for span, sections in outage.interruptions.items():
            if not (notified or sections.isdisjoint(problem.with_customers)):
                in_time = Domain(problem.notice_ends - self.times[span.first], FAR)
                yield Rule("notice"), in_time.union_with(Domain(0, 0)) if self.issued else in_time
            for row, (section, when) in enumerate(problem.protected):
                if section in sections:
                    yield Rule("protected", row=row), fitting(without(ANY_TIME, when), *self.between(span))

    def loss(self, starts: Ints) -> Floats:
        """In the week's objective."""
        between, lost = self.outage.problem.loss.between, np.zeros(len(starts))
        for (cut, back), cumulative in self.outage.losses.items():
            lost += between(cumulative, starts + self.times[cut], starts + self.times[back])
        return lost

    def moves(self, starts: Ints) -> dict[str, Floats]:
        """For each job that had a start before a replan: 1 where this is another."""
        problem, spans = self.outage.problem, self.outage.jobs
        before = {work.job: problem.previous_start(work.job) for work in self.outage.works if work.begins_job}
        return {
            job: 1.0 * (starts + self.times[spans[job].first] != at) for job, at in before.items() if at is not None
        }

    def cost(self, starts: Ints) -> Floats:
        problem, settings = self.outage.problem, self.outage.problem.settings
        cost = self._switching_cost + settings.move_cost * sum(self.moves(starts).values(), np.zeros(len(starts)))
        for work in self.outage.works:
            job, (first, last) = problem.job(work.job), self.between(self.outage.jobs[work.job])
            if work.begins_job and job.fixed is None:
                cost += (5 - job.priority) * settings.wait_cost * (starts + first - max(job.earliest, 0)) / 60
            if work.ends_job and job.soft_due and job.due is not None:
                cost += settings.late_cost * np.maximum(starts + last - job.due, 0) / 60
        return np.asarray(cost)

    @cached_property
    def _switching_cost(self) -> float:
        outage, case = self.outage, self.outage.problem.case
        costs = [case.change_cost(step.switch) for step in outage.steps if step.action in ("open", "close")]
        for span, state in outage.standing():
            hourly = [case.away_cost(case.network.branches[link].id) for link in state.off]
            hourly += [case.week.generator_by_id[unit.generator].cost for unit in state.generators]
            costs.append(fsum(hourly) * (self.times[span.last] - self.times[span.first]) / 60)
        if price := case.week.settings.risk_cost:
            for job, span in outage.jobs.items():
                out = [other for other, at in outage.jobs.items() if self.times[at.last] >= self.times[span.last]]
                more = outage.problem.customers_at_risk(out) - outage.problem.customers_at_risk(set(out) - {job})
                costs.append(price * max(more, 0) * (self.times[span.last] - self.times[span.first]) / 60)
        return fsum(costs)


class Scheduled(NamedTuple):
    """A timetable, and the minute at which it starts."""

    timetable: Timetable
    start: int

    @property
    def outage(self) -> Outage:
        return self.timetable.outage

    @property
    def extent(self) -> Interval:
        return self.shifted(self.timetable.extent)

    def time(self, step: int) -> int:
        return self.start + self.timetable.times[step]

    def between(self, span: Span) -> Interval:
        return self.shifted(self.timetable.between(span))

    def shifted(self, interval: Interval) -> Interval:
        return Interval(self.start + interval.start, self.start + interval.end)
