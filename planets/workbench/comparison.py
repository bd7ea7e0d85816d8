"""What a new plan gains or costs against the one before it."""

from collections.abc import Iterator
from math import fsum

from planets.plan.score import waiting_cost
from planets.report.digest import Digest
from planets.report.wording import duration, figure
from planets.words import listing


def comparison(new: Digest, old: Digest) -> list[str]:
    who = "customers" if new.counts_customers else "load points"
    cut_off = [each.outages.customers if new.counts_customers else each.outages.load_points for each in (new, old)]
    differences = [
        f"unserved energy {_change(new.score.unserved_kwh - old.score.unserved_kwh, ' kWh')}",
        f"cost {_change(new.score.cost - old.score.cost)}",
        f"operations {_change(new.operations - old.operations)}",
        f"{who} cut off {_change(cut_off[0] - cut_off[1])}",
    ]
    if new.on_clock:
        differences[:0] = _supply(new, old)
    if more := len(new.left_out) - len(old.left_out):
        differences.insert(0, f"jobs left out {_change(more)}")
    sentence = ", ".join(differences)
    return [f"{sentence[0].upper()}{sentence[1:]}.", *_waived_waiting(new, old)]


def _supply(new: Digest, old: Digest) -> Iterator[str]:
    if new.counts_customers:
        yield f"customer-minutes {_change(round(new.outages.customer_minutes - old.outages.customer_minutes))}"
    longer = round(60 * (new.outages.longest_hours - old.outages.longest_hours))
    yield f"longest outage {f'{_sign(longer)}{duration(abs(longer))}' if longer else 'the same'}"


def _sign(difference: float) -> str:
    return "+" if difference > 0 else "−"


def _change(difference: float, unit: str = "") -> str:
    return "the same" if abs(difference) < 0.005 else f"{_sign(difference)}{figure(abs(difference))}{unit}"


def _waived_waiting(new: Digest, old: Digest) -> list[str]:
    """A job with a fixed start pays nothing for waiting, which would make a pin look cheaper than it is."""
    before = old.case.week.job_by_id
    waived = {
        job.id: waiting_cost(new.case.week, before[job.id], new.plan.jobs[job.id])
        for job in new.case.week.jobs
        if job.fixed is not None and job.id in before and job.id in new.plan.jobs and new.on_clock == old.on_clock
    }
    if not (total := fsum(waived.values())):
        return []
    pinned, fair = listing(job for job, cost in waived.items() if cost), new.score.cost + total - old.score.cost
    return [f"A pinned job is not charged for waiting; with that of {pinned} counted, the cost is {_change(fair)}."]
