"""The three files that a plan is handed over in."""

from pathlib import Path

from planets.files.atomic import write_files
from planets.files.plans.plan_json import plan_to_json
from planets.report.digest import Digest
from planets.report.page import plan_page
from planets.report.workbook import plan_workbook


def output_files(facts: Digest) -> dict[str, bytes]:
    """The contents of each file, by its name."""
    return {
        "plan.json": plan_to_json(facts.plan).encode(),
        "plan.xlsx": plan_workbook(facts),
        "report.html": plan_page(facts).encode(errors="replace"),
    }


def write_digest(facts: Digest, folder: Path | str) -> list[Path]:
    """Write all three files or none, and return where they went."""
    return write_files({Path(folder) / name: content for name, content in output_files(facts).items()})
