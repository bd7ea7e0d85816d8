"""Reading a network and a week: from files, from DataFrames, or from tables that have been changed in memory.

Each function checks all that it can before it raises, so that one InputError has every problem.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from planets.errors import InputError, Origin, Problem
from planets.files.importers import import_network, is_foreign
from planets.files.sheets.sheet import Sheet, shown
from planets.files.tables.book import Book, Frames, load_tables
from planets.files.tables.changes import CellChange as CellChange
from planets.files.tables.changes import apply_change, layout_of
from planets.files.tables.columns import NETWORK_TABLES, WEEK_TABLES
from planets.files.tables.readers.network import network_from
from planets.files.tables.readers.rows import Findings
from planets.files.tables.readers.service import with_voltages_apart
from planets.files.tables.readers.week import week_from
from planets.files.tables.table import Table
from planets.network.model import Network
from planets.network.upstream import with_upstream_locked
from planets.network.validation import network_problems
from planets.plan.case import Case
from planets.plan.validation import case_problems
from planets.week.model import Week


def read_network(path: Path | str | Frames) -> Network:
    """From our tables, as files or as a dict of DataFrames; or from another program's model."""
    findings = Findings()
    network = _network(_opened(path), findings)
    if network is None or findings.problems:
        raise InputError(findings.in_order())
    return network


def read_week(path: Path | str | Frames, network: Network) -> Week:
    return build_case(network, load_tables(path, WEEK_TABLES)).week


def read_case(network_path: Path | str | Frames, week_path: Path | str | Frames) -> Case:
    return build_case(_opened(network_path), load_tables(week_path, WEEK_TABLES))


def build_case(network: Network | Book | Path, week: Book) -> Case:
    """From tables that `book.load_tables` has found, and that may have been edited since."""
    findings = Findings()
    grid = _network(network, findings)
    work = week_from(week, grid, findings)
    if grid is None or findings.problems:
        raise InputError(findings.in_order())
    case = Case(grid, replace(work, warnings=(*work.warnings, *_crossed(network, grid, week))))
    if problems := case_problems(case):
        raise InputError(problems)
    return case


@dataclass(frozen=True)
class Inputs:
    """A network and a week whose cells can still be changed. It can be pickled, and needs its files no more."""

    network: Network | Book
    week: Book
    changes: Mapping[tuple[Origin, str], CellChange] = field(default_factory=dict)  # by the row and column changed

    @classmethod
    def load(cls, network: Path | str | Frames, week: Path | str | Frames) -> Self:
        opened = _opened(network)
        return cls(opened if isinstance(opened, Book) else read_network(opened), load_tables(week, WEEK_TABLES))

    def changed(self, changes: Iterable[CellChange]) -> Self:
        """A row that is not there is added, if each of its required columns is given."""
        wanted, inputs, problems = list(changes), self, list[Problem]()
        for change in wanted:
            try:
                inputs = inputs._with(change, [each for each in wanted if shown(each.row) == shown(change.row)])
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems)
        return inputs

    def case(self) -> Case:
        """A problem at a changed cell, or in a changed row, is reported where that change was written."""
        try:
            return build_case(self.network, self.week)
        except InputError as error:
            raise InputError(map(self._attributed, error.problems)) from None

    def _with(self, change: CellChange, of_row: list[CellChange]) -> Self:
        layout = layout_of(change, NETWORK_TABLES + WEEK_TABLES)
        part = "week" if layout in WEEK_TABLES else "network"
        book = self.week if part == "week" else _book_of(self.network)
        table = book.blank_table(layout)
        given = {found.column.name for each in of_row if (found := table.meaning(each.column))}
        adding = all(column.name in given for column in layout.columns[1:] if column.required)
        book, origin, column = apply_change(book, layout, change, adding)
        changed = replace(self, changes={**self.changes, (origin, column): change})
        return replace(changed, week=book) if part == "week" else replace(changed, network=book)

    def _attributed(self, problem: Problem) -> Problem:
        in_row = (change for (origin, _), change in self.changes.items() if origin == problem.origin)
        change = self.changes.get((problem.origin or Origin(), problem.column)) or next(in_row, None)
        if change is None or change.origin is None:
            return problem
        message = f"With this change, in {change.table}, {shown(change.row)}, {problem.column}: {problem.message}"
        return Problem(message, problem.remedy, change.origin, "value")


def _opened(source: Path | str | Frames) -> Book | Path:
    """A path is left for a file of another program."""
    foreign = not isinstance(source, Mapping) and is_foreign(Path(source))
    return Path(source) if foreign and not isinstance(source, Mapping) else load_tables(source, NETWORK_TABLES)


def _network(source: Network | Book | Path, findings: Findings) -> Network | None:
    if isinstance(source, Network):
        return source
    try:
        opened = _opened(source) if isinstance(source, Path) else source
        if isinstance(opened, Book):
            network = network_from(opened, findings)
        else:
            network = import_network(opened)
            findings.problems += network_problems(network)
            network = network if findings.problems else with_voltages_apart(network, set(), imported=True)
    except InputError as error:
        findings.problems += error.problems
        return None
    return network if network is None or findings.problems else with_upstream_locked(network)


def _crossed(source: Network | Book | Path, network: Network, week: Book) -> list[Problem]:
    """A workbook may hold both a network and a week. If it is given for only one of them, the other is not read."""
    origin = network.nodes[0].origin
    path = source.path if isinstance(source, Book) else Path(origin.file if origin else "")
    if week.path.resolve() in (path.resolve(), path.resolve().parent if path.suffix == ".csv" else None):
        return []
    return [*(source.others_unread("week") if isinstance(source, Book) else ()), *week.others_unread("network")]


def _book_of(network: Network | Book) -> Book:
    """An imported network, as the tables that it would be converted to."""
    if isinstance(network, Book):
        return network
    from planets.files.tables.writing import network_grids

    path, grids = Path(network.name), (grid for grid in network_grids(network) if grid.rows)
    sheets = {grid.layout: dict(enumerate([grid.headers, *grid.rows], 1)) for grid in grids}
    tables = {layout.name: Table(layout, Sheet(path, layout.name, rows)) for layout, rows in sheets.items()}
    return Book(path, tables, warnings=network.warnings, name=network.name)
