"""Outages are studied alone, at a level of demand. Here they are carried out together, at their real times.

What fails becomes a cut for the week's model: minutes that an outage must avoid, or two outages to keep apart.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, reduce
from itertools import combinations, product

from ortools.sat.python.cp_model import Domain
from scipy.cluster.hierarchy import DisjointSet

from planets.plan.model import Step
from planets.scheduling.clock.master.standing import Standing
from planets.scheduling.clock.outages.outage import Outage, Span, operated
from planets.scheduling.clock.outages.steps import isolations
from planets.scheduling.clock.outages.timetable import Scheduled, Timetable
from planets.scheduling.clock.problem import ClockProblem
from planets.scheduling.clock.windows import ANY_TIME, NEVER, common, fitting, without
from planets.scheduling.reduction.network import NORMAL, SwitchState
from planets.switching.errors import NoSafeOrderError

Worded = dict[tuple[Scheduled, int], Step]  # each operation, with its effect and loading at its real time


class Verification:
    def __init__(self, problem: ClockProblem) -> None:
        self.problem, self.grid = problem, problem.grid
        self._standing = Standing(problem)
        self._avoid: defaultdict[Outage, dict[Span, Domain]] = defaultdict(dict)
        self._apart: dict[frozenset[Outage], bool] = {}
        self._carried_out = cache(self._carry_out)

    def starts(self, timetable: Timetable) -> Domain:
        """Those at which it is not known to break a limit."""
        avoided = self._avoid[timetable.outage].items()
        return common(fitting(without(ANY_TIME, minutes), *timetable.during(span)) for span, minutes in avoided)

    def must_be_apart(self, one: Outage, other: Outage) -> bool:
        """Whether two outages may not overlap. Those that share only feeders may, if they are switched in turn."""
        if one.feeders.isdisjoint(other.feeders) and self.problem.settings.max_customers_at_risk is None:
            return False
        if (pair := frozenset((one, other))) not in self._apart:
            self._apart[pair] = self._interfere(one, other)
        return self._apart[pair]

    def failures(self, schedule: Iterable[Scheduled]) -> Iterator[Sequence[Scheduled]]:
        """The outages, or sets of them, that cannot be carried out. Committed ones go on whatever is found."""
        for group in self._groups(schedule):
            if any(not each.outage.committed for each in group) and self._carried_out(group) is None:
                if alone := [(each,) for each in group if not each.outage.committed and not self.passes(each)]:
                    yield from alone
                    continue
                pairs = [
                    (a, b)
                    for a, b in combinations(group, 2)
                    if _overlap(a, b) and not (a.outage.committed and b.outage.committed)
                ]
                culprits = [pair for pair in pairs if self._carried_out(pair) is None]
                self._apart |= {frozenset(each.outage for each in pair): True for pair in culprits or pairs}
                yield from culprits if culprits else [group]

    def passes(self, scheduled: Scheduled) -> bool:
        """Were it the only outage."""
        return self._carried_out((scheduled,)) is not None

    def worded(self, schedule: Iterable[Scheduled]) -> Worded:
        """Of a schedule that passes."""
        return {key: step for group in self._groups(schedule) for key, step in (self._carried_out(group) or {}).items()}

    def _interfere(self, one: Outage, other: Outage) -> bool:
        if one.dead & other.dead or one.operated & other.handled or other.operated & one.handled:
            return True
        lasting = ([outage.states[run.last] for run in outage.runs] for outage in (one, other))
        return not all(self._add_up(states) for states in product(*lasting)) or self._too_risky([one, other])

    def _add_up(self, states: Sequence[SwitchState]) -> bool:
        """Whether together they cut off just those that each does alone."""
        dead, normally = self.grid.dead, self.grid.dead(NORMAL)
        return dead(_combined(states)) - normally == frozenset[int]().union(*map(dead, states)) - normally

    def _too_risky(self, outages: Iterable[Outage]) -> bool:
        most, jobs = self.problem.settings.max_customers_at_risk, [job for each in outages for job in each.jobs]
        return most is not None and self.problem.customers_at_risk(jobs) > most

    def _groups(self, schedule: Iterable[Scheduled]) -> Iterator[tuple[Scheduled, ...]]:
        """The outages that overlap in time, and may affect each other."""
        in_order = sorted(schedule, key=lambda each: (each.extent, each.outage.works))
        everywhere = self.problem.settings.max_customers_at_risk is not None
        groups, running = DisjointSet(range(len(in_order))), list[int]()
        for n, each in enumerate(in_order):
            running = [k for k in running if _overlap(in_order[k], each)]
            for k in running:
                if everywhere or in_order[k].outage.feeders & each.outage.feeders:
                    groups.merge(k, n)
            running.append(n)
        return (tuple(in_order[k] for k in sorted(group)) for group in groups.subsets())

    def _carry_out(self, group: tuple[Scheduled, ...]) -> Worded | None:
        """Run by run, in order of time. None if anything fails."""
        runs = sorted(((each, run) for each in group for run in each.outage.runs), key=lambda r: r[0].between(r[1]))
        own, worded = dict.fromkeys(group, NORMAL), Worded()
        for k, (each, run) in enumerate(runs):
            before, own[each] = _combined(own.values()), each.outage.states[run.last]
            start, end = each.shifted(each.timetable.during(run))
            until = runs[k + 1][0].time(runs[k + 1][1].last) if runs[k + 1 :] else self.problem.horizon.minutes
            steps = self._follow(each, run, before) if end >= self.problem.now else {}
            if steps is None and len(group) == 1:
                self._learn(each.outage, run, self.problem.demand.rows_between(start, end))
            if steps is None or not self._stands(own, max(start, self.problem.now), max(end, until)):
                return None
            worded |= steps
        return worded

    def _follow(self, scheduled: Scheduled, run: Span, before: SwitchState) -> Worded | None:
        problem, outage = self.problem, scheduled.outage
        positions = range(run.first, run.last + 1)
        if all(k in outage.settled for k in positions):
            return {}
        steps = outage.steps[run.first : run.last + 1]
        after = reduce(lambda state, step: operated(self.grid, state, step), steps, before)
        rows = problem.demand.rows_between(*scheduled.shifted(scheduled.timetable.during(run)))
        jobs = isolations(problem, outage.secured_before(run), outage.secured_after(run))
        demands = problem.demand.net_kva(problem.demand.factors[rows])
        try:
            judged = problem.sequencer.follow(
                self.grid.to_state(before), self.grid.to_state(after), demands, steps, jobs
            )
        except NoSafeOrderError:
            return None
        brief_since = None
        for k, (_, brief) in zip(positions, judged, strict=True):
            if brief_since is not None and scheduled.time(k) - brief_since > problem.settings.short_time_minutes:
                return None
            brief_since = (scheduled.time(k) if brief_since is None else brief_since) if brief else None
        return {(scheduled, k): step for k, (step, _) in zip(positions, judged, strict=True)}

    def _stands(self, own: dict[Scheduled, SwitchState], start: int, end: int) -> bool:
        """Whether the outages' states may stand together for this time."""
        state, demand = _combined(own.values()), self.problem.demand
        if state == NORMAL or end <= start:
            return True
        if len(own) > 1:
            out = [each.outage for each in own if own[each] != NORMAL]
            if not self._add_up(list(own.values())) or self._too_risky(out):
                return False
        if not self._standing.failing(state, demand.rows_between(start, end)):
            return True
        if len(own) == 1:
            outage, rows = next(iter(own)).outage, self._standing.failing(state, demand.rows_in(self.problem.remaining))
            for run, following in zip(outage.runs, [*outage.runs[1:], outage.runs[-1]], strict=True):
                if outage.states[run.last] == state:
                    self._learn(outage, Span(run.first, following.last), rows)
        return False

    def _learn(self, outage: Outage, span: Span, rows: Sequence[int]) -> None:
        avoid = self._avoid[outage]
        avoid[span] = avoid.get(span, NEVER).union_with(self.problem.demand.minutes_of(rows))


def _combined(states: Iterable[SwitchState]) -> SwitchState:
    return reduce(lambda a, b: SwitchState(a.off | b.off, a.generators | b.generators), states, NORMAL)


def _overlap(one: Scheduled, other: Scheduled) -> bool:
    return one.extent.start < other.extent.end and other.extent.start < one.extent.end
