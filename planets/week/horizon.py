"""The time that a week on the clock covers.

People and files speak in local times. Everything else counts the minutes that have really passed since the horizon
began, so a clock change is dealt with here and nowhere else.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

from planets.week.calendar import WEEKDAYS, Calendar, Slot
from planets.week.hours import ForecastRow, Hours, Span

_DAY, _MINUTE = timedelta(days=1), timedelta(minutes=1)


class Interval(NamedTuple):
    """Minutes since the horizon began: from `start`, up to but not including `end`."""

    start: int
    end: int


class Period(NamedTuple):
    """Minutes in which demand does not change, with the factor of each profile."""

    start: int
    end: int
    factors: Mapping[str, float]


@dataclass(frozen=True)
class Horizon:
    start: datetime  # local
    days: int = 7
    timezone: str | None = None  # without one, the clock never changes

    @property
    def end(self) -> datetime:
        return self.start + self.days * _DAY

    @cached_property
    def minutes(self) -> int:
        return round(self.minute(self.end))

    @property
    def calendar(self) -> Calendar:
        """The whole horizon as one slot."""
        return Calendar((Slot(self.start, self.end),), self.timezone)

    def minute(self, moment: datetime) -> float:
        """The minutes from the start to a local time, or to one with an offset. It may lie outside the horizon."""
        if self.timezone is None:
            return (moment.replace(tzinfo=None) - self.start) / _MINUTE
        return (self._utc(moment) - self._utc(self.start)) / _MINUTE

    def time(self, minute: float) -> datetime:
        """The local time, with an offset only in an hour that occurs twice."""
        if self.timezone is None:
            return self.start + minute * _MINUTE
        local = (self._utc(self.start) + minute * _MINUTE).astimezone(ZoneInfo(self.timezone))
        offset = local.utcoffset() or timedelta()
        repeated = local.replace(fold=1 - local.fold).utcoffset() != offset
        return local.replace(tzinfo=timezone(offset) if repeated else None, fold=0)

    def label(self, minute: float) -> str:
        """'Tue 08:30'; with the date where the horizon has two Tuesdays, or the minute lies outside it."""
        moment = self.time(minute)
        dated = self.days > 7 or not 0 <= minute < self.minutes
        return f"{WEEKDAYS[moment.weekday()]}{f' {moment.day} {moment:%b}' if dated else ''} {moment:%H:%M}"

    def intervals(self, hours: Hours, off: Iterable[date] = ()) -> list[Interval]:
        """The part of the horizon that some hours cover, in order and joined up.

        A shift that begins on a date that is `off` is not worked, not even after midnight.
        """
        joined: list[Interval] = []
        for start, end in sorted(self._clipped(span) for span in self._spans(hours, frozenset(off))):
            if joined and start <= joined[-1].end:
                joined[-1] = Interval(joined[-1].start, max(end, joined[-1].end))
            elif start < end:
                joined.append(Interval(start, end))
        return joined

    def periods(self, forecast: Iterable[ForecastRow]) -> list[Period]:
        """The horizon, cut wherever the forecast changes. Until its first row there are no factors.

        Where rows fall on the same minute, a dated one goes before a weekly one, and that before a daily one.
        """
        changes: dict[int, Mapping[str, float]] = {}
        for row in sorted(forecast, key=lambda row: (row.day is not None, row.weekday is not None)):
            days = [row.day] if row.day else [day for day in self._dates(7) if row.weekday in (None, day.weekday())]
            changes |= {round(self.minute(datetime.combine(day, row.at))): row.factors for day in days}
        changes[0] = changes.get(max((minute for minute in changes if minute <= 0), default=0), {})
        cuts = sorted(minute for minute in changes if 0 <= minute < self.minutes)
        return [Period(start, end, changes[start]) for start, end in pairwise([*cuts, self.minutes])]

    def _utc(self, moment: datetime) -> datetime:
        return (moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(self.timezone or "UTC"))).astimezone(UTC)

    def _dates(self, days_before: int) -> list[date]:
        return [self.start.date() + k * _DAY for k in range(-days_before, self.days + 1)]

    def _spans(self, hours: Hours, off: frozenset[date]) -> Iterator[Span]:
        for part in hours:
            for day in self._dates(1):
                if day in off:
                    continue
                if isinstance(part, Span):
                    midnight = datetime.combine(day, datetime.min.time())
                    yield Span(max(part.start, midnight), min(part.end, midnight + _DAY))
                elif day.weekday() in part.weekdays:
                    last = day + _DAY if part.end <= part.start else day
                    yield Span(datetime.combine(day, part.start), datetime.combine(last, part.end))

    def _clipped(self, span: Span) -> Interval:
        return Interval(max(round(self.minute(span.start)), 0), min(round(self.minute(span.end)), self.minutes))
