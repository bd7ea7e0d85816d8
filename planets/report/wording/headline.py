"""The result of a plan in a few sentences."""

from dataclasses import asdict

from planets.report.digest import Digest
from planets.report.wording.quantities import _MONTHS, figure, when, who
from planets.words import counted, listing

COST_NAMES = {
    "waiting": "waiting",
    "lateness": "lateness",
    "operations": "switch changes",
    "off_normal": "switches off normal",
    "moves": "jobs moved",
    "generators": "generators",
    "premiums": "slot premiums",
}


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
