"""From any network that can be read to our own workbook."""

import textwrap
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from planets.errors import InputError, Problem
from planets.files.atomic import write_files
from planets.files.disk import read_bytes, refusal
from planets.files.importers import import_network, is_foreign
from planets.files.reading import read_network
from planets.files.sheets.sheet import Cell
from planets.files.tables.layout import Column, Layout
from planets.files.tables.template import Grid, workbook_of
from planets.files.tables.writing import network_grids
from planets.network.model import Network
from planets.network.validation import network_problems, network_warnings

_REMARKS = Layout("conversion", "", (Column("remark", "text", "What was left out or assumed. It is not read."),))


@dataclass(frozen=True)
class Conversion:
    network: Network
    warnings: list[Problem]
    loops: int  # of the normal state; the workbook is where the user can mend them
    workbook: Path
    backup: Path | None


def convert(source: Path, target: Path) -> Conversion:
    """A workbook that is already at `target` may hold hours of editing, so it is kept under another name."""
    if target.suffix.lower() != ".xlsx":
        raise refusal(target, "The network is written as an Excel workbook.", "End its name in .xlsx.")
    if target.exists() and source.exists() and target.samefile(source):
        raise refusal(target, "This is the source itself.", "Give the new workbook another name.")
    network = import_network(source) if is_foreign(source) else read_network(source)
    problems = network_problems(network)
    if any(problem.column != "normal" for problem in problems):
        raise InputError(problems)

    warnings = [*network.warnings, *network_warnings(network), *problems]
    contents = {target: workbook_of(network_grids(network) + _remarks(warnings))}
    backup = None
    if target.is_file() and target.stat().st_size:
        names = (target.with_stem(f"{target.stem} (old {number})") for number in count(1))
        backup = next(name for name in names if not name.exists())
        contents[backup] = read_bytes(target)
    return Conversion(network, warnings, len(problems), write_files(contents)[0], backup)


def _remarks(warnings: list[Problem]) -> list[Grid]:
    paragraphs = (textwrap.wrap(f"{warning.message} {warning.remedy}", 140) for warning in warnings)
    rows: list[list[Cell]] = [[line] for lines in paragraphs for line in [*lines, ""]]
    return [Grid(_REMARKS, ["remark"], rows)] if rows else []
