"""Rows that are not to be planned: cancelled, done, on hold, or struck through."""

from collections import defaultdict
from collections.abc import Container, Iterator

from planets.files.cells.statuses import Status, job_status
from planets.files.cells.values import BadCell, is_nothing, quoted, read_flag
from planets.files.sheets.sheet import Cell, shown
from planets.files.tables.readers.rows import Rows
from planets.files.tables.table import Table
from planets.words import listing

_LEFT_OUT = ("cancelled", "done", "on hold")


class JobStatuses:
    """From each status column, and from each column of yes and no that is headed by a status, such as Cancelled."""

    def __init__(self, rows: Rows, resources: Container[int], logged: Container[str]) -> None:
        """A job that is `logged` stays in the week though it is done: the log tells of it."""
        self._rows, table = rows, rows.table
        self._words, self._flags = table.positions("status"), dict(_flag_columns(table, resources))
        self._unknown: dict[int, dict[str, int]] = defaultdict(dict)
        self.positions = {*self._words, *self._flags}
        self.missed, self.left_out = set[int](), dict[int, str]()
        for row, cells in table.rows.items():
            found = self._statuses(row) - ({"done"} if shown(cells[table.columns["id"]]) in logged else set())
            if reason := "struck through" if is_struck(table, row) else next((s for s in _LEFT_OUT if s in found), ""):
                self.left_out[row] = reason
            elif "missed" in found:
                self.missed.add(row)

    def report(self) -> None:
        report_left_out(self._rows, self.left_out)
        for position, words in self._unknown.items():
            message = f"The status {listing(words)} is not known, so these jobs are planned."
            remedy = "Write cancelled, done, on hold or open; or say which it is in a headers table."
            self._rows.warn(message, remedy, next(iter(words.values())), position)

    def _statuses(self, row: int) -> set[Status]:
        table, cells = self._rows.table, self._rows.table.rows[row]
        found = {status for position, status in self._flags.items() if _flag(cells[position])}
        for position in (each for each in self._words if not is_nothing(cells[each])):
            if status := job_status(table.header_map.get("jobs", shown(cells[position])) or cells[position]):
                found.add(status)
            elif not is_struck(table, row):
                self._unknown[position].setdefault(quoted(cells[position]), row)
        return found


def is_struck(table: Table, row: int) -> bool:
    """Its id is, or all its other cells."""
    struck, first = table.struck(row), table.columns[table.layout.columns[0].name]
    others = [k for k in table.columns.values() if k != first and shown(table.rows[row][k])] if struck else []
    return struck.get(first, False) or (len(others) > 1 and all(struck.get(position) for position in others))


def report_left_out(rows: Rows, reasons: dict[int, str]) -> None:
    table = rows.table
    for reason in dict.fromkeys(reasons.values()):
        numbers = [row for row, each in reasons.items() if each == reason]
        ids = listing((shown(table.rows[row][table.columns["id"]]) for row in numbers), most=40)
        rows.findings.warnings.append(table.unread_rows(numbers, f"Left out as {reason}: {ids}."))
    rows.left_out |= reasons.keys()


def _flag_columns(table: Table, resources: Container[int]) -> Iterator[tuple[int, Status]]:
    for position, header in table.extras.items():
        status = None if position in resources or len(header) < 4 else job_status(header)
        if status and status != "open" and all(_flag(cell) is not None for _, cell in table.filled(position)):
            yield position, status


def _flag(cell: Cell) -> bool | None:
    try:
        return not is_nothing(cell) and read_flag(cell)
    except BadCell:
        return None
