"""The table of scenarios: each line changes one cell of the network or of the week."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from planets.errors import InputError, Problem
from planets.files.reading import CellChange
from planets.files.sheets.sheet import Cell, Unreadable, key, shown
from planets.files.tables.book import load_tables
from planets.files.tables.layout import Column, Layout
from planets.files.tables.readers.rows import Findings
from planets.files.tables.table import Table
from planets.report.comparison.model import BASE

# fmt: off
SCENARIOS = Layout("scenarios", "What-ifs. Each line changes one cell.", (
    Column("scenario", "text", "Its name. Empty is that of the line above.", required=True,
           also="name, what if, variant, case"),
    Column("table", "text", "The table to change, such as jobs or settings.", required=True, also="sheet"),
    Column("row", "text", "An id, or a setting's name.", required=True, also="id, row id, item"),
    Column("column", "text", "The column to change. For a setting it may be empty.", required=True, also="field"),
    Column("value", "text", "What the cell is to hold. Empty clears it.", required=True, also="new value, new, to"),
), required=True, also="what ifs, variants")
# fmt: on


@dataclass
class Scenario:
    name: str
    changes: list[CellChange] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)  # in its own lines; they stop no other scenario


def read_scenarios(path: Path) -> tuple[list[Scenario], list[Problem]]:
    """The scenarios in the order of their first lines, and warnings. The unchanged week is not among them."""
    book = load_tables(path, [SCENARIOS])
    findings = Findings(list(book.problems), list(book.warnings))
    rows = findings.rows(book, SCENARIOS.name)
    if rows is None or findings.problems:
        raise InputError(findings.in_order())
    rows.finish()
    return _grouped(rows.table), findings.warnings


def _grouped(table: Table) -> list[Scenario]:
    scenarios: dict[str, Scenario] = {}
    name = ""
    for row, cells in table.rows.items():
        line = {column: cells[position] for column, position in table.columns.items()}
        if not (name := shown(line.pop("scenario")) or name):
            position = table.columns["scenario"]
            raise InputError([table.problem("The scenario has no name.", "Give it one.", row, position)])
        if name.casefold() == BASE and not any(map(shown, line.values())):
            continue
        scenario = scenarios.setdefault(name.casefold(), Scenario(name))
        change = CellChange(
            shown(line["table"]), line["row"], shown(line["column"]), line["value"], table.sheet.origin(row)
        )
        if fault := _fault(name, line, change, scenario.changes):
            message, remedy, column = fault
            scenario.problems.append(table.problem(message, remedy, row, table.columns[column]))
        scenario.changes.append(change)
    if BASE in scenarios:
        scenarios[BASE].name += " (changed)"
    return list(scenarios.values())


def _fault(
    name: str, line: dict[str, Cell], change: CellChange, earlier: Sequence[CellChange]
) -> tuple[str, str, str] | None:
    """A message, its remedy, and the column at fault."""
    if name.casefold() == BASE:
        return f"{BASE} is the name of the unchanged week.", "Give this scenario another name.", "scenario"
    for column, cell in line.items():
        if isinstance(cell, Unreadable):
            return "The cell has an error, or a formula with no saved value.", "Type the value.", column
        if column in ("table", "row") and not shown(cell):
            return "The cell is empty.", f"Name the {column} that is to change.", column
    for other in earlier:
        if other.origin and _cell(other) == _cell(change) and shown(other.value) != shown(change.value):
            return f"Row {other.origin.row} gives the same cell another value.", "Keep one of the two.", "value"
    return None


def _cell(change: CellChange) -> tuple[str, str, str]:
    return key(change.table), shown(change.row), key(change.column)
