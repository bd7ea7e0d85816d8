"""What is wrong or doubtful about the shape of a table, whatever its cells hold."""

from collections import Counter
from collections.abc import Iterator

from planets.errors import Problem
from planets.files.sheets.sheet import Unreadable, letter, shown
from planets.files.tables.headers import bracketed_remark, resembles
from planets.files.tables.layout import Column
from planets.files.tables.table import Table
from planets.files.units import unit_name


def shape_problems(table: Table) -> Iterator[Problem]:
    for name in table.missing:
        similar = _lookalikes(table, table.layout.by_name[name])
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
        if position != used and found.rank == table.meanings[used].rank and any(table.filled(position)):
            message = f"Columns {letter(used)} and {letter(position)} are both {name}."
            yield table.problem(message, "Remove or rename one of them.", table.header_row, position)
        if position == used and not found.unit_fits:
            remedy = f"Convert the values to {unit_name(found.column.units)}, and head the column {name}."
            yield table.problem(f"{name} cannot be read in {found.unit}.", remedy, table.header_row, position)
    if table.sheet.dialect and not table.missing:
        yield from _overlong_rows(table, table.sheet.dialect.delimiter)


def shape_warnings(table: Table, claimed: frozenset[int]) -> Iterator[Problem]:
    """`claimed` has the positions of the extra columns that have been given a meaning."""
    yield from table.sheet.warnings
    for row, text in table.headings.items():
        message = f"The row with {text[:60]} is taken for a heading or a total, and is not read."
        yield table.problem(message, "If it is data, fill it in.", row)
    for position in table.columns.values():
        found, remark = table.meanings[position], bracketed_remark(table.headers[position])
        if remark and not found.unit and (unit := unit_name(found.column.units)):
            message = f"({remark}) is not a known unit, so bare numbers are read in {unit}."
            yield table.problem(
                message, "If that is wrong, name the unit, as in (h) or (MW).", table.header_row, position
            )
    for position, header in enumerate(table.headers):
        if position in claimed or position in table.columns.values():
            continue
        if doubt := doubt_about_extra(table, position) if header else _about_headless(table, position):
            yield table.problem(*doubt, table.header_row, position)


def _lookalikes(table: Table, column: Column) -> list[int]:
    return [position for position, header in table.extras.items() if _resembles(header, column)]


def _resembles(header: str, column: Column) -> bool:
    others = [name for name in column.names[1:] if len(name) > 4 and column.kind != "text"]
    return resembles(header, [column.name, *others, *filter(None, column.near.split(", "))])


def doubt_about_extra(table: Table, position: int) -> tuple[str, str] | None:
    header = table.label(position)
    if (found := table.meanings.get(position)) and found.column.kind != "text":
        used = table.label(table.columns[found.column.name])
        return f"{header} is not read, as {used} is taken for {found.column.name}.", "Rename one if that is wrong."
    absent = [each for each in table.layout.columns if each.name not in table.columns and not each.required]
    if meant := " or ".join(column.name for column in absent if _resembles(header, column)):
        return f"{header} is not a known column, and is not read.", f"Did you mean {meant}? Then head it so."
    return None


def _about_headless(table: Table, position: int) -> tuple[str, str] | None:
    """The second half of a merged cell has nothing new, and a column of row numbers says nothing."""
    own = (shown(table.sheet.cell(row, position)) for row in table.rows)
    if position and any(own):
        return "The column has values but no header, and is not read.", "Give it a header if it matters."
    return None


def _overlong_rows(table: Table, delimiter: str) -> Iterator[Problem]:
    """In CSV, a separator inside a cell that is not quoted moves every later cell along."""
    rows = {row: table.sheet.rows[row] for row in table.rows}
    width = len(table.sheet.rows[table.header_row])
    lengths = Counter(map(len, rows.values()))
    for row, cells in rows.items():
        if len(cells) > width and (any(cells[width:]) or lengths[width]):
            message = f"The row has {len(cells)} cells, but the header has {width}."
            yield table.problem(message, f'Put quotes (") around any cell that holds {delimiter!r}.', row)
