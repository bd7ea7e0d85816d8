"""Hours as a utility states them: working hours, protected times and the rows of a forecast."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, time


@dataclass(frozen=True, slots=True)
class Shift:
    """The same hours on some days of each week, Monday being 0. An `end` not after `start` is on the next day."""

    weekdays: tuple[int, ...]
    start: time
    end: time


@dataclass(frozen=True, slots=True)
class Span:
    """From one local time until another."""

    start: datetime
    end: datetime


Hours = tuple[Shift | Span, ...]  # all the time that any of them covers

ALWAYS: Hours = (Shift(tuple(range(7)), time(0), time(0)),)


@dataclass(frozen=True, slots=True)
class ForecastRow:
    """Factors by profile, from `at` until the next row: every day, on one `weekday`, or once on a `day`."""

    at: time
    factors: Mapping[str, float]
    weekday: int | None = None
    day: date | None = None
