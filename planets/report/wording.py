"""The sentences that the terminal, the workbook and the page have in common. All are plain text."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import datetime

from planets.plan.changes import Changes, JobChange
from planets.plan.model import Booking, Step
from planets.report.digest import Digest
from planets.report.job_facts import JobFacts, SharedSwitching, Transfer
from planets.report.slot_facts import GeneratorRun
from planets.week.calendar import WEEKDAYS, Calendar
from planets.words import counted, listing

AUTHORISATION = (
    "An authorised person must check this programme before it is used. "
    "Unbalance, protection settings and fault levels are not modelled."
)
COST_NAMES = {
    "waiting": "waiting",
    "lateness": "lateness",
    "operations": "switch changes",
    "off_normal": "switches off normal",
    "moves": "jobs moved",
    "generators": "generators",
    "premiums": "slot premiums",
}
_VERBS = {
    "lock": "Lock and tag",
    "unlock": "Remove tag",  # the lock comes off with the last tag, as the effect says
    "test": "Test dead",
    "earth": "Apply earths",
    "unearth": "Remove earths",
    "permit": "Issue permit",
    "release": "Release permit",
    "connect": "Connect generator",
    "disconnect": "Disconnect generator",
}
_DONE_AT = ("unlock", "test", "earth", "unearth")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def when(moment: datetime) -> str:
    """'Mon 11 Jan 06:00', whatever the machine's language."""
    return f"{WEEKDAYS[moment.weekday()]} {moment.day} {_MONTHS[moment.month - 1]} {moment:%H:%M}"


def span(calendar: Calendar, slots: range) -> str:
    return f"{when(calendar.start(slots[0]))} to {when(calendar.end(slots[-1]))}"


