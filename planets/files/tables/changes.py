"""Changing single cells of the tables before they are read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from planets.errors import InputError, Origin, Problem, did_you_mean
from planets.files.cells.ids import Ids
from planets.files.cells.values import BadCell
from planets.files.sheets.sheet import Cell, key, shown
from planets.files.tables.book import Book
from planets.files.tables.columns import ALL_SETTINGS, SETTINGS
from planets.files.tables.headers import bare, meaning
from planets.files.tables.layout import Layout
from planets.files.tables.table import Table


@dataclass(frozen=True, slots=True)
class CellChange:
    """`row` is what stands in a table's first column: an id, or a setting's name. An empty `value` clears the cell."""

    table: str
    row: Cell
    column: str
    value: Cell
    origin: Origin | None = None  # where the change was written

    def refusal(self, message: str, remedy: str, column: str) -> InputError:
        return InputError([Problem(message, remedy, self.origin, column)])


def layout_of(change: CellChange, layouts: Sequence[Layout]) -> Layout:
    name = key(change.table)
    exact = (each for each in layouts if key(each.name) in (name, f"{name}s", f"{name}es"))
    if found := next(exact, None) or next((each for each in layouts if name in map(key, each.names)), None):
        return found
    remedy = f"{did_you_mean(change.table, (each.name for each in layouts))}Name a table, such as jobs or settings."
    raise change.refusal(f"There is no table {change.table}.", remedy, "table")


def apply_change(book: Book, layout: Layout, change: CellChange, adding: bool) -> tuple[Book, Origin, str]:
    """The changed book, and the row and column that were changed. With `adding`, a row that is not there is added."""
    table = book.tables.get(layout.name) or book.blank_table(layout, only_required=True)
    if table.missing:
        raise InputError([table.problem(f"The column {table.missing[0]} is missing.", "Add it.", table.header_row)])
    resources = book.tables.get("resources") if layout.name == "jobs" else None
    names = [shown(cell) for _, cell in resources.filled(resources.columns.get("resource", 0))] if resources else []
    table = replace(table, reserved=frozenset(map(key, names)))
    if (row := _row(table, change, adding)) not in table.rows:
        table = table.with_cell(row, table.columns[layout.columns[0].name], change.row)
    column = _column(table, change, names)
    table = table.with_cell(row, column, change.value)
    return book.with_table(table), table.sheet.origin(row), table.label(column) if type(column) is int else str(column)


def _row(table: Table, change: CellChange, adding: bool) -> int:
    first, wanted = table.layout.columns[0].name, shown(change.row)
    rows = {shown(cell): row for row, cell in table.filled(table.columns[first])}
    new = max(table.sheet.rows) + 1
    if table.layout.name == SETTINGS.name:
        if not (setting := meaning(wanted, ALL_SETTINGS)):
            remedy = f"{did_you_mean(wanted, ALL_SETTINGS.by_name)}Name a setting."
            raise change.refusal(f"There is no setting {wanted}.", remedy, "row")
        found = {name: table.header_map.meaning(name, ALL_SETTINGS) for name in rows}
        return next(
            (rows[name] for name, each in found.items() if each and each.column.name == setting.column.name), new
        )
    try:
        name = Ids(rows).only(wanted)
    except BadCell:
        name = None
    if name is None and not (adding and wanted):
        remedy = (
            f"{did_you_mean(wanted, rows)}Give the {first} of a row. A new row needs a line for each required column."
        )
        raise change.refusal(f"The table {table.layout.name} has no row {wanted}.", remedy, "row")
    return new if name is None else rows[name]


def _column(table: Table, change: CellChange, resources: list[str]) -> int | str:
    """Its position, or the header that it is to get."""
    layout, wanted = table.layout, change.column or "value" * (table.layout.name == SETTINGS.name)
    if (found := table.meaning(wanted)) and not found.guessed and not found.repeated:
        position = table.columns.get(found.column.name)
        if position is not None and found.unit and found.unit != table.meanings[position].unit:
            remedy = f"Name the column {found.column.name}, and give the unit with the value."
            raise change.refusal(f"The table does not have {found.column.name} in {found.unit}.", remedy, "column")
        return wanted if position is None else position
    plain = key(bare(wanted)).removesuffix("s")
    alike = [k for k, header in table.extras.items() if key(bare(header)).removesuffix("s") == plain]
    if layout.name == "jobs" and plain in (key(bare(name)).removesuffix("s") for name in resources):
        return alike[0] if alike else wanted
    if layout.extras and layout.name != "jobs" and (alike or (layout.name == "resources" and wanted[-1:].isdigit())):
        return alike[0] if alike else wanted
    remedy = f"{did_you_mean(wanted, [*layout.by_name, *resources])}Name one of its columns."
    raise change.refusal(f"The table {layout.name} has no column {wanted} that is read.", remedy, "column")
