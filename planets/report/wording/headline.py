"""The result of a plan in a few sentences."""

from dataclasses import asdict

from planets.plan.model import Score
from planets.plan.outages import customers_at
from planets.report.digest import Digest
from planets.report.digest.scale import MONTHS, duration
from planets.report.digest.states import Extreme
from planets.report.wording.quantities import figure, share, step_name, who
from planets.words import counted, listing

_SHORT_MINUTES = 3  # many regulators count longer interruptions only
COST_NAMES = {
    "waiting": "waiting",
    "lateness": "lateness",
    "operations": "switch changes",
    "off_normal": "switches off normal",
    "moves": "jobs moved",
    "generators": "generators",
    "premiums": "slot premiums",
    "call_outs": "call-outs",
    "recalls": "crews recalled",
    "risk": "customers at risk",
}


def title(digest: Digest) -> str:
    name, first, horizon = digest.case.network.name, digest.case.week.calendar.start(1), digest.case.week.horizon
    network = "" if name.casefold() == "network" else name
    kind = "Replan" if digest.plan.history else "Plan"
    length = f"{counted(horizon.days, 'day')} from" if horizon and not 5 <= horizon.days <= 7 else "week of"
    return f"{kind}{f' for {network}' if network else ''}, {length} {first.day} {MONTHS[first.month - 1]} {first.year}"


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
    """How much better a plan could be. The bound on cost holds for plans that lose no more than this one."""
    if digest.status == "optimal":
        return "Optimal: it is proven that no better plan exists."
    if (bound := digest.bound) is None:
        return "Not proven best: a better plan may exist."
    (lost, unit), (least, _) = loss(digest, digest.score), loss(digest, bound)
    plan, cheapest = "plan of these jobs" if digest.left_out else "plan", figure(int(bound.cost))
    if lost - least < 0.5:
        settled = f"No {plan} loses {'fewer customer-minutes' if unit == 'customer-minutes' else 'less energy'}"
        floor = f", but none costs less than {cheapest}" if bound.cost else ""
        return f"{settled} than this one. A cheaper one may exist{floor}."
    if least < 0.5:
        return "Not proven best: a plan that loses less may exist."
    saving, floor = f"{lost - least:,.0f} {unit} ({share(lost - least, lost)})", f"{least:,.0f} {unit}"
    return f"Not proven best. A better plan could save {saving} at most: no {plan} loses less than {floor}."


def is_weighted(digest: Digest) -> bool:
    return abs(digest.score.weighted_kwh - digest.score.unserved_kwh) >= 0.5


def energy(digest: Digest) -> str:
    weighted = f" ({figure(digest.score.weighted_kwh)} weighted)" if is_weighted(digest) else ""
    return f"{figure(digest.score.unserved_kwh)} kWh{weighted}"


def longest_outage(digest: Digest) -> str:
    return duration(60 * digest.outages.longest_hours)


def supply(digest: Digest) -> str:
    """Who loses supply, and for how long."""
    lost, sentences = digest.outages, []
    if lost.cuts:
        minutes = f" ({lost.customer_minutes:,.0f} customer-minutes)" if lost.customers else ""
        off = who(digest, lost.customers, lost.load_points)
        sentences.append(f"{off} cut off, for up to {longest_outage(digest)}{minutes}.")
    if briefly := {notice.node for notice in lost.notices if notice.brief}:
        sentences.append(f"{who(digest, lost.customers_interrupted, len(briefly))} briefly interrupted by switching.")
    return " ".join(sentences) or "Nobody loses supply."


def affected(digest: Digest) -> str:
    """Of those who are cut off on the clock: in how many outages, and how many depend on supply."""
    network, nodes = digest.case.network, {notice.node for notice in digest.outages.notices}
    if not nodes:
        return "Nobody loses supply."
    life_support = sum(network.node(node).life_support for node in nodes)
    cutting = counted(sum(bool(outage.cuts) for outage in digest.planned_outages), "outage")
    longer = {notice.node for notice in digest.outages.notices if 60 * notice.hours > _SHORT_MINUTES + 1e-6}
    briefly = customers_at(network, nodes - longer) if digest.counts_customers else len(nodes - longer)
    short = f"; {briefly:,} for {_SHORT_MINUTES} min or less" if briefly else ""
    return f"In {cutting}{short}." + (f" {life_support:,} on life support." if life_support else "")


