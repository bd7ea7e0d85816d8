"""Working hours, protected times and dates off, as they are typed.

A cell is cut into words, and each word gets a letter: D for a date, W for a weekday, T for a time of day, and a dash
or a comma for itself. The forms that are understood are patterns of those letters.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from itertools import groupby, product

from planets.files import limits
from planets.files.cells.dates import DAY_RANGES, MONTH, WEEKDAY, Stamp, read_stamp
from planets.files.cells.moments import DAY, Doubts, WeekTimes, as_number, at_clock_change, stamps_of
from planets.files.cells.values import BadCell, Doubt, quoted
from planets.files.sheets.sheet import Cell, shown
from planets.week.calendar import WEEKDAYS
from planets.week.hours import ALWAYS, Hours, Shift, Span

_YEAR = r"(?:\d{4}(?! ?- ?\d{4}\b(?![-/.]))|(?<=[-/.])\d\d(?![\d:]))"  # but not 0800-1700
_DATE = (
    rf"(?:{WEEKDAY}[., ]*)?(?:\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?(?P<mark>[-/.])\d\d?(?P=mark){_YEAR}\.?"
    r"|\d\d?\.\d\d?\.(?!\d)"
    rf"|\d\d?/\d\d?(?![\d:])|\d\d?[-. ]*{MONTH}\.?(?:[-, ]+{_YEAR})?|{MONTH}[. ]*\d\d?(?![\d:])(?:[, ]+{_YEAR})?)"
)
_TIME = r"(?:\d\d?(?:[:.h]\d\d(?::00)?)?|\d{3,4})(?![\d:])(?: ?(?:[ap]\.?m\b\.?|hrs\b|uhr\b|h\b))?"
_WORD = re.compile(
    rf"(?P<D>{_DATE})t?(?![a-z])|(?P<W>{WEEKDAY})\.?|(?P<T>{_TIME})|(?P<dash>-+|\.\.+|(?:to|till?|until|thro?u(?:gh)?)\b)"
    r"|(?P<comma>[,&+/]|and\b)|(?:from|on|at|every|each|between|only|all day|of)\b|[\s:()]|\.$"
)
_PHRASES = {
    r"always|any ?time|all (the )?time|24 ?[/x] ?7|round the clock": "mon-sun",
    r"daily|every ?day|all week|7 days( a week)?": "mon-sun",
    r"^(all day|24 ?h(ours|rs)?)$": "mon-sun",
    r"(?<=[a-z] )24 ?h(ours|rs)?$": "",
    r"(week|work|working |business )days?|\bm-f\b": "mon-fri",
    r"weekends?": "sat-sun",
    r"\b(noon|midday)\b": "12:00",
    r"\bmidnight\b": "00:00",
    r"(?<=\d)(st|nd|rd|th)\b": "",
    r"(?<=\d)/(?=\d{4}-)": " - ",  # ISO 8601
    **DAY_RANGES,
}
_DAYS, _TIMES = r"(?:[DW](?:-[DW])?,?)+", r"(?:T-T,?)+"
_THROUGH = r"(?P<through>(?:[DW]T-[DW]T|DT-D(?!T)|D-DT(?!-T)),?)"
_DAYS_FIRST = re.compile(rf"{_THROUGH}|(?P<days>{_DAYS})(?P<times>{_TIMES})?")
_TIMES_FIRST = re.compile(rf"(?P<times>{_TIMES})(?P<days>{_DAYS})?")
_DASHES = str.maketrans("‐‑‒–—−~", "-------")
_EXAMPLES = "Write it as Mon-Fri 08:00-17:00, as 2027-01-11 to 2027-01-13, or as always. Join several with ;."
_LONGEST = 4000


def read_hours(cell: Cell, times: WeekTimes) -> Hours | Doubt:
    reader = _HoursReader(cell, times)
    hours = reader.hours()
    return Doubt(hours, *reader.doubts[0]) if reader.doubts else hours


def read_dates(cell: Cell, times: WeekTimes) -> tuple[date, ...] | Doubt:
    """Whole days. A weekday is each such day of the week that is planned."""
    reader, days = _HoursReader(cell, times), set[date]()
    for part in reader.hours():
        whole = part.start == part.end if isinstance(part, Shift) else part.start.time() == part.end.time() == time()
        if not whole:
            raise BadCell(f"{quoted(cell)} is not whole days.", "Write dates here, and parts of days under hours.")
        if isinstance(part, Shift):
            days |= {day for day in _dates(times.start.date(), times.last_day) if day.weekday() in part.weekdays}
        else:
            days |= {*_dates(part.start.date(), part.end.date() - DAY)}
    return Doubt(tuple(sorted(days)), *reader.doubts[0]) if reader.doubts else tuple(sorted(days))


def read_weekdays(text: str, times: WeekTimes) -> tuple[int, ...]:
    """Such as Mon-Fri, or weekends."""
    parts = _HoursReader(text, times).hours()
    if not all(isinstance(part, Shift) and part.start == part.end for part in parts):
        raise BadCell(f"{quoted(text)} is not days of the week.", "Write them as Mon-Fri.")
    return tuple(day for part in parts if isinstance(part, Shift) for day in part.weekdays)


def hours_text(hours: Hours) -> str:
    """As `read_hours` reads it."""
    return "always" if hours == ALWAYS else "; ".join(map(_part_text, hours))


def _part_text(part: Shift | Span) -> str:
    if isinstance(part, Span):
        return f"{part.start:%Y-%m-%d %H:%M} to {part.end:%Y-%m-%d %H:%M}"
    runs = ([WEEKDAYS[day] for _, day in run] for _, run in groupby(enumerate(part.weekdays), lambda k: k[1] - k[0]))
    days = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0] for run in runs)
    return days if part.start == part.end == time() else f"{days} {part.start:%H:%M}-{part.end:%H:%M}"


def _dates(first: date, last: date) -> list[date]:
    if (last - first).days > 10 * limits.DAYS:
        raise BadCell(f"From {first} to {last} is more than ten years.", "Check the years.")
    return [first + k * DAY for k in range((last - first).days + 1)]


def _time_of(clock: timedelta) -> time:
    return (datetime.min + clock).time()


@dataclass
class _HoursReader:
    cell: Cell
    times: WeekTimes
    doubts: Doubts = field(default_factory=list)

    def hours(self) -> Hours:
        if not isinstance(self.cell, str) or as_number(self.cell) is not None:
            return (self._whole_day(),)
        text = unicodedata.normalize("NFKC", shown(self.cell)).lower().translate(_DASHES)
        try:
            clauses = re.split(r"[;\n|]", text) if len(text) <= _LONGEST else []
            parts = tuple(part for clause in clauses for part in self._clause(" ".join(clause.split())))
        except ValueError:
            parts = ()
        if not parts:
            raise BadCell(f"{quoted(self.cell)} is not understood.", _EXAMPLES)
        for edge in (edge for part in parts if isinstance(part, Span) for edge in (part.start, part.end)):
            self.doubts += [(said, "") for said, _ in at_clock_change(edge, self.times.calendar.timezone)]
        return parts

    def _whole_day(self) -> Span:
        number = as_number(self.cell)
        stamp = None if number is not None and number < 10_000 else stamps_of(self.cell, date.today(), None)[0]
        if not stamp or not stamp.days or stamp.clock is not None:
            raise BadCell(f"{quoted(self.cell)} does not say from when until when.", _EXAMPLES)
        moment = self.times.resolve(stamp, self.cell)
        self.doubts += moment.doubts
        return Span(moment.at, moment.end)

    def _clause(self, text: str) -> Iterator[Shift | Span]:
        for phrase, plain in _PHRASES.items():
            text = re.sub(phrase, plain, text)
        if _WORD.sub("", text):
            raise ValueError
        found = [(each.lastgroup, each[each.lastgroup]) for each in _WORD.finditer(text) if each.lastgroup]
        letters = "".join({"dash": "-", "comma": ","}.get(kind, kind) for kind, _ in found)
        words, at = [word for _, word in found], 0
        while at < len(letters):
            if not (form := (_TIMES_FIRST if letters[0] == "T" else _DAYS_FIRST).match(letters, at)):
                raise ValueError
            at = form.end()
            if form.lastgroup == "through":
                yield from self._through(letters[form.start() : at], words[form.start() : at])
                continue
            days, clocks = (_ranges(letters, words, *form.span(name)) for name in ("days", "times"))
            if letters[0] == "T" and not days and form.start():
                raise ValueError
            yield from self._each_day(days or [("mon", "sun")], [self._clocks(*each) for each in clocks])

    def _each_day(
        self, days: list[tuple[str, str]], clocks: list[tuple[timedelta, timedelta]]
    ) -> Iterator[Shift | Span]:
        weekdays = set[int]()
        for first, last in (self._days(*each) for each in days):
            if isinstance(first, int) and isinstance(last, int):
                weekdays |= {(first + k) % 7 for k in range((last - first) % 7 + 1)}
            elif isinstance(first, int) or isinstance(last, int):
                raise ValueError
            elif not clocks:
                yield Span(first, last + DAY)
            else:
                for k, (start, end) in product(range(len(_dates(first.date(), last.date()))), clocks):
                    yield Span(first + k * DAY + start, first + k * DAY + end + DAY * (end <= start))
        for start, end in (clocks or [(timedelta(), timedelta())]) if weekdays else ():
            yield Shift(tuple(sorted(weekdays)), _time_of(start), _time_of(end))

    def _through(self, letters: str, words: Sequence[str]) -> Iterator[Shift | Span]:
        """From one moment to another, such as Fri 22:00 to Mon 06:00."""
        dash = letters.index("-")
        first, last = self._days(words[0], words[dash + 1])
        start = _clock(words[1]) if dash == 2 else timedelta()
        end = _clock(words[dash + 2]) if letters[dash + 2 :].startswith("T") else DAY
        if isinstance(first, datetime) and isinstance(last, datetime) and first + start < last + end:
            yield Span(first + start, last + end)
        elif isinstance(first, int) and isinstance(last, int):
            count = (last - first) % 7 or 7 * (end <= start)
            for k in range(count + bool(end)):
                yield Shift(((first + k) % 7,), _time_of(start * (k == 0)), _time_of(end * (k == count)))
        else:
            raise BadCell(f"{quoted(self.cell)} does not end after it starts.", _EXAMPLES)

    def _days(self, first: str, last: str) -> tuple[datetime | int, datetime | int]:
        """Two midnights, or two weekdays."""
        end = self._day(read_stamp(last, self.times.start.date(), self.times.order))
        near = end.date() if isinstance(end, datetime) else self.times.start.date()
        start = self._day(read_stamp(first, near, self.times.order))
        if isinstance(start, datetime) and isinstance(end, datetime) and end < start:
            raise BadCell(f"{quoted(self.cell)} ends before it starts.", "Correct its start or its end.")
        return start, end

    def _day(self, stamp: Stamp) -> datetime | int:
        if not stamp.days:
            return stamp.weekday or 0
        if not any(map(self.times.covers, stamp.days)):  # then the nearer reading will do: it has no effect, or little
            stamp = replace(stamp, days=(min(stamp.days, key=lambda day: abs(day - self.times.start.date())),))
        moment = self.times.resolve(stamp, self.cell)
        self.doubts += moment.doubts
        return moment.at

    def _clocks(self, first: str, last: str) -> tuple[timedelta, timedelta]:
        start, end, noon = _clock(first), _clock(last), DAY / 2
        if "p" in last and "m" not in first and start + noon < end:  # 1-5 pm
            start += noon
        elif re.fullmatch(r"[1-9]([:.]\d\d)?", last) and "m" not in first and end <= start <= noon:  # 8-5
            end += noon
            message = f"{first}-{last} is taken for {_time_of(start):%H:%M}-{_time_of(end):%H:%M}."
            self.doubts.append((message, "Write hours from 00:00 to 24:00 to be sure."))
        return start, end


def _ranges(letters: str, words: Sequence[str], start: int, end: int) -> list[tuple[str, str]]:
    """The first and last word of each range; a word alone is both."""
    found = re.compile(r"\w(-\w)?").finditer(letters, start, end) if start >= 0 else ()
    return [(words[each.start()], words[each.end() - 1]) for each in found]


def _clock(word: str) -> timedelta:
    text = re.sub(r"^(\d\d?)[.:h]?(\d\d)(?!\d)|^(\d\d?)h?", lambda f: f"{f[1] or f[3]}:{f[2] or '00'}", word, count=1)
    try:
        return read_stamp(text, date.today()).clock or timedelta()
    except BadCell as bad:
        raise BadCell(f"{word} is not a time of day.", _EXAMPLES) from bad