def figure(value: float) -> str:
    """'48,503', '424', '12.5': decimals only where they matter."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.2f}".rstrip("0").rstrip(".")


def title(digest: Digest) -> str:
    name, first = digest.case.network.name, digest.case.week.calendar.start(1)
    network = "" if name.casefold() == "network" else name
    kind = "Replan" if digest.plan.history else "Plan"
    return f"{kind}{f' for {network}' if network else ''}, week of {first.day} {_MONTHS[first.month - 1]} {first.year}"


def completeness(digest: Digest) -> str:
    planned, total = len(digest.planned), len(digest.jobs)
    if not total:
        return "There are no jobs."
    late = f" Late: {listing(facts.job.id for facts in digest.late)}." if digest.late else ""
    if planned < total:
        return f"{planned:,} of {counted(total, 'job')} planned; {total - planned:,} left out.{late}"
    everything = {1: "The job is", 2: "Both jobs are"}.get(total, f"All {total:,} jobs are")
    return f"{everything} planned.{late}"


def proof(digest: Digest) -> str:
    """How good the plan is known to be."""
    if digest.status == "optimal":
        return "Optimal: it is proven that no better plan exists."
    if (bound := digest.bound) is None:
        return "Not proven best."
    weighted = is_weighted(digest)
    energy = f"{figure(bound.weighted_kwh if weighted else bound.unserved_kwh)} {'weighted ' if weighted else ''}kWh"
    plans = "plan of these jobs" if digest.left_out else "plan"
    cost = f", and none that loses no more than this one costs less than {figure(bound.cost)}" if bound.cost else ""
    return f"Not proven best. No {plans} loses less than {energy}{cost}."


def is_weighted(digest: Digest) -> bool:
    return bool((digest.case.weights != 1).any())


def energy(digest: Digest) -> str:
    weighted = f" ({figure(digest.score.weighted_kwh)} weighted)" if is_weighted(digest) else ""
    return f"{figure(digest.score.unserved_kwh)} kWh{weighted}"


def who(digest: Digest, customers: int, load_points: int) -> str:
    """Customers where they are counted, and otherwise load points."""
    return (
        counted(customers, "customer") if digest.counts_customers and customers else counted(load_points, "load point")
    )


def supply(digest: Digest) -> str:
    """Who loses supply, and for how long."""
    lost, sentences = digest.outages, []
    if lost.cuts:
        minutes = f" ({lost.customer_minutes:,.0f} customer-minutes)" if lost.customers else ""
        off = who(digest, lost.customers, lost.load_points)
        sentences.append(f"{off} cut off, for up to {figure(lost.longest_hours)} h{minutes}.")
    if briefly := {notice.node for notice in lost.notices if notice.brief}:
        sentences.append(f"{who(digest, lost.customers_interrupted, len(briefly))} briefly interrupted by switching.")
    return " ".join(sentences) or "Nobody loses supply."


def loading(digest: Digest) -> str:
    if (peak := digest.loading) is None:
        return "unknown: no branch has a rating"
    return f"{peak.value:.1%} on {peak.element}, {when(digest.case.week.calendar.start(peak.slot))}"


def voltage(digest: Digest) -> str:
    if (low := digest.voltage) is None:
        return "unknown: the load flow has no solution"
    return f"{low.value:.3f} pu at {low.element}, {when(digest.case.week.calendar.start(low.slot))}"


def verb(step: Step) -> str:
    return _VERBS.get(step.action, step.action.capitalize())


def instruction(step: Step) -> str:
    """What the operator is to do, with its object: 'Lock and tag S12 for J03'."""
    words = [verb(step), step.generator, step.switch and ("at" if step.action in _DONE_AT else ""), step.switch]
    return " ".join(filter(None, [*words, step.node and f"at {step.node}", step.job and f"for {step.job}"]))


def interruption(step: Step) -> str:
    """The mark on a step that briefly cuts customers; empty on any other."""
    if not step.interrupts:
        return ""
    whom = counted(step.customers_interrupted, "customer") if step.customers_interrupted else "supply"
    return f"INTERRUPTS {whom}{f': {step.reason}' if step.reason else ''}"


def transfer(digest: Digest, moved: Transfer) -> str:
    to = f" to generator {moved.generator}" if moved.generator else f" to feeder {moved.feeder}" if moved.feeder else ""
    over = f" over {listing(moved.ties)}" if moved.ties else ""
    whom = counted(moved.customers, "customer") if moved.customers else counted(len(moved.nodes), "node")
    return f"{whom} moved{to}{over}, {span(digest.case.week.calendar, moved.slots)}"


def generation(digest: Digest, run: GeneratorRun) -> str:
    output = f"up to {figure(round(run.peak_kva))} of its {figure(run.generator.rating_kva)} kVA"
    return f"At {run.node}, {span(digest.case.week.calendar, run.slots)}, giving {output}."


def remarks(facts: JobFacts) -> str:
    """What sets a job apart, the most pressing first."""
    job = facts.job
    found = {
        f"LEFT OUT: {facts.left_out}": facts.left_out,
        f"Late by {counted(facts.late_slots, 'slot')}.": facts.late_slots,
        "Back-feed hazard.": facts.back_feeds,
        "Fault.": job.fault,
        "Still isolated after the week.": facts.outlasts_week,
        "Fixed date.": job.fixed is not None,
        "Customers notified.": job.notified,
    }
    return " ".join(remark for remark, applies in found.items() if applies)


def sharing(shared: SharedSwitching) -> str:
    return f"{listing(shared.jobs)} share {listing(shared.switches)}, saving {shared.operations_saved} operations."


def job_change(digest: Digest, change: JobChange) -> str:
    calendar = digest.case.week.calendar

    def start(booking: Booking | None) -> str:
        return when(calendar.start(max(booking.start, 1))) if booking else ""

    if change.kind == "moved":
        return f"{change.job} moved from {start(change.before)} to {start(change.after)}."
    if change.before and change.after:
        ends = [when(calendar.end(max(booking.end, 1))) for booking in (change.after, change.before)]
        return f"{change.job} now ends {ends[0]}, not {ends[1]}."
    if change.after:
        return f"{change.job} {change.kind}, for {start(change.after)}."
    return f"{change.job} {change.kind}{f'; it was planned for {start(change.before)}' if change.before else ''}."


def consequences(digest: Digest, changes: Changes) -> Iterator[str]:
    """What the changes mean for the switching programme and for customers."""
    if changes.nothing:
        yield "Nothing has changed."
    if changes.steps_withdrawn or changes.steps_added:
        yield f"{counted(len(changes.steps_withdrawn), 'step')} withdrawn, {len(changes.steps_added):,} added."
    if new := {cut.notice.node for cut in changes.new_cuts}:
        yield f"{who(digest, changes.customers_newly_affected, len(new))} newly affected."
    if soon := {cut.notice.node for cut in changes.new_cuts if cut.short_notice}:
        whom, hours = who(digest, changes.customers_at_short_notice, len(soon)), digest.case.week.settings.notice_hours
        yield f"SHORT NOTICE: {whom} newly cut off within {hours:g} h."
    if changes.spared:
        yield f"{who(digest, changes.customers_spared, len(changes.spared))} no longer cut off."


def headlines(digest: Digest) -> list[tuple[str, str]]:
    """The figures that a planner looks at first, each with its label."""
    parts = [f"{COST_NAMES[name]} {figure(value)}" for name, value in asdict(digest.costs).items() if value]
    steps = f" in a programme of {counted(len(digest.steps), 'step')}" if digest.steps else ""
    saved = sum(shared.operations_saved for shared in digest.shared)
    lines = [
        ("Unserved energy", energy(digest)),
        ("Cost", figure(digest.score.cost) + (f" ({', '.join(parts)})" if parts else "")),
        ("Supply", supply(digest)),
        ("Switching", f"{counted(digest.operations, 'operation')}{steps}{f'; sharing saves {saved}' if saved else ''}"),
        ("Highest loading", loading(digest)),
        ("Lowest voltage", voltage(digest)),
    ]
    if digest.generators:
        lines.append(("Generators", listing(f"{run.generator.id} at {run.node}" for run in digest.generators)))
    return lines
