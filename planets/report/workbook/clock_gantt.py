"""The Gantt chart of a week on the clock in cells: the hours of the day across, and a row for each job on each day."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from math import ceil
from typing import NamedTuple

from planets.report import wording
from planets.report.digest import Digest
from planets.report.digest.scale import is_night
from planets.report.gantt import Kind, Row, job_rows
from planets.report.workbook.sheet import Book, Cell, Column, Sheet, Styled

_MARKS: dict[Kind, tuple[str, str, str]] = {  # the letter, its style and its meaning; the first to apply is shown
    "fault": ("R", "late", "repair"),
    "late": ("L", "late", "work after its due date"),
    "planned": ("■", "bar", "work"),
    "done": ("■", "done", "work"),
    "switching": ("s", "switching", "switching"),
    "isolated, waiting": ("F", "alert", "out on a fault"),
    "isolated": ("-", "isolated", "isolated"),
    "previous plan": ("○", "quiet", "where the previous plan had it"),
}
_LEAST_HOURS, _MOST_QUARTERS = 10, 60
_MINUTE = timedelta(minutes=1)


class _Spell(NamedTuple):
    """The part of a bar that lies in one day, in the minutes that the clock shows."""

    kind: Kind
    minutes: range


def clock_gantt(book: Book, digest: Digest) -> None:
    rows = job_rows(digest)
    days: dict[date, dict[Row, list[_Spell]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        for day, spell in _spells(digest, row):
            days[day][row].append(spell)
    spells = [spell for jobs in days.values() for own in jobs.values() for spell in own]
    cells = _cells_of_day(spells)
    sheet = _head(book, cells, {spell.kind for spell in spells})
    for day, jobs in sorted(days.items()):
        sheet.text(wording.day(day), "band")
        for row, own in sorted(jobs.items(), key=lambda pair: min(spell.minutes.start for spell in pair[1])):
            sheet.row([row.name, row.text, *(_cell(day, minutes, own) for minutes in cells)])
    if digest.left_out:
        sheet.text("Left out", "band", "alert")
        for facts in digest.left_out:
            sheet.text(facts.left_out, "cell", label=facts.job.id)


def _spells(digest: Digest, row: Row) -> Iterator[tuple[date, _Spell]]:
    for bar in row.bars:
        if bar.kind == "left out":
            continue
        start, end = (digest.scale.start(each).replace(tzinfo=None) for each in (bar.times.start, bar.times.stop))
        midnight = datetime.combine(start.date(), time())
        while midnight < end:
            first, last = ((each - midnight) // _MINUTE for each in (start, end))
            yield midnight.date(), _Spell(bar.kind, range(max(first, 0), min(last, 24 * 60)))
            midnight += timedelta(days=1)


def _cells_of_day(spells: Sequence[_Spell]) -> list[range]:
    """The whole hours in which anybody works or is off on any day: in quarters if they fit a page, else in halves."""
    busy = [spell.minutes for spell in spells if spell.kind != "isolated"] or [range(8 * 60, 17 * 60)]
    first, last = min(each.start for each in busy) // 60, ceil(max(each.stop for each in busy) / 60)
    first = min(first, 24 - _LEAST_HOURS)
    last = max(last, first + _LEAST_HOURS)
    length = 15 if 4 * (last - first) <= _MOST_QUARTERS else 30
    return [range(minute, minute + length) for minute in range(60 * first, 60 * last, length)]


def _head(book: Book, cells: Sequence[range], kinds: set[Kind]) -> Sheet:
    columns = [Column("", 1.9, "mark", *(["new hour"] if minutes.start % 60 == 0 else [])) for minutes in cells]
    sheet = Sheet(book, "Gantt", [Column("Job", 10, "bold"), Column("Description", 30), *columns])
    sheet.title()
    legend = dict.fromkeys(f"{mark} {meaning}" for kind, (mark, _, meaning) in _MARKS.items() if kind in kinds)
    off = ["Red line beneath: customers off supply"] if "off supply" in kinds else []
    sheet.text("      ".join([*legend, *off, "Grey: night or weekend", f"A cell is {len(cells[0])} minutes"]), "quiet")
    per_hour = 60 // len(cells[0])
    for k in range(0, len(cells), per_hour):
        hour = f"{cells[k].start // 60:02}{':00' if per_hour > 2 else ''}"
        sheet.merge(k + 2, k + 1 + per_hour, hour, "cell", "head", "left")
    sheet.header(frozen_columns=2)
    return sheet


def _cell(day: date, minutes: range, spells: Sequence[_Spell]) -> Cell:
    """Switching is marked however short it is. Anything else must cover the middle of the cell, or lie inside it."""
    middle = minutes[len(minutes) // 2]
    touching = [spell for spell in spells if spell.minutes.start < minutes.stop and minutes.start < spell.minutes.stop]
    kinds = {kind for kind, own in touching if kind == "switching" or middle in own or len(own) < len(minutes)}
    moment = datetime.combine(day, time()) + middle * _MINUTE
    empty = ("", "shaded" if day.weekday() >= 5 or is_night(moment) else "centre")
    mark, style, *_ = next((look for kind, look in _MARKS.items() if kind in kinds), empty)
    return Styled(mark, (style, "off supply") if "off supply" in kinds else (style,))
