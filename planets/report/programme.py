"""What the page's templates need for the switching sheets."""

from collections.abc import Sequence
from typing import Any

from planets.network.model import Network
from planets.plan.model import Step
from planets.report import wording
from planets.report.digest import Digest
from planets.report.job_facts import JobFacts
from planets.report.sheets import SIGNATORIES, printed_sheets, without_steps
from planets.report.sheets.rows import Row, running_order, step_row
from planets.report.wording.paperwork import sheets_changed
from planets.words import listing

_ALL = 1_000_000


def programme_context(digest: Digest) -> dict[str, Any]:
    sheets = printed_sheets(digest)
    return {
        "sheets": sheets,
        "signatories": SIGNATORIES,
        "sheets_changed": list(sheets_changed(digest)),
        "running_order": list(running_order(digest, (row for sheet in sheets for row in sheet.rows))),
        "without_steps": without_steps(digest),
    }


def step_rows(network: Network, steps: Sequence[Step]) -> list[Row]:
    """Of steps that belong to no plan, such as those of a reconfiguration."""
    return [step_row(network, number, step) for number, step in enumerate(steps, 1)]


def hazard(facts: JobFacts) -> str:
    return f"Back-feed hazard for {facts.job.id}: generation at {listing(facts.back_feeds, _ALL)}."


def job_summary(digest: Digest, facts: JobFacts) -> list[tuple[str, str]]:
    """What a crew and its operator need to know of a job, as labelled lines."""
    off = {node for cut in facts.cuts for node in cut.nodes}
    lines = [
        ("When", f"{wording.when(facts.start)} to {wording.when(facts.end)}" if facts.start and facts.end else ""),
        ("Note", wording.remarks(facts)),
        ("Place", listing(facts.job.places, _ALL)),
        ("Isolated at", listing(facts.border, _ALL)),
        ("Follows", listing(facts.follows, _ALL)),
        *(("Transfer", wording.transfer(digest, moved)) for moved in facts.transfers),
        ("Cut off", wording.who(digest, facts.customers, len(off)) if off else ""),
    ]
    return [(label, text) for label, text in lines if text]
