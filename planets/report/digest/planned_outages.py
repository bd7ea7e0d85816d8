"""What a plan means for each outage: the jobs that share one switching sheet, from the normal state back to it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from planets.plan.case import Case
from planets.plan.outages import Cut, customers_at
from planets.report.digest.jobs import JobFacts
from planets.report.digest.scale import hull
from planets.sheets.model import SwitchingSheet


@dataclass(frozen=True, kw_only=True)
class OutageFacts:
    sheet: SwitchingSheet
    jobs: tuple[JobFacts, ...]
    times: range  # from its first step to its last
    cuts: tuple[Cut, ...]
    customers: int  # cut off, each counted once
    load_points: int


def outage_facts(
    case: Case, sheets: Sequence[SwitchingSheet], jobs: Mapping[str, JobFacts], step_times: Sequence[range]
) -> Iterator[OutageFacts]:
    """In order of start. `step_times` is empty in a slot week, whose steps take no time."""
    found = []
    for sheet in sheets:
        own = tuple(jobs[job] for job in sheet.jobs if job in jobs)
        switching = [step_times[number - 1] for number in sheet.steps] if step_times else []
        # A job that is made live between its sittings may have several sheets.
        if times := hull(switching or [times for facts in own for times in facts.isolations]):
            times = hull([times, *(each for facts in own for each in facts.isolations if _meet(each, times))])
            cuts = tuple(dict.fromkeys(cut for facts in own for cut in facts.cuts if _meet(cut.slots, times)))
            off = {node for cut in cuts for node in cut.nodes}
            customers = customers_at(case.network, off)
            found.append(
                OutageFacts(sheet=sheet, jobs=own, times=times, cuts=cuts, customers=customers, load_points=len(off))
            )
    return iter(sorted(found, key=lambda outage: outage.times.start))


def _meet(one: range, other: range) -> bool:
    return one.start <= other.stop and other.start <= one.stop
