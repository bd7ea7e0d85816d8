"""What there is to say of one job."""

from planets.report.digest import Digest
from planets.report.digest.jobs import JobFacts, SharedSwitching, Transfer
from planets.report.digest.slots import GeneratorRun
from planets.report.wording.quantities import figure, span
from planets.words import counted, listing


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
