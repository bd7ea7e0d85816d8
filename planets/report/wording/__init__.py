"""The sentences that the terminal, the workbook and the page have in common. All are plain text."""

from planets.report.digest.scale import day, duration, when
from planets.report.wording.attention import attention
from planets.report.wording.changes import consequences, is_short_notice, job_change
from planets.report.wording.headline import (
    affected,
    allowance,
    bundling,
    completeness,
    energy,
    headlines,
    is_weighted,
    longest_outage,
    loss,
    proof,
    supply,
    title,
    where,
)
from planets.report.wording.jobs import (
    cut_off,
    generation,
    hazard,
    numbered_step,
    order,
    particulars,
    remarks,
    sharing,
    transfer,
)
from planets.report.wording.paperwork import paperwork
from planets.report.wording.quantities import figure, old_step_number, span, step_name, step_number, who
from planets.report.wording.steps import AUTHORISATION, in_context, instruction, interruption, verb

__all__ = [
    "AUTHORISATION", "affected", "allowance", "attention", "bundling", "completeness", "consequences", "cut_off", "day",
    "duration", "energy", "figure", "generation", "hazard", "headlines", "in_context", "instruction", "interruption",
    "is_short_notice", "is_weighted", "job_change", "longest_outage", "loss", "numbered_step", "old_step_number",
    "order", "paperwork", "particulars", "proof", "remarks", "sharing", "span", "step_name", "step_number", "supply",
    "title", "transfer", "verb", "when", "where", "who",
]  # fmt: skip
