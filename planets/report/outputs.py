"""The files that a plan is handed over in."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from planets.files.atomic import write_files
from planets.files.plans.plan_json import plan_to_json
from planets.report.calendar_file import plan_calendar
from planets.report.digest import Digest
from planets.report.page import plan_page
from planets.report.workbook import plan_workbook

UNFINISHED = "DO NOT USE - writing was not finished.txt"
_WHY_UNFINISHED = (
    b"PLANETS was stopped while it replaced the files in this folder.\r\n"
    b"plan.json, plan.xlsx, report.html and plan.ics may belong to different plans.\r\n"
    b"Run the same command again. It removes this file when it has finished.\r\n"
)


def output_files(facts: Digest) -> dict[str, bytes]:
    """The contents of each file, by its name."""
    return {
        "plan.json": plan_to_json(facts.documents.plan).encode(),
        "plan.xlsx": plan_workbook(facts),
        "report.html": plan_page(facts).encode(errors="replace"),
        "plan.ics": plan_calendar(facts),
    }


def write_digest(facts: Digest, folder: Path | str) -> list[Path]:
    return write_plan_files(output_files(facts), folder)


def write_plan_files(contents: Mapping[str, bytes], folder: Path | str) -> list[Path]:
    """Write all the files or none, and return where they went.

    No system replaces several files at once, and a killed run cannot tidy up. So a warning stands in the folder for
    as long as its files may disagree, and plan.json is replaced last.
    """
    warning = Path(folder) / UNFINISHED
    files = [(Path(folder) / name, content) for name, content in contents.items()]
    written = write_files({warning: _WHY_UNFINISHED, **dict(reversed(files))})
    for path in {warning, written[0]}:
        with suppress(OSError):
            path.unlink()
    return written[:0:-1]
