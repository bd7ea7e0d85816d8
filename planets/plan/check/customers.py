"""On the clock: protected times, the longest outage, and notice. A fault and its repair are exempt."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta

import numpy as np

from planets.plan.case import Case
from planets.plan.check.violation import Violation
from planets.plan.model import Plan
from planets.plan.timeline import TOLERANCE_MINUTES, Interruption, Stretch, common, joined
from planets.plan.timeline.attribution import Attribution
from planets.words import counted, hours_text, listing


def customer_violations(attribution: Attribution, plan: Plan) -> Iterator[Violation]:
    """An outage that began before a replan cannot be taken back, and gets only a warning."""
    off: defaultdict[int, list[Stretch]] = defaultdict(list)
    for cut in attribution.timeline.interruptions:
        planned = attribution.planned(cut)
        for n in cut.nodes:
            off[n] += planned
        if planned and planned[0].start == cut.start >= plan.now:
            yield from _notice(attribution, plan, cut)
    yield from _protected(attribution.case, off, plan.now)
    yield from _longest(attribution.case, off, plan.now)


def clear_days(planned_on: date, cut_on: date) -> int:
    """The days from Monday to Friday that lie between the two."""
    return max(int(np.busday_count(planned_on + timedelta(days=1), cut_on)), 0)


def _protected(case: Case, off: Mapping[int, Sequence[Stretch]], now: float) -> Iterator[Violation]:
    label = case.horizon.label
    for rule in case.week.protected:
        times = [Stretch(*each) for each in case.horizon.intervals(rule.when)]
        for cut in off.get(case.network.node_index[rule.node], ()):
            if clash := [each for each in common([cut], times) if each.end > now]:
                why = f" ({rule.reason})" if rule.reason else ""
                message = f"{rule.node} is off from {label(cut.start)} to {label(cut.end)}, but is protected{why}."
                yield Violation("protected", message, when=label(clash[0].start), warning=cut.start < now)


def _longest(case: Case, off: Mapping[int, Sequence[Stretch]], now: float) -> Iterator[Violation]:
    if (most := case.week.settings.max_outage_hours) is None:
        return
    too_long = defaultdict(list)
    for n in _with_customers(case, sorted(off)):
        for outage in joined(off[n]):
            if outage.minutes > most * 60 + TOLERANCE_MINUTES and outage.end > now:
                under_way = any(outage.start <= cut.start < now and cut.end >= now for cut in off[n])
                too_long[outage, under_way].append(case.network.nodes[n].id)
    for (outage, under_way), nodes in sorted(too_long.items()):
        message = f"planned work keeps {listing(nodes)} off for {hours_text(outage.minutes)}; the most is {most:g} h."
        yield Violation("max_outage_hours", message, when=case.horizon.label(outage.start), warning=under_way)


def _notice(attribution: Attribution, plan: Plan, cut: Interruption) -> Iterator[Violation]:
    case, settings = attribution.case, attribution.case.week.settings
    if not settings.notice_days or not (nodes := _with_customers(case, cut.nodes)):
        return
    planned_on = max(filter(None, [plan.planned_on, settings.planned_on]), default=date.today())
    if (days := clear_days(planned_on, case.horizon.time(cut.start).date())) >= settings.notice_days:
        return
    jobs = [job for job in attribution.jobs(cut) if job in case.areas]
    told = [job for job in jobs if _was_told(attribution, plan, job)]
    if not told or (told != jobs and not attribution.depends_on(told, nodes)):
        names = listing(case.network.nodes[n].id for n in nodes)
        work = f" for {listing(job for job in jobs if job not in told)}" if jobs else ""
        message = (
            f"the cut of {names}{work} comes {counted(days, 'clear day')} after {planned_on}, "
            f"but needs {settings.notice_days}."
        )
        yield Violation("notice_days", message, when=case.horizon.label(cut.start))


def _was_told(attribution: Attribution, plan: Plan, job: str) -> bool:
    """A job that a replan leaves where it was had its notice from the plan before."""
    before, booked = plan.history.jobs.get(job) if plan.history else None, attribution.timeline.bookings.get(job)
    return attribution.case.week.job_by_id[job].notified or bool(before and booked and before.start == booked.start)


def _with_customers(case: Case, nodes: Sequence[int]) -> list[int]:
    return [n for n in nodes if case.network.nodes[n].customers or case.network.nodes[n].has_demand]
