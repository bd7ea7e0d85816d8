"""How many customers a plan puts at risk of being stranded by one more fault, and when."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from planets.network.model import Mask
from planets.plan.case import Case
from planets.plan.model import Plan
from planets.plan.timeline import Stretch, Timeline
from planets.plan.timeline.attribution import isolable_faults


class Exposure(NamedTuple):
    """A time, in slots or minutes, in which the same areas are out."""

    time: Stretch
    jobs: list[str]
    off: Mask | None = None  # on the clock, those without supply are not at risk of losing it

    def customers(self, case: Case) -> int:
        areas = [case.areas[job] for job in self.jobs]
        if self.off is None:
            return case.risk.customers(areas)
        return int(case.risk.node_customers[case.risk.nodes(areas) & ~self.off].sum())


def slot_exposures(case: Case, plan: Plan) -> Iterator[Exposure]:
    out = {job.id: case.outage(plan, job) for job in case.week.jobs}
    for slot in case.slots:
        if jobs := [job for job, slots in out.items() if slot in slots]:
            yield Exposure(Stretch(slot, slot + 1), jobs)


def clock_exposures(timeline: Timeline) -> Iterator[Exposure]:
    """An area is out while it is earthed, and a fault's from the minute that it happens."""
    case = timeline.case
    out = {job: own for job, own in timeline.earthed.items() if job in case.areas}
    for fault in isolable_faults(case):
        out[fault.id] = [Stretch(fault.earliest, out[fault.id][-1].end if fault.id in out else timeline.end)]
    cuts = {stage.start for stage in timeline.stages}.union(*(time for own in out.values() for time in own))
    last = case.horizon.minutes
    for start, end in pairwise([*sorted(minute for minute in cuts if 0 <= minute < last), last]):
        if jobs := [job for job, own in out.items() if any(since <= start < until for since, until in own)]:
            yield Exposure(Stretch(start, end), jobs, timeline.dead_at(start))
