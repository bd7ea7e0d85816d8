"""From a length of time to a number of slots or minutes, always rounded up."""

import math
import re
import unicodedata
from bisect import bisect_left
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise

from planets.files import limits, units
from planets.files.cells.dates import Stamp, read_span
from planets.files.cells.values import BadCell, Notation, hours_of, quoted
from planets.files.sheets.sheet import Cell, shown
from planets.week.calendar import Calendar

_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?(?: ?(?:h|hrs?|hours?))?$")
_HOURS_AND_MINUTES = re.compile(r"(?<=\d)( ?h) ?([0-5]\d)$")
_TERM = re.compile(r"((?:\d+ )?\d/[1-9]|\d+(?:[.,]\d+)?|\.\d+) ?([a-z]*)\.?(?:,? and |, | |)")
_RANGE = re.compile(r"\d+(?:[.,]\d+)? ?(?:[-–]|to) ?(?=\d+(?:[.,]\d+)? ?[a-z]+$)")
_ISO = re.compile(r"p(\d+d)?t((?:[\d.]+h)?)(?:(\d+)m)?(?:0+s)?")
_HAIR = 1e-6


def is_range(cell: Cell) -> bool:
    """Such as 2-3 h, which is read as the longer. 8-17 h would be a time of day."""
    found = _RANGE.match(text := shown(cell).lower())
    ends = [float(each.replace(",", ".")) for each in re.findall(r"\d+(?:[.,]\d+)?", text)] if found else []
    return bool(ends) and ends[0] < ends[1] <= 2 * ends[0] and (ends[0] < 6 or "h" not in text)


@dataclass(frozen=True)
class Durations:
    """Goes by the wall clock. `unit` is that of a bare number."""

    calendar: Calendar
    notation: Notation
    unit: str = ""

    def slots(self, cell: Cell, start: int | None = None) -> int:
        """Enough slots wherever the job is put; or from `start`, if that is fixed."""
        terms = self._terms(cell)
        slots = sum(amount for amount, unit in terms if unit in units.SLOTS)
        hours = sum(amount * units.HOURS.get(unit, self._day) for amount, unit in terms if unit not in units.SLOTS)
        if not terms or not (slots > 0 or hours > 0) or (slots and hours):
            raise BadCell(f"{quoted(cell)} is not a duration.", "Write slots (2) or a time (6 h, 90 min, 1 day).")
        if slots <= limits.SLOTS and hours <= limits.NUMBER:
            slots = self._holding(hours, start) if hours else max(math.ceil(slots - _HAIR), 1)
            if slots <= limits.SLOTS:
                return slots
        raise BadCell(f"{quoted(cell)} is longer than the limit of {limits.SLOTS:,} slots.", "Check the unit.")

    def minutes(self, cell: Cell, day: float = 24) -> int:
        """A bare number is hours, unless there is a `unit`. A day has `day` hours."""
        terms = replace(self, unit=self.unit or "h")._terms(cell)
        hours = sum(amount * units.HOURS.get(unit, day) for amount, unit in terms)
        if not hours > 0 or any(unit in units.SLOTS for _, unit in terms):
            raise BadCell(f"{quoted(cell)} is not a duration.", "Write a time, such as 2.5 h or 90 min.")
        if hours > 24 * limits.DAYS:
            raise BadCell(f"{quoted(cell)} is longer than the limit of {limits.DAYS} days.", "Check the unit.")
        return max(math.ceil(hours * 60 - 0.01), 1)

    def in_hours(self, cell: Cell) -> bool:
        """Whether it is given in hours or minutes."""
        return any(unit in units.HOURS for _, unit in self._terms(cell))

    def in_days(self, cell: Cell) -> bool:
        return any(unit in units.DAYS for _, unit in self._terms(cell))

    def _terms(self, cell: Cell) -> list[tuple[float, str]]:
        if isinstance(cell, date) and (cell.year, cell.month) < (1900, 3):  # more than 24 h, in a cell formatted h:mm
            moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
            cell = moment - datetime(1899, 12, 31)
        if isinstance(cell, time | timedelta):
            return [(hours_of(cell), "h")]
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return [(cell, self.unit or "slots")]
        return self._typed(cell) or self._spanned(cell) if isinstance(cell, str) else []

    def _typed(self, text: str) -> list[tuple[float, str]]:
        text = re.sub("([¼½¾])", r" \1", shown(text)[:80].lower().lstrip("'+"))
        if found_iso := _ISO.fullmatch(text):
            text = f"{found_iso[1] or ''} {found_iso[2]} {found_iso[3] or 0}min"
        text = re.sub(r"^half (an? )?", "0.5 ", _RANGE.sub("", text) if is_range(text) else text)
        text = " ".join(unicodedata.normalize("NFKC", text).replace("⁄", "/").split())
        text = _CLOCK.sub(lambda found: f"{found[1]}h {int(found[2]) + int(found[3] or 0) / 60:.4f}min", text)
        text = re.sub(r"(?<=h) ?([0-5]?\d) ?m$", r" \1min", _HOURS_AND_MINUTES.sub(r"h \2min", text))
        found = _TERM.findall(text)
        terms = [(self._amount(digits), unit or self.unit or "slots") for digits, unit in found]
        known = all(unit in (*units.SLOTS, *units.HOURS, *units.DAYS) for _, unit in terms)
        distinct = len({unit for _, unit in terms}) == len(terms) and (len(found) == 1 or all(u for _, u in found))
        return terms if known and distinct and not _TERM.sub("", text) else []

    def _spanned(self, text: str) -> list[tuple[float, str]]:
        """22:00-06:00 is eight hours. With dates, it would say when as well, and belongs in another column."""
        with suppress(BadCell):
            start, end = read_span(text, date.today())
            if end and start.clock is not None and end.clock is not None and start == Stamp(clock=start.clock):
                return [(hours_of(end.clock - start.clock) % 24 or 24, "h")] if end == Stamp(clock=end.clock) else []
        return []

    def _amount(self, digits: str) -> float:
        if "/" in digits:
            return sum(float(Fraction(part)) for part in digits.split())
        return self.notation.read(digits) or 0

    @cached_property
    def _lengths(self) -> list[float]:
        return [(slot.end - slot.start) / timedelta(hours=1) for slot in self.calendar.slots]

    @cached_property
    def _day(self) -> float:
        """24 hours; or, where the slots leave gaps, the most that they hold on one date."""
        if all(before.end == after.start for before, after in pairwise(self.calendar.slots)):
            return 24
        by_date: dict[date, float] = defaultdict(float)
        for slot, hours in zip(self.calendar.slots, self._lengths, strict=True):
            by_date[slot.start.date()] += hours
        return min(max(by_date.values()), 24)

    def _holding(self, hours: float, start: int | None) -> int:
        lengths = self._lengths[start - 1 :] if start and start in self.calendar.numbers else self._lengths
        sums, hours = [0.0, *accumulate(lengths)], hours - _HAIR
        if sums[-1] < hours:
            return len(lengths) + math.ceil((hours - sums[-1]) / lengths[-1])

        def least(count: int) -> float:
            return sums[count] if start else min(last - first for first, last in zip(sums, sums[count:], strict=False))

        return max(bisect_left(range(len(sums)), hours, key=least), 1)
