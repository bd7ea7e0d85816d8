"""From a date or time to a slot. Where a time falls inside a slot, the reading is the one that keeps the promise."""

import logging
import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Literal
from zoneinfo import ZoneInfo

from planets.errors import InputError, Problem
from planets.files import limits
from planets.files.cells.dates import Order, Stamp, read_stamp
from planets.files.cells.values import BadCell, Doubt, quoted
from planets.files.sheets.sheet import Cell, shown
from planets.week.calendar import Calendar

Role = Literal["earliest", "fault", "due", "fixed"]

_NUMBER = re.compile(r"(?:slot|shift|s|#)? ?([+-]?\d{1,6}(?:[.,]\d+)?)", re.IGNORECASE)
_DAY = timedelta(days=1)


def parse_now(text: str, calendar: Calendar) -> int:
    """A slot's number; or a date and time, which gives the first slot that has not begun by then."""
    try:
        return Clock(calendar).now(text)
    except BadCell as bad:
        raise InputError([Problem(f"--now: {bad.message}", bad.remedy)]) from bad


def _as_number(cell: Cell) -> float | None:
    """Slot 4, typed over a date, keeps the date's format and comes as 4 January 1900 or as four days."""
    if type(cell) is date and cell < date(1900, 3, 1):
        return (cell - date(1899, 12, 31)).days
    if isinstance(cell, timedelta) and cell.days and not cell % _DAY:
        return cell.days
    if isinstance(cell, str):
        found = _NUMBER.fullmatch(" ".join(shown(cell).lstrip("'").split()))
        return float(found[1].replace(",", ".")) if found else None
    return cell if isinstance(cell, int | float) and not isinstance(cell, bool) else None


def stamp_of(cell: Cell, near: date, order: Order | None) -> Stamp:
    number = _as_number(cell)
    return read_stamp(cell if number is None or number < 10_000 else number, near, order)


def local(stamp: Stamp, day: date, timezone: str | None) -> datetime:
    moment = datetime.combine(day, time()) + (stamp.clock or timedelta())
    if stamp.zone is None:
        return moment
    if timezone is None:
        raise BadCell("The time has a time zone, but the week has none.", "Write local time, or set timezone.")
    return moment.replace(tzinfo=stamp.zone).astimezone(ZoneInfo(timezone)).replace(tzinfo=None)


