"""Protected times from their table."""

from functools import partial

from planets.files.cells.dates import as_text
from planets.files.cells.hours import read_hours
from planets.files.cells.ids import Ids
from planets.files.cells.moments import WeekTimes
from planets.files.cells.values import is_nothing
from planets.files.sheets.sheet import Cell, shown
from planets.files.tables.readers.rows import Rows
from planets.week.model import Protection


def read_protected(rows: Rows, nodes: Ids, times: WeekTimes) -> tuple[Protection, ...]:
    protected: list[Protection] = []
    until = rows.table.columns.get("until")
    for row, cells in rows.table.rows.items():
        when = partial(_from_until, until="" if until is None else cells[until], times=times)
        record = rows.record(row, rows.fields({"node": nodes.several, "when": when, "until": shown}))
        reason = record.get("reason", "")
        protected += [Protection(node, record["when"], reason, rows.origin(row)) for node in record["node"]]
    rows.finish()
    return tuple(protected)


def _from_until(cell: Cell, until: Cell, times: WeekTimes) -> object:
    return read_hours(cell if is_nothing(until) else f"{as_text(cell)} to {as_text(until)}", times)
