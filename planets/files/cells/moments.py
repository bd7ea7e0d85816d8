"""Which moment a cell means, in the week that is being read."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from planets.files.cells.dates import Order, Stamp, read_span
from planets.files.cells.values import BadCell, quoted
from planets.files.sheets.sheet import Cell, shown
from planets.week.calendar import Calendar

DAY = timedelta(days=1)
_NUMBER = re.compile(r"(?:slot|shift|s|#)? ?([+-]?\d{1,6}(?:[.,]\d+)?)", re.IGNORECASE)

Doubts = list[tuple[str, str]]  # each with its remedy


class Moment(NamedTuple):
    """A local time. In an hour that occurs twice, `at.fold` says which is meant."""

    at: datetime
    bare: bool  # it was a date alone
    doubts: Doubts

    @property
    def end(self) -> datetime:
        """A date alone lasts all day."""
        return self.at + DAY if self.bare else self.at


def as_number(cell: Cell) -> float | None:
    """Slot 4, typed over a date, keeps the date's format and comes as 4 January 1900 or as four days."""
    if type(cell) is date and cell < date(1900, 3, 1):
        return (cell - date(1899, 12, 31)).days
    if isinstance(cell, timedelta) and cell.days and not cell % DAY:
        return cell.days
    if isinstance(cell, str):
        found = _NUMBER.fullmatch(" ".join(shown(cell).lstrip("'").split()))
        return float(found[1].replace(",", ".")) if found else None
    return cell if isinstance(cell, int | float) and not isinstance(cell, bool) else None


def stamps_of(cell: Cell, near: date, order: Order | None) -> tuple[Stamp, Stamp | None]:
    """The start, and the end if the cell has a span."""
    number = as_number(cell)
    return read_span(cell if number is None or number < 10_000 else number, near, order)


def local(stamp: Stamp, day: date, timezone: str | None) -> datetime:
    moment = datetime.combine(day, time()) + (stamp.clock or timedelta())
    if stamp.zone is None:
        return moment
    if timezone is None:
        raise BadCell("The time has a time zone, but the week has none.", "Write local time, or set timezone.")
    return moment.replace(tzinfo=stamp.zone).astimezone(ZoneInfo(timezone)).replace(tzinfo=None)


def at_clock_change(moment: datetime, timezone: str | None) -> Doubts:
    """What there is to say of a time that does not exist, or that occurs twice."""
    first, second = (moment.replace(tzinfo=ZoneInfo(timezone or "UTC"), fold=fold) for fold in (0, 1))
    jump = (second.utcoffset() or timedelta()) - (first.utcoffset() or timedelta())
    if jump > timedelta():
        message = f"{moment:%Y-%m-%d %H:%M} does not exist, as the clocks go forward. It is taken for "
        return [(f"{message}{moment + jump:%H:%M}.", "Write another time if that is wrong.")]
    if jump:
        message = f"{moment:%Y-%m-%d %H:%M} occurs twice, as the clocks go back. It is taken for the first."
        return [(message, f"For the second, write {second.isoformat(timespec='minutes')}.")]
    return []


@dataclass(frozen=True)
class WeekTimes:
    calendar: Calendar
    order: Order | None = None
    dated: bool = True  # the user said when the week is
    known: bool = True  # false if that was unreadable: then `calendar` is a stand-in, and dates are not held against it

    @property
    def start(self) -> datetime:
        return self.calendar.slots[0].start

    @property
    def end(self) -> datetime:
        return self.calendar.slots[-1].end

    @property
    def last_day(self) -> date:
        """The last that a weekday alone can mean."""
        return self.calendar.slots[-1].start.date()

    @property
    def extent(self) -> str:
        """When the week is, for a remedy."""
        unset = "" if self.dated else " Set week_start if that is the wrong week."
        return f"from {self.start:%Y-%m-%d %H:%M} to {self.end:%Y-%m-%d %H:%M}.{unset}"

    @property
    def hint(self) -> str:
        return f"The week runs {self.extent}"

    def covers(self, day: date) -> bool:
        return self.start.date() <= day <= self.end.date()

    def span(self, cell: Cell) -> tuple[Moment, Moment | None]:
        """An end without a date is the next such time after the start, across midnight too."""
        first, last = stamps_of(cell, self.start.date(), self.order)
        start = self.resolve(first, cell)
        if last is None:
            return start, None
        if not last.days:
            days = (start.at.date() + k * DAY for k in range(8))
            later = (day for day in days if last.clock is None or local(last, day, self.calendar.timezone) > start.at)
            last = replace(last, days=(next(day for day in later if last.weekday in (None, day.weekday())),))
        end = self.resolve(replace(last, days=tuple(d for d in last.days if d >= start.at.date()) or last.days), cell)
        if end.end <= start.at:
            raise BadCell(f"{quoted(cell)} ends before it starts.", "Correct its start or its end.")
        return start, end

    def resolve(self, stamp: Stamp, cell: Cell) -> Moment:
        days, doubts = stamp.days or self._days_fitting(cell, stamp), []
        if len(days) > 1:
            either = " or ".join(f"{day.day} {day:%B %Y}" for day in days[:2])
            days = tuple(filter(self.covers, days))
            if len(days) != 1:
                raise BadCell(f"{quoted(cell)} could be {either}.", "Write the date as year-month-day.")
            message = f"{quoted(cell)} could be {either}. It is taken for {days[0]}, which is in the week."
            doubts.append((message, "Write year-month-day to be sure."))
        elif not self.covers(day := days[0]) and day.day <= 12 and self.covers(date(day.year, day.day, day.month)):
            message = f"{day.day} {day:%B %Y} is outside the week, but would be inside with day and month swapped."
            doubts.append((message, "It is read as it stands. Correct it if that is wrong."))
        if stamp.zone not in (None, UTC) and self.calendar.timezone is None:  # an offset follows the local time
            doubts.append(("The time is read as it stands, without its offset.", "Set timezone to have it converted."))
            stamp = replace(stamp, zone=None)
        at = local(stamp, days[0], self.calendar.timezone)
        if stamp.clock is not None and stamp.zone is None:
            doubts += at_clock_change(at, self.calendar.timezone)
        return Moment(at, stamp.clock is None, doubts)

    def _days_fitting(self, cell: Cell, stamp: Stamp) -> tuple[date, ...]:
        """The days that a weekday or a time alone could be: those of the week, or else the next."""
        if stamp.weekday is None and self.start.date() != (self.end - timedelta(minutes=1)).date():
            raise BadCell(f"{quoted(cell)} is a time with no day.", "Add the day, as in Wed 14:00.")
        days = [self.start.date() + k * DAY for k in range(max((self.end.date() - self.start.date()).days + 1, 7))]
        days = [day for day in days if stamp.weekday in (None, day.weekday()) and stamp.day_of_month in (None, day.day)]
        if not days:
            raise BadCell(f"{quoted(cell)} is not a day of this week.", self.hint)
        if stamp.clock is None:
            return tuple(day for day in days if day <= self.last_day) or (days[0],)
        inside = [day for day in days if self.start <= local(stamp, day, None) <= self.end]
        return tuple(day for day in inside if day <= self.last_day or stamp.clock) or (*inside, days[0])[:1]
