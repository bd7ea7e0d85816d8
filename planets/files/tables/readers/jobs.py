"""Jobs from their table."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from planets.files import limits
from planets.files.cells.durations import Durations
from planets.files.cells.ids import Ids
from planets.files.cells.times import ClockTimes, SlotTimes
from planets.files.sheets.sheet import key, letter
from planets.files.tables.columns import AMOUNT
from planets.files.tables.headers import bare, resembles
from planets.files.tables.readers.rows import Field, Parser, Rows
from planets.files.tables.readers.shape import doubt_about_extra
from planets.week.model import Job, Resource
from planets.words import listing

_LISTS = ("places", "after", "not_with", "together_with")
_PLAUSIBLE_NEED = 100


def read_jobs(rows: Rows, places: Ids, resources: Sequence[Resource], times: SlotTimes | ClockTimes) -> tuple[Job, ...]:
    most = limits.CLOCK_JOBS if isinstance(times, ClockTimes) else limits.JOBS
    if len(rows.table.rows) > most:
        rows.complain(f"There are more jobs than the limit of {most:,}.", "Keep only this week's.", None)
        return ()
    reader, jobs = _JobReader(rows, places, times), list[Job]()
    needs = _need_fields(rows, resources)
    merged = [merge.rows for merge in rows.table.sheet.merges if rows.table.columns["id"] in merge.positions]
    continuing = {row for span in merged for row in span[1 : limits.JOBS]}
    for row in rows.table.rows:
        record = reader.record(row)
        record["needs"] = {name: amount for name, how in needs.items() if (amount := rows.value(row, how))}
        if "id" in record:
            job = Job(**record, origin=rows.origin(row))
            if row in continuing and jobs and (whole := _joined(jobs[-1], job)):
                jobs[-1] = whole
            else:
                jobs.append(job)
    claimed = {how.position for how in needs.values()}
    unmatched = [resource.id for resource in resources if resource.id not in needs]
    rows.finish(claimed | {k for k in rows.table.extras if k not in claimed and _warn_if_need(rows, k, unmatched)})
    return tuple(jobs)


class _JobReader:
    """A fault's `earliest` and a fixed job's `duration` are read with the rest of the row in mind."""

    def __init__(self, rows: Rows, places: Ids, times: SlotTimes | ClockTimes) -> None:
        self._rows, self._times, table = rows, times, rows.table
        ids = next(how for how in rows.fields() if how.column.name == "id")
        jobs = Ids(each for _, cell in table.filled(ids.position) if isinstance(each := ids.read(cell), str))
        self._durations = Durations(times.calendar, rows.notation, table.unit("duration"))
        parsers: dict[str, Parser] = {
            **dict.fromkeys(("after", "not_with", "together_with"), jobs.several),
            **{role: partial(times.read, role=role) for role in ("earliest", "due", "fixed")},
            "place": places.several,
            "duration": self._durations.slots if isinstance(times, SlotTimes) else self._durations.minutes,
            "recall": Durations(times.calendar, rows.notation, table.unit("recall")).minutes,
        }
        self._planned = rows.fields(parsers)
        self._faults = rows.fields(parsers | {"earliest": partial(times.read, role="fault")})

    def record(self, row: int) -> dict[str, Any]:
        cells = self._rows.table.rows[row]
        peek = {how.column.name: how.read(cells[how.position]) for how in self._planned}
        record = self._rows.record(row, self._faults if peek.get("fault") is True else self._planned)
        if isinstance(self._times, ClockTimes):
            record.setdefault("earliest", 0)
        elif "fixed" in record and isinstance(peek.get("duration"), int):
            record["duration"] = self._durations.slots(cells[self._rows.table.columns["duration"]], record["fixed"])
        return record


def _joined(job: Job, more: Job) -> Job | None:
    """One job whose id is merged over several rows, which differ only in their lists."""
    lists: dict[str, Any] = {name: tuple(dict.fromkeys(getattr(job, name) + getattr(more, name))) for name in _LISTS}
    return replace(job, **lists) if replace(job, **lists) == replace(more, **lists) else None


def _need_fields(rows: Rows, resources: Sequence[Resource]) -> dict[str, Field]:
    """Each resource's column: headed exactly so, or else so but for case, brackets or a plural."""
    table, needs = rows.table, dict[str, Field]()
    names = [resource.id for resource in resources]
    for position, header in table.extras.items():
        for form in (str, key, lambda text: key(bare(text)), lambda text: key(bare(text)).removesuffix("s")):
            if matches := list(dict.fromkeys(name for name in names if form(name) == form(header) != "")):
                break
        if len(matches) > 1:
            remedy = "Head it with the exact name of one."
            rows.complain(f"The column could be for {listing(matches)}.", remedy, table.header_row, position)
        elif matches and needs.setdefault(matches[0], rows.field(AMOUNT, position)).position != position:
            message = f"Columns {letter(needs[matches[0]].position)} and {letter(position)} are both {matches[0]}."
            rows.complain(message, "Remove or rename one of them.", table.header_row, position)
    return needs


def _warn_if_need(rows: Rows, position: int, unmatched: list[str]) -> bool:
    """Warn of an extra column that may have been meant as a resource's; say whether that settles it."""
    table, header = rows.table, rows.table.label(position)
    if meant := [name for name in unmatched if resembles(header, [name])]:
        message = f"{header} is not a resource, and is not read."
        rows.warn(message, f"Did you mean {meant[0]}? Then head it so.", table.header_row, position)
        return True
    read = rows.field(AMOUNT, position).read
    amounts = [amount for _, cell in table.filled(position) if (amount := read(cell)) is not None]
    plausible = amounts and all(isinstance(each, float) and each <= _PLAUSIBLE_NEED for each in amounts)
    if plausible and not doubt_about_extra(table, position):
        message = f"{header} is not in a resources table, so it is not limited."
        rows.warn(message, "If it is a resource, list it there with its capacity.", table.header_row, position)
    return False