def bundling(digest: Digest) -> tuple[list[str], str]:
    """What is saved against an outage for each job, as figures with their units; and a sentence on who shares."""
    shared = [outage for outage in digest.planned_outages if len(outage.jobs) > 1]
    if not shared:
        return [], "No two jobs share an outage."
    jobs = len({facts.job.id for outage in shared for facts in outage.jobs})
    sharing = f"{jobs} jobs share {counted(len(shared), 'outage')}."
    if (alone := digest.plan.unbundled) is None:
        return [], sharing
    score, minutes = digest.score, alone.customer_minutes or 0
    pairs = {
        "customer-minutes": (minutes, score.customer_minutes or 0),
        "kWh": (alone.unserved_kwh, score.unserved_kwh),
    }
    saved = [f"{apart - now:,.0f} {unit}" for unit, (apart, now) in pairs.items() if apart - now >= 0.5]
    return saved, sharing if saved or digest.plan.history else f"{sharing} That saves no supply."


def where(digest: Digest, extreme: Extreme) -> str:
    """'S12, Tue 12 Jan 06:00', and the step if the figure lasts only until the next one."""
    step = f", during switching ({step_name(digest, extreme.step)})" if extreme.step else ""
    return f"{extreme.element}, {digest.scale.label(extreme.time)}{step}"


def loading(digest: Digest) -> str:
    if (peak := digest.loading) is None:
        return "unknown: no branch has a rating" if digest.voltage else "unknown"
    return f"{peak.value:.1%} on {where(digest, peak)}{allowance(digest, peak)}"


def allowance(digest: Digest, peak: Extreme) -> str:
    """Why a loading above the rating is no breach."""
    if peak.value <= 1:
        return ""
    network, allowed = digest.case.network, digest.case.week.settings.short_time_overload
    read, b = digest.at(peak.time).readings, network.branch_index[peak.element]
    if (read.normal or read).current_a[b] > network.max_a[b]:
        return "; it is overloaded in the normal state too"
    return f"; {allowed:.0%} is allowed then" if peak.step and peak.value <= allowed else ""


def voltage(digest: Digest) -> str:
    if (low := digest.voltage) is None:
        return "unknown: the load flow has no solution"
    return f"{low.value:.3f} pu at {where(digest, low)}"


def cost(digest: Digest) -> str:
    digits = 0 if digest.score.cost >= 1000 else 2
    costs = {name: round(value, digits) for name, value in asdict(digest.costs).items()}
    parts = [f"{COST_NAMES[name]} {figure(value)}" for name, value in costs.items() if value]
    return figure(digest.score.cost) + (f" ({', '.join(parts)})" if parts else "")


def switching(digest: Digest) -> str:
    steps = f" in a programme of {counted(len(digest.steps), 'step')}" if digest.steps else ""
    saved = sum(shared.operations_saved for shared in digest.shared)
    outages = f", for {counted(digest.outage_count, 'outage')}" if digest.on_clock and digest.steps else ""
    return f"{counted(digest.operations, 'operation')}{steps}{outages}{f'; sharing saves {saved}' if saved else ''}"


def exposure(digest: Digest) -> str:
    """The outage that leaves most on a single supply."""
    sheet, risk = max(digest.risks.items(), key=lambda pair: pair[1].customers)
    if not risk.customers:
        return "no outage leaves anybody on a single supply"
    return f"up to {who(digest, risk.customers, risk.customers)} on a single supply (sheet {sheet})"


def headlines(digest: Digest) -> list[tuple[str, str]]:
    """The figures that a planner looks at first, each with its label."""
    lines = [("Unserved energy", energy(digest)), ("Cost", cost(digest))]
    if digest.on_clock:
        lines = [*_supply_lines(digest), *lines]
    else:
        lines.append(("Supply", supply(digest)))
    lines += [
        ("Switching", switching(digest)),
        ("Highest loading", loading(digest)),
        ("Lowest voltage", voltage(digest)),
    ]
    if digest.risks:
        lines.append(("At risk", exposure(digest)))
    if digest.generators:
        units = dict.fromkeys(f"{run.generator.id} at {run.node}" for run in digest.generators)
        lines.append(("Generators", listing(units)))
    return lines


def _supply_lines(digest: Digest) -> list[tuple[str, str]]:
    lost, (saved, rest) = digest.outages, bundling(digest)
    whom = f"{who(digest, lost.customers, lost.load_points)}. {affected(digest)}"
    lines = [("Cut off", whom if lost.cuts else "nobody")]
    if lost.customers:
        lines.append(("Customer-minutes", f"{lost.customer_minutes:,.0f}"))
    if lost.cuts:
        lines.append(("Longest outage", longest_outage(digest)))
    if len(digest.planned) > 1:
        lines.append(("Bundling", f"saves {listing(saved)}. {rest}" if saved else rest))
    return lines


def loss(digest: Digest, score: Score) -> tuple[float, str]:
    """What the planner makes least, and its unit."""
    if digest.on_clock and digest.case.week.settings.objective == "customer-minutes":
        return score.customer_minutes or 0.0, "customer-minutes"
    return (score.weighted_kwh, "weighted kWh") if (digest.case.weights != 1).any() else (score.unserved_kwh, "kWh")
