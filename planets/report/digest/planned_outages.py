"""What a plan means for each outage: the jobs that share one switching sheet, from the normal state back to it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from planets.plan.case import Case
from planets.plan.outages import Cut, customers_at
from planets.report.digest.jobs import JobFacts
from planets.report.digest.scale import hull, merged
from planets.sheets.model import SwitchingSheet


@dataclass(frozen=True, kw_only=True)
class OutageFacts:
    sheet: SwitchingSheet
    jobs: tuple[JobFacts, ...]
    times: range  # from its first step to its last
    cuts: tuple[Cut, ...]
    customers: int  # cut off, each counted once
    load_points: int

    @property
    def off_supply(self) -> tuple[range, ...]:
        return merged(cut.slots for cut in self.cuts)


def outage_facts(
    case: Case, sheets: Sequence[SwitchingSheet], jobs: Mapping[str, JobFacts], step_times: Sequence[range]
) -> Iterator[OutageFacts]:
    """In order of start. `step_times` is empty in a slot week, whose steps take no time."""
    found = []
    for sheet in sheets:
        own = tuple(jobs[job] for job in sheet.jobs if job in jobs)
        switching = [step_times[number - 1] for number in sheet.steps] if step_times else []
        cuts = tuple(dict.fromkeys(cut for facts in own for cut in facts.cuts))
        off = {node for cut in cuts for node in cut.nodes}
        if times := hull([*switching, *(times for facts in own for times in facts.isolations)]):
            customers = customers_at(case.network, off)
            found.append(
                OutageFacts(sheet=sheet, jobs=own, times=times, cuts=cuts, customers=customers, load_points=len(off))
            )
    return iter(sorted(found, key=lambda outage: outage.times.start))
