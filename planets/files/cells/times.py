"""From a date or time to a slot, or to a minute on the clock. In doubt, the reading keeps the promise."""

import logging
from bisect import bisect_left, bisect_right
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Literal, TypeVar

from planets.errors import InputError, Problem
from planets.files import limits
from planets.files.cells.moments import DAY, Doubts, Moment, WeekTimes, as_number, stamps_of
from planets.files.cells.values import BadCell, Doubt, quoted
from planets.files.sheets.sheet import Cell
from planets.week.calendar import Calendar
from planets.week.horizon import Horizon

T = TypeVar("T")
Role = Literal["earliest", "fault", "due", "fixed"]


def parse_now(text: str, when: Calendar | Horizon) -> int:
    """Of a calendar, a slot's number, or the first slot that has not begun by a time. Of a horizon, the minute."""
    try:
        return (SlotTimes(when) if isinstance(when, Calendar) else ClockTimes(when.calendar)).now(text)
    except BadCell as bad:
        raise InputError([Problem(f"--now: {bad.message}", bad.remedy)]) from bad


def _now(times: WeekTimes, text: str) -> datetime:
    moment = times.span(text)[0]
    for message, remedy in moment.doubts:
        logging.getLogger(__name__).warning("Warning: --now: %s %s", message, remedy)
    return moment.at


def _bound(times: WeekTimes, cell: Cell, role: Role) -> Moment:
    """Of a span, `due` is the end, and the others are the start."""
    start, end = times.span(cell)
    if role != "due":
        return start
    if end is None and not start.bare and start.at.time() == time():
        start.doubts.append((f"This is read as the very start of {start.at:%Y-%m-%d}.", "A date alone means its end."))
    return end or start


def _doubted(value: T, doubts: Doubts) -> T | Doubt:
    return Doubt(value, *doubts[0]) if doubts else value


class ClockTimes(WeekTimes):
    """Its calendar is a horizon's."""

    @cached_property
    def horizon(self) -> Horizon:
        return Horizon(self.start, (self.end - self.start).days, self.zone)

    @property
    def zone(self) -> str | None:
        return self.calendar.timezone

    @property
    def last_day(self) -> date:
        return (self.end - timedelta(minutes=1)).date()

    def read(self, cell: Cell, role: Role) -> int | Doubt | None:
        """The minute. None is a due date after the horizon."""
        self._refuse_slot(cell)
        if not self.known:
            stamps_of(cell, self.start.date(), self.order)
            return None
        moment = _bound(self, cell, role)
        minute, doubts = round(self.horizon.minute(moment.end if role == "due" else moment.at)), moment.doubts
        if role == "due" and minute <= 0:
            doubts.append((f"{quoted(cell)} is before the week begins, so the job cannot be on time.", self.hint))
        elif role != "due" and (minute >= self.horizon.minutes or (role == "fixed" and minute < 0)):
            doubts.append((f"{quoted(cell)} is outside the week, so the job is left out.", self.hint))
        elif not self.dated and not self.covers(moment.at.date()):
            doubts.append((f"{quoted(cell)} is outside the week, and so does not bind.", self.hint))
        if role == "due":
            return _doubted(minute if minute <= self.horizon.minutes else None, doubts)
        return _doubted(minute if role == "fixed" else max(minute, 0), doubts)

    def instant(self, cell: Cell) -> datetime | Doubt:
        """The local time, with an offset only in an hour that occurs twice."""
        self._refuse_slot(cell)
        moment = self.span(cell)[0]
        return _doubted(self.horizon.time(round(self.horizon.minute(moment.at))), moment.doubts)

    def now(self, text: str) -> int:
        self._refuse_slot(text)
        minute = round(self.horizon.minute(_now(self, text)))
        if not -31 * 1440 <= minute < self.horizon.minutes:
            raise BadCell(f"{quoted(text)} is outside the week.", self.hint)
        return max(minute, 0)

    def _refuse_slot(self, cell: Cell) -> None:
        if (number := as_number(cell)) is not None and number < 10 * limits.SLOTS:
            remedy = "A week on the clock has no slots. Write a date and time, such as 2027-01-13 14:00."
            raise BadCell(f"{quoted(cell)} is not a date or time.", remedy)


