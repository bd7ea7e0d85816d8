"""The losses of supply of a plan on the clock."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from math import ceil, floor

import numpy as np

from planets.network.model import Mask
from planets.plan import timeline as clock
from planets.plan.case import Case
from planets.plan.causes import Cause, DeadParts, Situation
from planets.plan.model import Plan
from planets.plan.outages.model import Cut, Interruption, Notice, customers_at, load_points
from planets.plan.timeline import Stretch, Timeline, common, joined
from planets.plan.timeline.attribution import Attribution
from planets.words import listing


def clock_losses(
    case: Case, plan: Plan, unusable: frozenset[str]
) -> tuple[list[Cut], list[Interruption], list[Notice]]:
    timeline, noticing = Timeline(case, plan.steps or ()), load_points(case.network)
    explainer, cuts = _Explainer(Attribution(timeline), plan, unusable), []
    off: defaultdict[int, list[tuple[clock.Interruption, Cause]]] = defaultdict(list)
    for each in timeline.interruptions:
        wanted = np.zeros_like(noticing)
        wanted[list(each.nodes)] = noticing[list(each.nodes)]
        for nodes, cause in explainer.causes(each, wanted) if wanted.any() and each.start < each.end else ():
            cuts.append(_cut(timeline, each, sorted(nodes), cause))
            for n in nodes:
                off[n].append((each, cause))
    return cuts, [], [notice for n in sorted(off) for notice in _notices(case, n, off[n])]


class _Explainer:
    def __init__(self, attribution: Attribution, plan: Plan, unusable: frozenset[str]) -> None:
        self.attribution, self.timeline, self.case = attribution, attribution.timeline, attribution.case
        self.now, self.unusable = plan.now, unusable
        self._demand_kw: dict[int, float] = {}

    def causes(self, cut: clock.Interruption, wanted: Mask) -> Iterator[tuple[frozenset[int], Cause]]:
        """As things stand in the middle of the longest work that it is for, and at the highest demand that it meets."""
        timeline, jobs, time = self.timeline, self.attribution.jobs(cut), Stretch(cut.start, cut.end)
        out = self.attribution.out
        work = common([sitting for job in jobs for sitting in self._worked(job)], [time])
        middle = sum(max(work, key=lambda each: each.minutes, default=time)) / 2
        around = self.attribution.dead_with(cut.nodes, middle) if work else set()
        if not any(self.case.areas[job].nodes & around for job in jobs if job in out):
            yield frozenset(np.flatnonzero(wanted).tolist()), self._break(cut, jobs)
            return
        peak = self.case.periods[max(timeline.periods_between(*time), key=self._total_kw)]
        situation = Situation(
            timeline.stage_at(middle).state,
            [job for job, times in out.items() if any(start <= middle <= end for start, end in times)],
            peak.factors,
            self.case.horizon.label(max(peak.start, cut.start)),
            is_past=cut.end < self.now,
        )
        for nodes, cause in DeadParts(self.case, situation, self.unusable).explain(wanted):
            tripped = timeline.steps[cut.cut_by].by == "protection"
            yield nodes, replace(cause, jobs=jobs if tripped else tuple(dict.fromkeys(cause.jobs + jobs)))

    def _worked(self, job: str) -> list[Stretch]:
        """A fault that nobody repairs is out all the same."""
        return self.timeline.sittings.get(job) or self.attribution.out.get(job, [])

    def _break(self, cut: clock.Interruption, jobs: tuple[str, ...]) -> Cause:
        step = self.timeline.steps[cut.cut_by]
        if step.by == "protection":
            text = f"Off from the trip of {step.switch or step.generator}, until switching brings the supply back."
            return Cause("fault", jobs, text)
        purpose = f" for {listing(jobs)}" if jobs else ""
        return Cause("switching", jobs, f"Off during the switching{purpose}.{f' {step.reason}' if step.reason else ''}")

    def _total_kw(self, period: int) -> float:
        if period not in self._demand_kw:
            self._demand_kw[period] = float(self.case.network.net_kva(self.case.periods[period].factors).real.sum())
        return self._demand_kw[period]


def _cut(timeline: Timeline, cut: clock.Interruption, nodes: list[int], cause: Cause) -> Cut:
    network, horizon = timeline.case.network, timeline.case.horizon
    ids = tuple(network.nodes[n].id for n in nodes)
    return Cut(
        nodes=ids,
        slots=range(floor(cut.start), ceil(cut.end)),
        start=horizon.time(cut.start),
        end=horizon.time(cut.end),
        cause=cause,
        customers=customers_at(network, ids),
        customer_minutes=customers_at(network, ids) * timeline.within_horizon(cut.start, cut.end),
        unserved_kwh=float(timeline.demand_kwh(nodes, cut.start, cut.end).sum()),
    )


def _notices(case: Case, n: int, off: list[tuple[clock.Interruption, Cause]]) -> Iterator[Notice]:
    for start, end in joined(Stretch(cut.start, cut.end) for cut, _ in off):
        parts = [(cut, cause) for cut, cause in off if start <= cut.start < end]
        yield Notice(
            node=case.network.nodes[n].id,
            customers=case.network.nodes[n].customers,
            slots=range(floor(start), ceil(end)),
            start=case.horizon.time(start),
            end=case.horizon.time(end),
            hours=(end - start) / 60,
            jobs=tuple(dict.fromkeys(job for _, cause in parts for job in cause.jobs)),
            outlasts_week=parts[-1][0].restored_by is None,
        )
