"""From any network that can be read to our own workbook, with the account of the import."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from planets.errors import InputError
from planets.files.atomic import write_files
from planets.files.disk import read_bytes, refusal
from planets.files.importers import is_foreign
from planets.files.importers.account import Account, Entry, Import, Note
from planets.files.importers.formats import recognise
from planets.files.importers.review import review
from planets.files.reading import read_network
from planets.files.sheets.sheet import Cell
from planets.files.tables.layout import Column, Layout
from planets.files.tables.template import Grid, workbook_of
from planets.files.tables.writing import network_grids
from planets.network.model import Network
from planets.network.validation import network_problems

_ACCOUNT = Layout(
    "conversion",
    "",
    (
        Column("heading", "text", "The account of the import. This sheet is for you: it is not read."),
        Column("remark", "text", "What was found or done, with every element's name."),
    ),
)


@dataclass(frozen=True)
class Conversion:
    network: Network
    account: list[Entry]
    loops: int  # of the normal state; the workbook is where the user can mend them
    workbook: Path
    backup: Path | None


def convert(source: Path, target: Path) -> Conversion:
    """A workbook that is already at `target` may hold hours of editing, so it is kept under another name."""
    if target.suffix.lower() != ".xlsx":
        raise refusal(target, "The network is written as an Excel workbook.", "End its name in .xlsx.")
    if target.exists() and source.exists() and target.samefile(source):
        raise refusal(target, "This is the source itself.", "Give the new workbook another name.")
    network, account = _imported(source)
    problems = network_problems(network)
    if any(problem.column != "normal" for problem in problems):
        raise InputError(problems)

    entries = review(network, account, problems)
    contents = {target: workbook_of([*network_grids(network), _account_grid(entries)])}
    backup = None
    if target.is_file() and target.stat().st_size:
        names = (target.with_stem(f"{target.stem} (old {number})") for number in count(1))
        backup = next(name for name in names if not name.exists())
        contents[backup] = read_bytes(target)
    return Conversion(network, entries, len(problems), write_files(contents)[0], backup)


def _imported(source: Path) -> Import:
    if is_foreign(source) and (found := recognise(source)):
        return found.read(source)
    network, account = read_network(source), Account()
    for warning in network.warnings:
        account.note(Note("Read", "In the tables"), str(warning).removesuffix("."))
    return Import(network, account)


def _account_grid(entries: Sequence[Entry]) -> Grid:
    rows: list[list[Cell]] = []
    for entry in entries:
        lines = textwrap.wrap(f"{entry.sentence(len(entry.names))} {entry.note.remedy}", 120, break_on_hyphens=False)
        rows += [["" if k else entry.note.heading, line] for k, line in enumerate(lines)]
    return Grid(_ACCOUNT, ["heading", "remark"], rows)
