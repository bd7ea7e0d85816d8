"""What is wrong or doubtful about the shape of a table, whatever its cells hold."""

from collections import Counter
from collections.abc import Container, Iterator

from planets.errors import Problem
from planets.files.sheets.sheet import Unreadable, letter, shown
from planets.files.tables.headers import bracketed_remark, bracketed_unit
from planets.files.tables.layout import Column
from planets.files.tables.readers.unread import looks_like
from planets.files.tables.table import Table
from planets.files.units import unit_name
from planets.words import listing


def shape_problems(table: Table) -> Iterator[Problem]:
    for name in table.missing:
        similar = [k for k, header in table.extras.items() if looks_like(header, table.layout.by_name[name])]
        remedy = (
            f"If {table.label(similar[0])} is meant, head it {name}." if similar else f"Add a column headed {name}."
        )
        yield Problem(f"The column {name} is missing.", remedy, table.sheet.origin(table.header_row), name)
    for position, cell in enumerate(table.sheet.rows.get(table.header_row, ())):
        if isinstance(cell, Unreadable):
            message = f"The header is {'an error' if cell.error else 'a formula with no saved value'}."
            yield Problem(message, "Type the column's name.", table.sheet.origin(table.header_row), letter(position))
    for position, found in table.meanings.items():
        name, used = found.column.name, table.columns[found.column.name]
        twice = position != used and found.rank == table.meanings[used].rank and not found.exported
        if twice and position in table.extras and not _may_repeat(found.column) and any(table.filled(position)):
            message = f"Columns {letter(used)} and {letter(position)} are both {name}."
            yield table.problem(message, "Remove or rename one of them.", table.header_row, position)
        if position == used and not found.unit_fits:
            remedy = f"Convert the values to {unit_name(found.column.units)}, and head the column {name}."
            yield table.problem(f"{name} cannot be read in {found.unit}.", remedy, table.header_row, position)
    if table.sheet.dialect and not table.missing:
        yield from _overlong_rows(table, table.sheet.dialect.delimiter)


def shape_warnings(table: Table, left_out: Container[int]) -> Iterator[Problem]:
    """`left_out` has the rows that are not read anyway."""
    yield from table.sheet.warnings
    for position in table.columns.values():
        found, remark = table.meanings[position], bracketed_remark(table.headers[position])
        if remark and not bracketed_unit(table.headers[position]) and not found.unit and found.column.units:
            message = f"({remark}) is not a known unit, so bare numbers are read in {unit_name(found.column.units)}."
            remedy = "If that is wrong, name the unit, as in (h) or (MW)."
            yield from [table.problem(message, remedy, table.header_row, position)] * bool(
                unit_name(found.column.units)
            )
        if found.guessed:
            message = f"{table.label(position)} is read as {found.column.name}."
            yield table.problem(
                message, "If that is wrong, say what it is in a headers table.", table.header_row, position
            )
    rows = [row for row in table.rows if row not in left_out] if table.sheet.hidden or table.sheet.struck else []
    if hidden := [row for row in rows if row in table.sheet.hidden]:
        message = f"Hidden or filtered rows are read like the others: {_named(table, hidden)}."
        yield table.problem(message, _remedy(table), hidden[0])
    if struck := [row for row in rows if table.struck(row).keys() & table.columns.values()]:
        message = f"Text that is struck through is read all the same: {_named(table, struck)}."
        yield table.problem(message, "Delete what no longer holds.", struck[0])


def _may_repeat(column: Column) -> bool:
    return column.kind == "list" or column.read_only


def _named(table: Table, rows: list[int]) -> str:
    first = table.columns.get(table.layout.columns[0].name, 0)
    return listing(f"{shown(table.rows[row][first])} in row {row}" for row in rows)


def _remedy(table: Table) -> str:
    return "To leave a job out, give it the status cancelled." if table.layout.name == "jobs" else ""


def _overlong_rows(table: Table, delimiter: str) -> Iterator[Problem]:
    """In CSV, a separator inside a cell that is not quoted moves every later cell along."""
    for block in table.blocks:
        rows = {row: table.sheet.rows[row] for row in table.rows if row in block.rows}
        width = max(len(table.sheet.rows.get(row, ())) for row in block.head.rows)
        lengths = Counter(map(len, rows.values()))
        for row, cells in rows.items():
            if len(cells) > width and (any(cells[width:]) or lengths[width]):
                message = f"The row has {len(cells)} cells, but the header has {width}."
                yield table.problem(message, f'Put quotes (") around any cell that holds {delimiter!r}.', row)
