"""Whether 12/01/2027 has the day or the month first, going by all the dates of a week."""

import re
from collections.abc import Callable, Iterator
from datetime import date

from planets.errors import Problem
from planets.files.cells.dates import Order, dates_in, orders_in
from planets.files.cells.moments import WeekTimes
from planets.files.sheets.sheet import Cell, shown
from planets.files.tables.book import Book
from planets.files.tables.table import Table

_ORDERS: tuple[Order, Order] = ("day first", "month first")
_HALF_DAY = re.compile(r"(?i)\d ?[ap]m\b")
_DATED = ("slot", "time", "hours", "dates")


def date_order(book: Book, times_in: Callable[[Order], WeekTimes]) -> tuple[Order | None, list[Problem]]:
    """Dates that can be read only one way decide. Without any, it is the order that brings all nearer to the week,
    then the one that starts the week on a Monday, then month first if times have am and pm, and else day first.
    """
    cells = [(table, *found) for table in book.tables.values() for found in _dated_cells(table)]
    if seen := orders_in(cell for *_, cell in cells):
        return seen.pop() if len(seen) == 1 else None, []
    doubtful = [
        (table, row, position, text)
        for table, row, position, cell in cells
        for text, days in dates_in(cell, date.today())
        if len(days) > 1
    ]
    if not doubtful:
        return None, []
    weeks = [times_in(order) for order in _ORDERS]
    texts = dict.fromkeys(text for *_, text in doubtful)
    away = [
        sum(_days_outside(dates_in(text, times.start.date())[0][1][-k], times) for text in texts)
        for k, times in enumerate(weeks)
    ]
    american = any(_HALF_DAY.search(shown(cell)) for *_, cell in cells)
    fits = [(away[k] * all(each.known for each in weeks), weeks[k].start.weekday() > 0) for k in range(2)]
    best = int(american) if fits[0] == fits[1] else fits.index(min(fits))
    why = "though nothing in the input says so" if fits[0] == fits[1] else "which fits the week better"
    table, row, position, text = doubtful[0]
    day = dates_in(text, weeks[best].start.date())[0][1][-best]
    message = f"Dates are read {_ORDERS[best]}, {why}: {text} is {day.day} {day:%B %Y}."
    return _ORDERS[best], [table.problem(message, "Write year-month-day to be sure.", row, position)]


def _dated_cells(table: Table) -> Iterator[tuple[int, int, Cell]]:
    """A header counts too: it may be a date, or name a format."""
    for position, header in enumerate(table.headers):
        found = table.meanings.get(position)
        if found and (found.column.kind in _DATED or table.layout.name == "settings"):
            yield from ((row, position, cell) for row, cell in table.filled(position) if isinstance(cell, str))
        if found or table.layout.name == "resources":
            yield table.header_row, position, header


def _days_outside(day: date, times: WeekTimes) -> int:
    return max((times.start.date() - day).days, (day - times.end.date()).days, 0)
