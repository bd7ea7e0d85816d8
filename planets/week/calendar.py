"""Slots on the clock. All times are local wall-clock times; slots count from 1."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Self
from zoneinfo import ZoneInfo

DAY_START = time(6)
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@dataclass(frozen=True, slots=True)
class Slot:
    start: datetime
    end: datetime
    work_cost: float = 0.0  # for each job that runs in it: a night or weekend premium


@dataclass(frozen=True)
class Calendar:
    """The slots of a week, in order. With a `timezone`, a slot that spans a clock change has its true length."""

    slots: tuple[Slot, ...]
    timezone: str | None = None

    @classmethod
    def regular(cls, week_start: date, slots: int = 15, slot_hours: float = 8, timezone: str | None = None) -> Self:
        """Slots back to back from 06:00."""
        first, step = datetime.combine(week_start, DAY_START), timedelta(hours=slot_hours)
        return cls(tuple(Slot(first + k * step, first + (k + 1) * step) for k in range(slots)), timezone)

    def __len__(self) -> int:
        return len(self.slots)

    @property
    def numbers(self) -> range:
        return range(1, len(self) + 1)

    def start(self, slot: int) -> datetime:
        """When a slot starts. Work that outlasts the week goes on in slots like the last."""
        if slot <= len(self):
            return self.slots[slot - 1].start
        last = self.slots[-1]
        return last.end + (slot - len(self) - 1) * (last.end - last.start)

    def end(self, slot: int) -> datetime:
        return self.slots[slot - 1].end if slot <= len(self) else self.start(slot + 1)

    def hours(self, slot: int) -> float:
        return self.hours_between(self.start(slot), self.end(slot))

    def gap_hours(self, slot: int) -> float:
        """The time between the end of this slot and the start of the next."""
        return self.hours_between(self.end(slot), self.start(slot + 1))

    def hours_between(self, start: datetime, end: datetime) -> float:
        if self.timezone is None:
            return (end - start) / timedelta(hours=1)
        zone = ZoneInfo(self.timezone)
        return (end.replace(tzinfo=zone).timestamp() - start.replace(tzinfo=zone).timestamp()) / 3600

    def label(self, slot: int) -> str:
        """'Tue 06:00'; with the day of the month where the calendar has two Tuesdays."""
        start = self.start(slot)
        repeats = (max(start, self.slots[-1].start).date() - self.slots[0].start.date()).days >= 7
        return f"{WEEKDAYS[start.weekday()]}{f' {start.day}' if repeats else ''} {start:%H:%M}"


def next_monday(today: date) -> date:
    return today + timedelta(days=7 - today.weekday())
