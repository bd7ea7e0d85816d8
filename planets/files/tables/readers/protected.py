"""Protected times from their table."""

from functools import partial

from planets.files.cells.ids import Ids
from planets.files.cells.moments import WeekTimes
from planets.files.tables.readers.lists import ListColumns
from planets.files.tables.readers.periods import PeriodColumns
from planets.files.tables.readers.rows import Rows
from planets.week.model import Protection


def read_protected(rows: Rows, nodes: Ids, times: WeekTimes) -> tuple[Protection, ...]:
    table, protected = rows.table, list[Protection]()
    if table.missing:
        return ()
    where = ListColumns(rows, "node", nodes)
    when = PeriodColumns(rows, table.positions("when"), table.positions("until"), times)
    fields = rows.fields(without=("node", "when"))
    for row in table.rows:
        protect = partial(Protection, when=when.read(row) or (), origin=rows.origin(row), **rows.record(row, fields))
        protected += map(protect, where.read(row))
    where.report()
    rows.finish([*where.positions, *when.positions])
    return tuple(protected)
