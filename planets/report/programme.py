"""What the page's templates need for the switching sheets."""

from collections.abc import Sequence
from typing import Any

from planets.network.model import Network
from planets.plan.model import Step
from planets.report.digest import Digest
from planets.report.sheets import SIGNATORIES, printed_sheets, without_steps
from planets.report.sheets.rows import Row, running_order, step_row
from planets.report.wording.paperwork import sheets_changed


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
