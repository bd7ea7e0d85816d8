"""Jobs from their table."""

import re
from collections.abc import Container, Sequence
from dataclasses import replace
from typing import Any

from planets.files import limits
from planets.files.cells.ids import Ids
from planets.files.cells.statuses import is_system_status, priority_in
from planets.files.cells.times import ClockTimes, SlotTimes
from planets.files.cells.values import BadCell, Doubt, quoted, read_number
from planets.files.sheets.sheet import Cell, key, shown
from planets.files.tables.readers.job_times import JobTimes
from planets.files.tables.readers.lists import ListColumns
from planets.files.tables.readers.needs import need_fields, unread_needs
from planets.files.tables.readers.rows import Rows, row_of
from planets.files.tables.readers.status import JobStatuses
from planets.files.tables.table import Table
from planets.network.model import Network
from planets.week.model import Job, Resource
from planets.words import listing

_RELATIONS = ("after", "not_with", "together_with")
_LISTS = ("places", *_RELATIONS)
_ZERO = re.compile(r"(0[0:.,]*( ?[A-Za-z]+)?)?")
_SYSTEM_HEADERS = frozenset(("wonum", "assetnum", "targstartdate", "targcompdate", "systemstatus", "basstartdate"))


def read_jobs(
    rows: Rows, network: Network, resources: Sequence[Resource], times: SlotTimes | ClockTimes, logged: Container[str]
) -> tuple[Job, ...]:
    """`logged` has the jobs that the log names."""
    table, needs = rows.table, need_fields(rows, resources)
    statuses = JobStatuses(rows, {how.position for how in needs.values()}, logged)
    if _is_export(table):
        statuses.left_out = dict.fromkeys(_without_duration(table), "having no duration") | statuses.left_out
    planned = [row for row in table.rows if row not in statuses.left_out]
    if len(planned) > (most := limits.CLOCK_JOBS if isinstance(times, ClockTimes) else limits.JOBS):
        rows.complain(f"There are more jobs than the limit of {most:,}.", "Keep only this week's.", None)
        return ()
    reader, jobs = _JobReader(rows, network, resources, times), list[Job]()
    merged = [merge.rows for merge in table.sheet.merges if table.columns["id"] in merge.positions]
    continuing = {row for span in merged for row in span[1 : limits.JOBS]}
    for row in planned:
        held = {name: amount for name, how in needs.items() if (amount := rows.value(row, how))}
        if "id" in (record := reader.record(row, held)):
            record |= {"missed": True} if row in statuses.missed else {}
            job = Job(**record, origin=rows.origin(row))
            if row in continuing and jobs and (whole := _joined(jobs[-1], job)):
                jobs[-1] = whole
            else:
                jobs.append(job)
    statuses.report()
    claimed = {how.position for how in needs.values()} | statuses.positions | reader.report()
    rows.finish(claimed | unread_needs(rows, claimed, [each.id for each in resources if each.id not in needs]))
    absent = {name: reason for row, reason in statuses.left_out.items() if (name := reader.ids.get(row))}
    absent = {name: reason for name, reason in absent.items() if all(job.id != name for job in jobs)}
    return tuple(_without(absent, job, rows) for job in jobs)


class _JobReader:
    def __init__(
        self, rows: Rows, network: Network, resources: Sequence[Resource], times: SlotTimes | ClockTimes
    ) -> None:
        self._rows, table = rows, rows.table
        self._exported = _is_export(table)
        self._times = JobTimes(rows, times, resources, self._exported)
        self._fields = rows.fields({"priority": self._priority}, without=("place", *_RELATIONS, *JobTimes.COLUMNS))
        ids = next(how for how in self._fields if how.column.name == "id")
        self.ids = {row: name for row, cell in table.filled(ids.position) if isinstance(name := ids.read(cell), str)}
        jobs, sources = Ids(self.ids.values()), {node.id for node in network.nodes if node.source}
        self._lists = [ListColumns(rows, name, jobs) for name in _RELATIONS if name in table.columns]
        if "place" in table.columns:
            self._lists.append(ListColumns(rows, "place", rows.findings.places or Ids(()), sources))

    def record(self, row: int, needs: dict[str, float]) -> dict[str, Any]:
        record = self._rows.record(row, self._fields) | {each.column.field: each.read(row) for each in self._lists}
        return record | self._times.record(row, record.get("fault") is True, needs) | {"needs": needs}

    def report(self) -> set[int]:
        """Gives the positions that were read as lists."""
        for each in self._lists:
            each.report()
        self._times.report()
        return {position for each in self._lists for position in each.positions}

    def _priority(self, cell: Cell) -> object:
        column = self._rows.table.layout.by_name["priority"]
        if isinstance(cell, str):
            mapped = self._rows.table.header_map.get("jobs", cell) or cell
            cell = priority_in(mapped) or mapped
        if not self._exported:
            return read_number(cell, column, self._rows.notation)
        try:
            number = read_number(cell, replace(column, low=0, high=999), self._rows.notation)
        except BadCell:
            return Doubt(None, f"The priority {quoted(cell)} is not known, and is taken for 3.", "Write 1 to 5.")
        return Doubt(5, f"The priority {number} is taken for 5, the lowest.") if number > 5 else number or None


def _is_export(table: Table) -> bool:
    """From a work-management system, which knows nothing of slots."""
    statuses = (cell for position in table.positions("status") for _, cell in table.filled(position))
    return not _SYSTEM_HEADERS.isdisjoint(map(key, table.headers)) or any(map(is_system_status, statuses))


def _without_duration(table: Table) -> list[int]:
    """A system has 0:00 for work that nobody has estimated yet. If all is so, the column is the wrong one."""
    if "duration" not in table.columns:
        return []
    rows = [row for row, cells in table.rows.items() if _ZERO.fullmatch(shown(cells[table.columns["duration"]]))]
    return rows if len(rows) < len(table.rows) and "fixed" not in table.columns else []


def _without(absent: dict[str, str], job: Job, rows: Rows) -> Job:
    """With no tie to a job that is left out. To wait for one that is done is no news."""
    for name in _RELATIONS:
        if gone := [other for other in getattr(job, name) if other in absent]:
            kept: dict[str, Any] = {name: tuple(other for other in getattr(job, name) if other not in absent)}
            job = replace(job, **kept)
            if news := [
                f"{other} is left out as {absent[other]}"
                for other in gone
                if (name, absent[other]) != ("after", "done")
            ]:
                message, row = f"{listing(news)}, so {job.id} is planned without it.", row_of(job.origin)
                rows.warn(message, f"If {job.id} needs it, put {job.id} on hold.", row, rows.table.columns[name])
    return job


def _joined(job: Job, more: Job) -> Job | None:
    """One job whose id is merged over several rows, which differ only in their lists."""
    lists: dict[str, Any] = {name: tuple(dict.fromkeys(getattr(job, name) + getattr(more, name))) for name in _LISTS}
    return replace(job, **lists) if replace(job, **lists) == replace(more, **lists) else None