class SlotTimes(WeekTimes):
    @property
    def hint(self) -> str:
        return f"The week has slots 1 to {len(self.calendar)}, {self.extent}"

    def read(self, cell: Cell, role: Role) -> int | Doubt | None:
        """The slot. None is a due date after the week."""
        if (number := _slot_number(cell)) is not None:
            return _doubted(number, self._outside(cell, number, None, role))
        if not self.known:
            stamps_of(cell, self.start.date(), self.order)
            return None
        moment = _bound(self, cell, role)
        slot = self._slot_at(moment.at, moment.bare, role, moment.doubts)
        doubts = moment.doubts + self._outside(cell, slot, moment.at, role)
        return _doubted(None if role == "due" and moment.end > self.end else slot, doubts)

    def instant(self, cell: Cell) -> datetime | Doubt:
        """A slot's number is its start."""
        if (number := _slot_number(cell)) is not None:
            return self.calendar.start(number)
        moment = self.span(cell)[0]
        return _doubted(moment.at, moment.doubts)

    def now(self, text: str) -> int:
        if (slot := _slot_number(text)) is None:
            moment = _now(self, text)
            slot = self._first_from(moment) if moment > self.start - 3 * DAY else 0
        if slot not in self.calendar.numbers:
            raise BadCell(f"{quoted(text)} is outside the week, or in its last slot.", self.hint)
        return slot

    def slots_named(self, header: str) -> list[int]:
        """The slots that a header stands for: a number, a time, or all that start on a day or within a span."""
        if (number := _slot_number(header)) is not None:
            return [number]
        start, end = self.span(header.removesuffix(" 00:00:00"))
        if start.bare or end:
            return list(range(self._first_from(start.at), self._first_from((end or start).end)))
        return [slot] if (slot := self._holding(start.at)) else []

    def _first_from(self, moment: datetime) -> int:
        return bisect_left(self.calendar.slots, moment, key=lambda slot: slot.start) + 1

    def _last_by(self, moment: datetime) -> int:
        return bisect_right(self.calendar.slots, moment, key=lambda slot: slot.end)

    def _holding(self, moment: datetime) -> int | None:
        slot = self._last_by(moment) + 1
        return slot if slot in self.calendar.numbers and self.calendar.start(slot) <= moment else None

    def _slot_at(self, moment: datetime, bare: bool, role: Role, doubts: Doubts) -> int:
        if role == "due":
            return self._last_by(moment + DAY * bare)
        if role == "earliest" or (role == "fault" and bare):
            return self._first_from(moment)
        if role == "fault":  # the place is out already, so the slot that it happens in counts
            if (slot := self._holding(moment)) and self.calendar.start(slot) != moment:
                message = f"The fault happens inside slot {slot}, and is planned as if at {self.calendar.label(slot)}."
                doubts.append((f"{message} The hours off are not counted exactly.", "On the clock, every minute is."))
            return self._last_by(moment) + 1
        return self._fixed_at(moment, bare, doubts)

    def _fixed_at(self, moment: datetime, bare: bool, doubts: Doubts) -> int:
        if moment >= self.calendar.slots[-1].end:
            return len(self.calendar) + 1
        starting = range(self._first_from(moment), self._first_from(moment + DAY))
        slot = next(iter(starting), None) if bare else self._holding(moment)
        if slot is None:
            raise BadCell(f"No slot is at {moment:%Y-%m-%d}{'' if bare else f' {moment:%H:%M}'}.", self.hint)
        if len(starting) > 1 if bare else self.calendar.start(slot) != moment:
            message = f"The job is fixed in slot {slot}, which starts {self.calendar.label(slot)}."
            doubts.append((message, "Give a slot's number or its starting time to choose another."))
        return slot

    def _outside(self, cell: Cell, slot: int, moment: datetime | None, role: Role) -> Doubts:
        if role == "due" and slot < 1:
            return [(f"{quoted(cell)} is before the end of the first slot, so the job cannot be on time.", self.hint)]
        if role != "due" and slot > len(self.calendar):
            return [(f"{quoted(cell)} is after the start of the last slot, so the job is left out.", self.hint)]
        if moment and not self.dated and not self.covers(moment.date()):
            return [(f"{quoted(cell)} is outside the week, and so does not bind.", self.hint)]
        return []


def _slot_number(cell: Cell) -> int | None:
    number = as_number(cell)
    if number is None or number >= 10 * limits.SLOTS:
        return None
    if not number > 0.5 or abs(number - round(number)) > 1e-9:
        raise BadCell(f"{quoted(cell)} is not a slot.", "Slots are 1, 2, 3 and so on. A date needs its year.")
    return round(number)
