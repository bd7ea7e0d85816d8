"""Time in a plan: slot numbers in a slot week, and minutes since the horizon began in a week on the clock.

A length of time is a `range` of either. The rest of the report asks a `Scale` what it means, and so serves both.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from planets.plan.model import Booking, Plan
from planets.week.calendar import WEEKDAYS
from planets.week.model import Week
from planets.words import counted

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
NIGHT = (22, 6)  # the hours at which it begins and ends


@dataclass(frozen=True)
class Scale:
    week: Week

    @property
    def on_clock(self) -> bool:
        return self.week.horizon is not None

    @property
    def whole(self) -> range:
        return range(self.week.horizon.minutes) if self.week.horizon else self.week.calendar.numbers

    def now(self, plan: Plan) -> int:
        """The first time that has not yet happened."""
        return plan.history.now if plan.history else self.whole.start

    def times(self, booking: Booking) -> range:
        if self.on_clock:
            return range(booking.start, booking.end)
        return range(max(booking.start, 1), max(booking.end, 1) + 1)

    def start(self, time: int) -> datetime:
        return self.week.horizon.time(time) if self.week.horizon else self.week.calendar.start(max(time, 1))

    def end(self, times: range) -> datetime:
        """A slot may end before the next one starts."""
        if self.on_clock or times.stop <= 1:
            return self.start(times.stop)
        return self.week.calendar.end(times.stop - 1)

    def elapsed(self, times: range) -> tuple[float, float]:
        """The start and the end, in the minutes that have really passed since the week began."""
        if self.on_clock:
            return times.start, times.stop
        calendar = self.week.calendar
        first = calendar.start(1)
        start, end = (60 * calendar.hours_between(first, each) for each in (self.start(times.start), self.end(times)))
        return start, end

    def label(self, time: int) -> str:
        return when(self.start(time))

    def span(self, times: range) -> str:
        """'Mon 11 Jan 22:00 to Tue 12 Jan 06:00'. On the clock, the date is not said twice."""
        start, end = self.start(times.start), self.end(times)
        return f"{when(start)} to {clock_time(end) if self.on_clock and start.date() == end.date() else when(end)}"

    def length(self, count: int) -> str:
        return duration(count) if self.on_clock else counted(count, "slot")


def day(moment: date) -> str:
    """'Mon 11 Jan', whatever the machine's language."""
    return f"{WEEKDAYS[moment.weekday()]} {moment.day} {MONTHS[moment.month - 1]}"


def clock_time(moment: datetime) -> str:
    """'06:00'. A time in an hour that occurs twice has an offset, and says which of the two it is."""
    offset = moment.utcoffset()
    return f"{moment:%H:%M}" + ("" if offset is None else f" (UTC{offset / timedelta(hours=1):+g})")


def when(moment: datetime) -> str:
    return f"{day(moment)} {clock_time(moment)}"


def is_night(moment: datetime) -> bool:
    return not NIGHT[1] <= moment.hour < NIGHT[0]


def duration(minutes: float) -> str:
    """'3 h 48 min', '8 h', '5 min'."""
    hours, rest = divmod(round(minutes), 60)
    return " ".join([f"{hours:,} h"] * bool(hours) + [f"{rest} min"] * bool(rest or not hours))


def merged(spans: Iterable[range], gap: int = 0) -> tuple[range, ...]:
    """In order, with those that touch, or lie no more than `gap` apart, made one."""
    whole: list[range] = []
    for each in sorted(spans, key=lambda each: each.start):
        if whole and each.start - whole[-1].stop <= gap:
            whole[-1] = range(whole[-1].start, max(each.stop, whole[-1].stop))
        else:
            whole.append(each)
    return tuple(whole)


def hull(spans: Iterable[range]) -> range:
    """From the first start to the last end."""
    whole = merged(spans)
    return range(whole[0].start, whole[-1].stop) if whole else range(0)
