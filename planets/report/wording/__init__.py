"""The sentences that the terminal, the workbook and the page have in common. All are plain text."""

from planets.report.digest.scale import day, duration
from planets.report.wording.changes import consequences, job_change
from planets.report.wording.headline import completeness, headlines, proof, supply, title
from planets.report.wording.jobs import generation, remarks, sharing, transfer
from planets.report.wording.quantities import figure, span, when, who
from planets.report.wording.steps import AUTHORISATION, instruction, interruption, verb

__all__ = [
    "AUTHORISATION",
    "completeness",
    "consequences",
    "day",
    "duration",
    "figure",
    "generation",
    "headlines",
    "instruction",
    "interruption",
    "job_change",
    "proof",
    "remarks",
    "sharing",
    "span",
    "supply",
    "title",
    "transfer",
    "verb",
    "when",
    "who",
]
