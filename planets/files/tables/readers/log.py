"""What really happened, from the table log."""

from planets.files.cells.durations import Durations
from planets.files.cells.ids import Ids
from planets.files.cells.times import ClockTimes, SlotTimes
from planets.files.tables.readers.rows import Parser, Rows
from planets.week.model import LogEntry

_NEEDS = {
    **dict.fromkeys(("open", "close", "lock", "unlock", "trip", "stuck"), ("switch",)),
    "overrun": ("job", "duration"),
}


def read_log(rows: Rows, switches: Ids, jobs: Ids, times: SlotTimes | ClockTimes) -> tuple[LogEntry, ...]:
    table, entries = rows.table, []
    durations = Durations(times.calendar, rows.notation, table.unit("duration"))
    parsers: dict[str, Parser] = {
        "time": times.instant, "switch": switches.one, "job": jobs.one, "duration": durations.minutes,
    }  # fmt: skip
    fields = rows.fields(parsers)
    for row in table.rows:
        known_problems, record = len(rows.findings.problems), rows.record(row, fields)
        if len(rows.findings.problems) > known_problems or "time" not in record:
            continue
        for name in _NEEDS.get(record["action"], ("job",)):
            if table.layout.by_name[name].field not in record:
                message = f"The action {record['action']} needs a {name}."
                rows.complain(message, f"Give it in the column {name}.", row, table.columns.get(name))
        entries.append(LogEntry(**record, origin=rows.origin(row)))
    rows.finish()
    return tuple(entries)
