"""Dates and times, as they are typed."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone
from typing import Literal

from planets.files.cells.values import BadCell, hours_of, quoted
from planets.files.sheets.sheet import EXCEL_EPOCH, Cell, shown

Order = Literal["day first", "month first"]

_YEARS = range(1950, 2200)
_SERIALS = (20_000, 100_000)  # days since Excel's epoch, for a date cell that has lost its format
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905

WEEKDAY = r"(?:mo(?:n|ndays?)?|tu(?:es?|esdays?)?|we(?:ds?|dnesdays?)?|th(?:u|urs?|ursdays?)?|fr(?:i|idays?)?|sa(?:t|turdays?)?|su(?:n|ndays?)?)\b"  # noqa: E501
MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"

_UNTIL = re.compile(r"[-–—~]|\.\.+|\b(?:to|till?|until|bis)\b|/(?=\d{4}-)|(?<=:\d\d)/", re.IGNORECASE)
_OFFSET = re.compile(r"(?i)(\dt\d\d:\d\d|\d\d:\d\d:\d\d(\.\d+)?) ?-(0\d|1[0-2]):?\d\d$|:\d\d ?-(0\d|1[0-2])\d\d$")
_DASH = r" ?(?:[-–—]|to|bis) ?"
DAY_RANGES = {  # 13-14 Jan, and Jan 13-14
    rf"(?<![\d:./-])(\d\d?)\.?{_DASH}(\d\d?)(\.? ?{MONTH}(?: \d{{4}})?|[./]\d\d?[./]\d{{4}})": r"\1\3 - \2\3",
    rf"^({MONTH} )(\d\d?){_DASH}(\d\d?)(,? \d{{4}})?$": r"\1\2\4 - \1\3\4",
}
_SHORT_SPANS = {
    **DAY_RANGES,
    rf"^(\d\d?:\d\d{_DASH}\d\d?:\d\d),? (?:on )?([^:]+)$": r"\2 \1",  # the day comes last
    rf"(^|(?<=[\w,] ))([01]\d|2[0-3])([0-5]\d){_DASH}([01]\d|2[0-4])([0-5]\d)( ?hrs)?$": r"\2:\3-\4:\5",
    rf"(?<=[\d,] )(\d\d?)\.(\d\d){_DASH}(\d\d?)\.(\d\d)( ?(h|uhr))?$": r"\1:\2-\3:\4",
    rf"(?<=[\w,] )(\d\d?){_DASH}(1[3-9]|2[0-4]|0\d|1[0-2](?= ?(?:h|uhr)))( ?(h|uhr))?$": r"\1:00-\2:00",
}
_DATABASE_CLOCK = re.compile(r"(?<=\d)[ -](\d\d)\.(\d\d)\.(\d\d)(?:\.\d+)?(?=( ?[ap]m)?$)")  # Db2's and Oracle's
_CLOCK = re.compile(
    r"(?:(?<=\d)t|(?<![\d:.]))(?P<h>\d\d?)(?:[:h](?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m|h$))"
    r" ?(?:(?P<half>[ap])\.?m\.?|h|hrs|uhr)? ?(?P<zone>z|utc|[+-]\d\d:?\d\d)?$"
)
_DOTTED_CLOCK = re.compile(r"(?<= )(\d\d?)\.(\d\d)(?=( ?[ap]m)?$)")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/. ] ?(\d\d?)[-/. ] ?(\d\d?)\.?|(\d\d)(\d\d))")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)(?:\2 ?(\d{4}|\d\d)\.?|\.)?")
_PLACEHOLDER = re.compile(
    r"(0+([-/.]0+){2}|0{8}|(\d\d?[-/.]\w{1,3}[-/.])?(9999|4712|4000|3000|2999)(-?\d\d-?\d\d)?|2958465"
    r"|(0001|1753|1900|1970)-01-0[01]|0[01][-/.]0[01][-/.](0001|1753|1900|1970)|1[-/.]1[-/.](0001|1753|1900|1970)"
    r"|1/0/1900|1899-12-3[01]|3[01][-/.]12[-/.]1899|12/3[01]/1899)([ t][\d:.]+( ?[ap]m)?z?)?"
    r"|0?0:00(:00)?|null|nat|tb[acd]|#|\?+"
)
_DAY_AND_MONTH = re.compile(  # with dashes it needs its year, as 8-17 is hours
    r"(?<![\d/:.])(?<!\d-)(\d\d?|dd?|mm?)([/-])(\d\d?|dd?|mm?)(?:\2(?:\d{4}|\d\d|y+)|(?<=/\w)|(?<=/\w\w))(?![\d:a-z])"
)
_NAMED_MONTH = re.compile(r"(?:(\d\d?)[-./ ]*([a-z]{3,})|([a-z]{3,})[. ]*(\d\d?)(?!\d))[-./ ]*(\d{4}|\d\d)?")


@dataclass(frozen=True, slots=True)
class Stamp:
    """What a cell says of a moment. It has two `days` where day and month could be either way round, day first."""

    days: tuple[date, ...] = ()
    weekday: int | None = None
    day_of_month: int | None = None
    clock: timedelta | None = None
    zone: timezone | None = None


def read_stamp(cell: Cell, near: date, order: Order | None = None) -> Stamp:
    """A date without a year is the nearest to `near`."""
    if isinstance(cell, int | float) and _SERIALS[0] <= cell < _SERIALS[1]:
        cell = EXCEL_EPOCH + timedelta(days=cell) if cell % 1 else (EXCEL_EPOCH + timedelta(days=cell)).date()
    if isinstance(cell, time | timedelta):
        return Stamp(clock=_to_the_minute(hours_of(cell)))
    if isinstance(cell, date) and cell.year in _YEARS:
        hours = hours_of(cell.time()) if isinstance(cell, datetime) else 0
        return Stamp((date(cell.year, cell.month, cell.day),), clock=_to_the_minute(hours) if hours else None)
    with suppress(ValueError, OverflowError):
        return _typed(shown(cell)[:80], near, order)
    raise BadCell(f"{quoted(cell)} is not a date or time.", "Write it as 2027-01-13 14:00, 13.01.2027 or Wed 14:00.")


def read_span(cell: Cell, near: date, order: Order | None = None) -> tuple[Stamp, Stamp | None]:
    """The start, and the end if there is one. 07:00-14:00 is a span; an offset follows a T or seconds."""
    text = shown(cell)[:120] if isinstance(cell, str) else ""
    if _UNTIL.search(text) and not _OFFSET.search(text):
        if span := _two_stamps(text, near, order):
            return span
        with suppress(BadCell):
            return read_stamp(cell, near, order), None
        for short, plain in _SHORT_SPANS.items():
            if span := _two_stamps(re.sub(short, plain, text.lower()), near, order):
                return span
    return read_stamp(cell, near, order), None


def _two_stamps(text: str, near: date, order: Order | None) -> tuple[Stamp, Stamp] | None:
    for mark in _UNTIL.finditer(text):
        left, right = re.sub(r"(?i)^from ", "", text[: mark.start()].strip()), text[mark.end() :].strip()
        if mark[0] == "-" and re.search(r"(^|[ -])\d\d?(-\d\d?)?$", left) and not re.search(r"\d{4}|:", left):
            continue  # inside a date such as 13-01-27
        with suppress(BadCell):
            first = read_stamp(left, near, order)
            if first.zone is None or mark[0] != "-":
                return first, read_stamp(right, first.days[0] if first.days else near, order)
    return None


def is_placeholder(cell: Cell) -> bool:
    """What a database writes for no date: 00.00.0000, 31.12.9999, 1900-01-01 and the like."""
    return bool(_PLACEHOLDER.fullmatch(shown(cell)[:40].lower()))


def as_text(cell: Cell) -> str:
    """A date or a time as it would be typed."""
    if isinstance(cell, str):
        return shown(cell)
    stamp = read_stamp(cell, date.today())
    clock = "" if stamp.clock is None else "{:02.0f}:{:02.0f}".format(*divmod(stamp.clock.total_seconds() / 60, 60))
    return " ".join([*map(str, stamp.days), clock]).strip()


def orders_in(cells: Iterable[Cell]) -> set[Order]:
    """The orders of day and month in those dates, such as 13/01/2027, that can be read only one way."""
    seen: set[Order] = set()
    for text in (shown(cell).lower() for cell in cells if isinstance(cell, str) and not is_placeholder(cell)):
        for first, second in ((found[1], found[3]) for found in _DAY_AND_MONTH.finditer(text)):
            if first.startswith("d") or (first.isdigit() and 12 < int(first) <= 31):
                seen.add("day first")
            if second.startswith("d") or (second.isdigit() and 12 < int(second) <= 31):
                seen.add("month first")
    return seen


def dates_in(cell: Cell, near: date) -> list[tuple[str, list[date]]]:
    """The dates that a cell has with slashes or dashes, each with its readings, day first."""
    texts = (found[0] for found in _DAY_AND_MONTH.finditer(shown(cell))) if isinstance(cell, str) else ()
    dates = []
    for text in texts:
        with suppress(ValueError):
            dates.append((text, _days(text, near, None)))
    return dates


def _to_the_minute(hours: float) -> timedelta:
    return timedelta(minutes=round(hours * 60))


def _typed(text: str, near: date, order: Order | None) -> Stamp:
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(at|of)\b|,(?!\d)", " ", unicodedata.normalize("NFKC", text).lower())
    text = " ".join(text.lstrip("'").split())
    text = _DATABASE_CLOCK.sub(r" \1:\2:\3", text) if text[:1].isdigit() else text
    text = _DOTTED_CLOCK.sub(_as_clock, text)
    clock, zone = None, None
    if found := _CLOCK.search(text):
        text, clock, zone = text[: found.start()].strip(), _clock(found), _zone(found["zone"])
    word, _, rest = text.partition(" ")
    weekday = _named(re.sub(r"(?<=day|wed)s$", "", word.rstrip(".")), _WEEKDAYS, shortest=2)
    text = text if weekday is None else rest
    if not text and (clock is not None or weekday is not None):
        return Stamp(weekday=weekday, clock=clock)
    if weekday is not None and text.isdigit():
        return Stamp(weekday=weekday, day_of_month=int(text), clock=clock)
    days = _days(text, near, order)
    if not (agreeing := tuple(day for day in days if weekday in (None, day.weekday()))):
        message = f"{days[0]} is a {_WEEKDAYS[days[0].weekday()].title()}, not a {_WEEKDAYS[weekday or 0].title()}."
        raise BadCell(message, "Correct the date or the day.")
    return Stamp(agreeing, clock=clock, zone=zone)


def _as_clock(found: re.Match[str]) -> str:
    """14.00 is a time; but in Wed 13.01, and only there, it could be a date."""
    could_be_date = 1 <= int(found[2]) <= 12 and not any(map(str.isdigit, found.string[: found.start()]))
    return found[0] if could_be_date else f"{found[1]}:{found[2]}"


def _clock(found: re.Match[str]) -> timedelta:
    hour, minute, second = int(found["h"]), int(found["m"] or 0), float((found["s"] or "0").replace(",", "."))
    if minute > 59 or second >= 60 or (hour, minute) > (24, 0) or (found["half"] and not 1 <= hour <= 12):
        raise ValueError
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p")
    return _to_the_minute(hour + minute / 60 + second / 3600)


def _zone(text: str | None) -> timezone | None:
    if text in (None, "z", "utc"):
        return UTC if text else None
    offset = datetime.strptime(str(text), "%z").utcoffset()
    return timezone(offset or timedelta())


def _named(word: str, names: Iterable[str], shortest: int) -> int | None:
    return next((k for k, name in enumerate(names) if len(word) >= shortest and name.startswith(word)), None)


def _days(text: str, near: date, order: Order | None) -> list[date]:
    readings: list[tuple[str | None, int, int]] = []
    if found := _YEAR_FIRST.fullmatch(text):
        readings = [(found[1], int(found[2] or found[4]), int(found[3] or found[5]))]
    elif found := _YEAR_LAST.fullmatch(text):
        first, second = int(found[1]), int(found[3])
        readings = [(found[4], second, first), (found[4], first, second)]
        if found[2] == "." or order:
            readings = readings[1:] if found[2] != "." and order == "month first" else readings[:1]
    elif (found := _NAMED_MONTH.fullmatch(text)) and (month := _named(found[2] or found[3], _MONTHS, 3)) is not None:
        readings = [(found[5], month + 1, int(found[1] or found[4]))]
    if not (days := list(dict.fromkeys(filter(None, (_day(*reading, near) for reading in readings))))):
        raise ValueError
    return days


def _day(year: str | None, month: int, day: int, near: date) -> date | None:
    days = []
    for each in [int(year) + 2000 * (len(year) == 2)] if year else range(near.year - 1, near.year + 2):
        with suppress(ValueError):
            days += [date(each, month, day)] * (each in _YEARS)
    return min(days, key=lambda each: abs(each - near), default=None)
