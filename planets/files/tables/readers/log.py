"""What really happened, from the table log."""

from datetime import datetime, time
from functools import partial

from planets.files.cells.column import Column
from planets.files.cells.durations import Durations
from planets.files.cells.ids import Ids
from planets.files.cells.moments import as_number, stamps_of
from planets.files.cells.statuses import job_status
from planets.files.cells.times import ClockTimes, SlotTimes
from planets.files.cells.values import BadCell, Doubt, quoted, read_choice
from planets.files.sheets.sheet import Cell
from planets.files.tables.readers.rows import Parser, Rows
from planets.week.model import LogEntry

_ACTIONS = (
    "Write a step (open, close, lock, permit, release and so on), overrun or stuck. The id goes in its own column."
)
_NEEDS = {
    **dict.fromkeys(("open", "close", "lock", "unlock", "trip", "stuck"), ("switch",)),
    "overrun": ("job", "duration"),
}


def read_log(rows: Rows, switches: Ids, jobs: Ids, times: SlotTimes | ClockTimes) -> tuple[LogEntry, ...]:
    table, entries = rows.table, list[LogEntry]()
    durations = Durations(times.calendar, rows.notation, table.unit("duration"))
    parsers: dict[str, Parser] = {
        "action": partial(_action, column=table.layout.by_name["action"]),
        "switch": switches.one, "job": jobs.one, "duration": durations.minutes,
    }  # fmt: skip
    fields = rows.fields(parsers, without=("time",))
    for row in table.rows:
        when = partial(_instant, times=times, above=entries[-1].time if entries else None)
        timed = rows.field(table.layout.by_name["time"], table.columns["time"], when)
        known_problems, record = len(rows.findings.problems), rows.record(row, [timed, *fields])
        if len(rows.findings.problems) > known_problems or "time" not in record:
            continue
        for name in _NEEDS.get(record["action"], ("job",)):
            if table.layout.by_name[name].field not in record:
                message = f"The action {record['action']} needs a {name}."
                rows.complain(message, f"Give it in the column {name}.", row, table.columns.get(name))
        entries.append(LogEntry(**record, origin=rows.origin(row)))
    rows.finish()
    return tuple(entries)


def _action(cell: Cell, column: Column) -> object:
    try:
        return read_choice(cell, column)
    except BadCell as bad:
        remedy = "Remove this row, and write yes in the job's column missed."
        raise BadCell(bad.message, remedy if job_status(cell) == "missed" else _ACTIONS) from None


def _instant(cell: Cell, times: SlotTimes | ClockTimes, above: datetime | None) -> datetime | Doubt:
    """A log has the day once, and then only times, as long as they go forward."""
    if (as_number(cell) or 1e6) < 1e4:
        return times.instant(cell)
    stamp = stamps_of(cell, times.start.date(), times.order)[0]
    if above and stamp.clock and not stamp.days and stamp.weekday is None:
        same_day = datetime.combine(above.date(), time()) + stamp.clock
        cell = same_day if same_day >= above.replace(tzinfo=None) else cell
    moment = times.instant(cell)
    if stamp.clock is None and isinstance(cell, str) and isinstance(moment, datetime):
        return Doubt(moment, f"{quoted(cell)} has no time of day, so it is taken for 00:00.", "Add the time.")
    return moment