@dataclass(frozen=True)
class Clock:
    calendar: Calendar
    order: Order | None = None
    dated: bool = True  # the user said when the week is
    known: bool = True  # false if that was unreadable: then `calendar` is a stand-in, and dates are not held against it

    def slot(self, cell: Cell, role: Role) -> int | Doubt | None:
        """None is a due date after the week."""
        doubts: list[tuple[str, str]] = []
        if (number := _slot_number(cell)) is not None:
            slot, moment, bare = number, None, False
        elif not self.known:
            stamp_of(cell, self.calendar.start(1).date(), self.order)
            return None
        else:
            moment, bare, doubts = self._moment(cell)
            slot = self._slot_at(moment, bare, role, doubts)
        doubts += self._outside(cell, slot, moment, role)
        value = None if role == "due" and moment and moment + _DAY * bare > self.calendar.slots[-1].end else slot
        return Doubt(value, *doubts[0]) if doubts else value

    def now(self, text: str) -> int:
        if (slot := _slot_number(text)) is None:
            moment, _, doubts = self._moment(text)
            for message, remedy in doubts:
                logging.getLogger(__name__).warning("Warning: --now: %s %s", message, remedy)
            slot = self._first_from(moment) if moment > self.calendar.start(1) - 3 * _DAY else 0
        if slot not in self.calendar.numbers:
            raise BadCell(f"{quoted(text)} is outside the week, or in its last slot.", self._span)
        return slot

    def slots_named(self, header: str) -> list[int]:
        """The slots that a header stands for: a number, a time, or all that start on a day."""
        if (number := _slot_number(header)) is not None:
            return [number]
        moment, bare, _ = self._moment(header.removesuffix(" 00:00:00"))
        if bare:
            return list(range(self._first_from(moment), self._first_from(moment + _DAY)))
        return [slot] if (slot := self._holding(moment)) else []

    @property
    def _span(self) -> str:
        first, last = self.calendar.slots[0].start, self.calendar.slots[-1].end
        unset = "" if self.dated else " Set week_start if that is the wrong week."
        times = f"from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"
        return f"The week has slots 1 to {len(self.calendar)}, {times}.{unset}"

    def _in_week(self, day: date) -> bool:
        return self.calendar.slots[0].start.date() <= day <= self.calendar.slots[-1].end.date()

    def _first_from(self, moment: datetime) -> int:
        return bisect_left(self.calendar.slots, moment, key=lambda slot: slot.start) + 1

    def _last_by(self, moment: datetime) -> int:
        return bisect_right(self.calendar.slots, moment, key=lambda slot: slot.end)

    def _holding(self, moment: datetime) -> int | None:
        slot = self._last_by(moment) + 1
        return slot if slot in self.calendar.numbers and self.calendar.start(slot) <= moment else None

    def _moment(self, cell: Cell) -> tuple[datetime, bool, list[tuple[str, str]]]:
        """The moment, whether it is a bare date, and the doubts about it."""
        stamp = stamp_of(cell, self.calendar.start(1).date(), self.order)
        days, doubts = stamp.days or self._days_fitting(cell, stamp), []
        if len(days) > 1:
            either = " or ".join(f"{day.day} {day:%B %Y}" for day in days[:2])
            days = tuple(filter(self._in_week, days))
            if len(days) != 1:
                raise BadCell(f"{quoted(cell)} could be {either}.", "Write the date as year-month-day.")
            message = f"{quoted(cell)} could be {either}. It is taken for {days[0]}, which is in the week."
            doubts.append((message, "Write year-month-day to be sure."))
        elif not self._in_week(day := days[0]) and day.day <= 12 and self._in_week(date(day.year, day.day, day.month)):
            message = f"{day.day} {day:%B %Y} is outside the week, but would be inside with day and month swapped."
            doubts.append((message, "It is read as it stands. Correct it if that is wrong."))
        return local(stamp, days[0], self.calendar.timezone), stamp.clock is None, doubts

    def _days_fitting(self, cell: Cell, stamp: Stamp) -> tuple[date, ...]:
        """The days that a weekday or a time alone could be: those of the week, or else the next."""
        first, last = self.calendar.slots[0].start, self.calendar.slots[-1]
        if stamp.weekday is None and first.date() != last.end.date():
            raise BadCell(f"{quoted(cell)} is a time with no day.", "Add the day, as in Wed 14:00.")
        days = [first.date() + k * _DAY for k in range(max((last.end.date() - first.date()).days + 1, 7))]
        days = [day for day in days if stamp.weekday in (None, day.weekday()) and stamp.day_of_month in (None, day.day)]
        if not days:
            raise BadCell(f"{quoted(cell)} is not a day of this week.", self._span)
        if stamp.clock is None:
            return tuple(day for day in days if day <= last.start.date()) or (days[0],)
        return tuple(day for day in days if first <= local(stamp, day, None) <= last.end) or (days[0],)

    def _slot_at(self, moment: datetime, bare: bool, role: Role, doubts: list[tuple[str, str]]) -> int:
        if role == "due":
            if not bare and moment.time() == time():
                doubts.append((f"This is read as the very start of {moment:%Y-%m-%d}.", "A date alone means its end."))
            return self._last_by(moment + _DAY * bare)
        if role == "earliest" or (role == "fault" and bare):
            return self._first_from(moment)
        if role == "fault":  # the place is out already, so the slot that it happens in counts
            return self._last_by(moment) + 1
        return self._fixed_at(moment, bare, doubts)

    def _fixed_at(self, moment: datetime, bare: bool, doubts: list[tuple[str, str]]) -> int:
        if moment >= self.calendar.slots[-1].end:
            return len(self.calendar) + 1
        starting = range(self._first_from(moment), self._first_from(moment + _DAY))
        slot = next(iter(starting), None) if bare else self._holding(moment)
        if slot is None:
            raise BadCell(f"No slot is at {moment:%Y-%m-%d}{'' if bare else f' {moment:%H:%M}'}.", self._span)
        if len(starting) > 1 if bare else self.calendar.start(slot) != moment:
            message = f"The job is fixed in slot {slot}, which starts {self.calendar.label(slot)}."
            doubts.append((message, "Give a slot's number or its starting time to choose another."))
        return slot

    def _outside(self, cell: Cell, slot: int, moment: datetime | None, role: Role) -> list[tuple[str, str]]:
        if role == "due" and slot < 1:
            return [(f"{quoted(cell)} is before the end of the first slot, so the job cannot be on time.", self._span)]
        if role != "due" and slot > len(self.calendar):
            return [(f"{quoted(cell)} is after the start of the last slot, so the job is left out.", self._span)]
        if moment and not self.dated and not self._in_week(moment.date()):
            return [(f"{quoted(cell)} is outside the week, and so does not bind.", self._span)]
        return []


def _slot_number(cell: Cell) -> int | None:
    number = _as_number(cell)
    if number is None or number >= 10 * limits.SLOTS:
        return None
    if not number > 0.5 or abs(number - round(number)) > 1e-9:
        raise BadCell(f"{quoted(cell)} is not a slot.", "Slots are 1, 2, 3 and so on. A date needs its year.")
    return round(number)
