"""The cap on the customers whom one more fault would strand, for both kinds of week."""

from collections.abc import Collection, Iterable, Iterator

from planets.plan.case import Case
from planets.plan.check.violation import Violation
from planets.plan.exposure import Exposure
from planets.words import counted, listing


def risk_violations(case: Case, exposures: Iterable[Exposure], begun: Collection[str], now: int) -> Iterator[Violation]:
    """Faults and work that has begun cannot be helped. Other work may add nothing to what they put at risk."""
    if (most := case.week.settings.max_customers_at_risk) is None:
        return
    reported = set()
    for each in exposures:
        if each.time.end <= now or tuple(each.jobs) in reported or (customers := each.customers(case)) <= most:
            continue
        given = [job for job in each.jobs if job in begun or case.week.job_by_id[job].fault]
        helpless = customers <= each._replace(jobs=given).customers(case)
        message = f"with {listing(each.jobs)} out, {counted(customers, 'customer')} are at risk; the most is {most:,}."
        slot, when = (None, case.horizon.label(each.time.start)) if case.week.horizon else (int(each.time.start), "")
        yield Violation("max_customers_at_risk", message, slot, when, warning=helpless)
        reported.add(tuple(each.jobs))
