"""What there is to say of one job, or of one outage."""

from planets.report.digest import Digest
from planets.report.digest.jobs import JobFacts, SharedSwitching
from planets.report.digest.planned_outages import OutageFacts
from planets.report.digest.resources import GeneratorRun
from planets.report.digest.scale import merged
from planets.report.digest.transfers import Transfer
from planets.report.wording.quantities import figure, step_number, who
from planets.report.wording.steps import in_context
from planets.words import counted, listing

_ALL = 1_000_000  # a list of switches is never cut short


def transfer(digest: Digest, moved: Transfer) -> str:
    to = f" to generator {moved.generator}" if moved.generator else f" to feeder {moved.feeder}" if moved.feeder else ""
    over = f" over {listing(moved.ties)}" if moved.ties else ""
    whom = counted(moved.customers, "customer") if moved.customers else counted(len(moved.nodes), "node")
    return f"{whom} moved{to}{over}" + ("" if digest.on_clock else f", {digest.scale.span(moved.times)}")


def generation(digest: Digest, run: GeneratorRun) -> str:
    output = f"up to {figure(round(run.peak_kva))} of its {figure(run.generator.rating_kva)} kVA"
    return f"At {run.node}, {digest.scale.span(run.times)}, giving {output}."


def remarks(facts: JobFacts) -> str:
    """What sets a job apart, the most pressing first."""
    job = facts.job
    found = {
        f"LEFT OUT: {facts.left_out}": facts.left_out,
        f"Late by {facts.late}.": facts.late,
        "Back-feed hazard.": facts.back_feeds,
        "Fault.": job.fault,
        "Crew called out.": facts.called_out,
        "Crew recalled for a fault.": facts.recalled,
        "Still isolated after the week.": facts.outlasts_week,
        f"In {len(facts.sittings)} sittings.": len(facts.sittings) > 1,
        "Fixed date.": job.fixed is not None,
        "Marked as approved.": job.approved,
        "Customers notified.": job.notified,
    }
    return " ".join(remark for remark, applies in found.items() if applies)


def sharing(shared: SharedSwitching) -> str:
    return f"{listing(shared.jobs)} share {listing(shared.switches)}, saving {shared.operations_saved} operations."


def cut_off(digest: Digest, facts: JobFacts | OutageFacts) -> str:
    """'120 customers, Mon 11 Jan 07:36 to 11:24'; empty if nobody is."""
    spells = "; ".join(map(digest.scale.span, merged(cut.slots for cut in facts.cuts)))
    return f"{who(digest, facts.customers, facts.load_points)}, {spells}" if facts.cuts else ""


def particulars(digest: Digest, facts: JobFacts) -> list[tuple[str, str]]:
    """What a planner wants to know of a job, as labelled lines."""
    outages = digest.outages_of(facts.job.id)
    others = dict.fromkeys(job for outage in outages for job in outage.sheet.jobs if job != facts.job.id)
    names = listing(outage.sheet.name for outage in outages)
    risks = [digest.risks.get(outage.sheet.number) for outage in outages]
    lines = [
        *(("Work", digest.scale.span(times)) for times in facts.sittings),
        ("Note", remarks(facts)),
        ("Outage", f"{names}, with {listing(others)}" if others else names),
        ("Place", listing(facts.job.places, _ALL)),
        ("Isolated at", listing(facts.border, _ALL)),
        ("Follows", listing(facts.follows, _ALL)),
        *(("Transfer", transfer(digest, moved)) for moved in facts.transfers),
        ("Cut off", cut_off(digest, facts)),
        *(("Why", cut.cause.text) for cut in facts.cuts),
        *(("Next fault", " ".join(risk.sentences)) for risk in risks if risk),
    ]
    return [(label, text) for label, text in dict.fromkeys(lines) if text]


def hazard(facts: JobFacts) -> str:
    return f"Back-feed hazard for {facts.job.id}: generation at {listing(facts.back_feeds, _ALL)}."


def order(digest: Digest, number: int) -> tuple[str, str]:
    """The instruction and the alert of a step, in the words of its sheet."""
    return in_context(digest.case.network, digest.lines[number])


def numbered_step(digest: Digest, number: int) -> str:
    instruction, alert = order(digest, number)
    return f"{step_number(digest, number)} {instruction}" + f". {alert}" * bool(digest.lines[number].stays_for)
