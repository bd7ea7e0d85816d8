"""From any network that can be read to our own workbook, with the account of the import."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from planets.errors import InputError, with_one_note
from planets.files.atomic import write_files
from planets.files.disk import read_bytes, refusal
from planets.files.importers import is_foreign
from planets.files.importers.account import Account, Entry, Import, Note
from planets.files.importers.amendments import amend
from planets.files.importers.formats import GIS, recognise
from planets.files.importers.review import review
from planets.files.sheets.sheet import Cell
from planets.files.tables.book import load_tables
from planets.files.tables.columns import NETWORK_TABLES
from planets.files.tables.layout import Column, Layout
from planets.files.tables.readers.network import network_from
from planets.files.tables.readers.rows import Findings
from planets.files.tables.template import Grid, workbook_of
from planets.files.tables.writing import network_grids
from planets.network.model import Network
from planets.network.validation import network_problems

_TO_MEND = ("normal", "source")  # loops and a missing source: the workbook is where the user can mend them
_IN_TABLES = Note("Read", "In the tables")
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
    loops: int  # of the normal state
    workbook: Path
    backup: Path | None


def convert(source: Path, target: Path, layer_map: str = "", amendments: Path | None = None) -> Conversion:
    """`layer_map` is for GIS layers: `bdgd`, or a file."""
    _check_target(target, source, Path(layer_map), amendments)
    network, account = _imported(source, layer_map)
    if amendments:
        network = amend(network, amendments, account)
    problems = network_problems(network)
    if any(problem.column not in _TO_MEND for problem in problems):
        raise InputError(problems)
    loops = [problem for problem in problems if problem.column == "normal"]
    entries = review(network, account, loops)
    return Conversion(network, entries, len(loops), *_write(target, [*network_grids(network), _account_grid(entries)]))


def write_draft_map(source: Path, target: Path) -> tuple[Path, Path | None]:
    """Returns where it went, and where the workbook that was there went."""
    _check_target(target, source)
    _require_gis(source, "--draft-map")
    from planets.files.importers.gis.draft import draft_map

    return _write(target, draft_map(source))


def _check_target(target: Path, *inputs: Path | None) -> None:
    if target.suffix.lower() != ".xlsx":
        raise refusal(target, "It is written as an Excel workbook.", "End its name in .xlsx.")
    if target.is_file() and any(each and each.exists() and target.samefile(each) for each in inputs):
        raise refusal(
            target, "This is the source itself, its map or its amendments.", "Give the workbook another name."
        )


def _require_gis(source: Path, option: str) -> None:
    if recognise(source) is not GIS:
        if not source.exists():
            read_bytes(source)  # says so, with the nearest name
        remedy = "Give a GeoPackage, shapefiles, GeoJSON or a file geodatabase; or leave the option out."
        raise refusal(source, f"{option} is for GIS layers, and these are none.", remedy)
    GIS.require(source)


def _imported(source: Path, layer_map: str) -> Import:
    if layer_map:
        _require_gis(source, "--map")
        return GIS.read(source, layer_map)
    if is_foreign(source) and (found := recognise(source)):
        return found.read(source)
    findings, account = Findings(), Account()
    network = network_from(load_tables(source, NETWORK_TABLES), findings)
    if network is None or findings.problems:
        raise InputError(findings.in_order())
    account.note(_IN_TABLES, *(str(each).removesuffix(".") for each in with_one_note(network.warnings)))
    return Import(network, account)


def _write(target: Path, grids: Sequence[Grid]) -> tuple[Path, Path | None]:
    """A workbook that is already there may hold hours of editing, so it is kept under another name."""
    contents, backup = {target: workbook_of(grids)}, None
    if target.is_file() and target.stat().st_size:
        names = (target.with_stem(f"{target.stem} (old {number})") for number in count(1))
        backup = next(name for name in names if not name.exists())
        contents[backup] = read_bytes(target)
    return write_files(contents)[0], backup


def _account_grid(entries: Sequence[Entry]) -> Grid:
    rows: list[list[Cell]] = []
    for entry in entries:
        lines = textwrap.wrap(f"{entry.sentence(len(entry.names))} {entry.note.remedy}", 120, break_on_hyphens=False)
        rows += [["" if k else entry.note.heading, line] for k, line in enumerate(lines)]
    return Grid(_ACCOUNT, ["heading", "remark"], rows)
