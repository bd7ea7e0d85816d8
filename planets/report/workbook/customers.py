"""Who is cut off and why, and the list to send notices from."""

from collections.abc import Iterable, Iterator
from datetime import datetime, time

from planets.report import wording
from planets.report.digest import Digest
from planets.report.digest.scale import MONTHS
from planets.report.workbook.sheet import Book, Cell, Column, Sheet, styled
from planets.sheets.model import Notice
from planets.words import listing

_CUT_COLUMNS = (
    Column("From", 17, "date"),
    Column("Until", 17, "date"),
    Column("Jobs", 11),
    Column("Customers", 11.5, "whole"),
    Column("Customer-minutes", 12, "whole"),
    Column("Unserved kWh", 11, "whole"),
    Column("Cause", 16),
    Column("Why", 48),
    Column("Load points", 30),
)
_NOTICE_COLUMNS = (
    Column("Node", 12, "bold"),
    Column("Name", 16),
    Column("Customers", 12.5, "whole"),
    Column("Life support", 9.5, "whole"),
    Column("Sheet", 8, "centre"),
    Column("Off from", 21, "full date"),
    Column("Back by", 21, "full date"),
    Column("Hours", 8, "tenths"),
    Column("Tell by", 16, "day"),
    Column("Kind", 12),
    Column("Jobs", 12),
    Column("Work", 28),
    Column("In words", 30),
)
_REPLAN_COLUMNS = (Column("Change", 14), Column("Short notice", 10), Column("Told before", 30))
_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def add(book: Book, digest: Digest) -> None:
    documents = digest.documents
    _cuts(book, digest)
    columns = (*_NOTICE_COLUMNS, *_REPLAN_COLUMNS) if digest.previous else _NOTICE_COLUMNS
    _mailing_list(Sheet(book, "Notices", columns), digest, documents.notices)
    if documents.stood_down:
        _mailing_list(Sheet(book, "Stand down", _NOTICE_COLUMNS), digest, documents.stood_down)


def _cuts(book: Book, digest: Digest) -> None:
    sheet = Sheet(book, "Customers cut off", _CUT_COLUMNS)
    sheet.title()
    sheet.text(wording.supply(digest))
    sheet.table(_cut_rows(digest), "")


def _cut_rows(digest: Digest) -> Iterator[list[Cell]]:
    counted = digest.counts_customers
    for cut in digest.outages.cuts:
        yield [
            *(cut.start, cut.end, "; ".join(cut.cause.jobs)),
            *((cut.customers, cut.customer_minutes) if counted else (None, None)),
            *(cut.unserved_kwh, cut.cause.kind, cut.cause.text, listing(cut.nodes)),
        ]
    for each in digest.outages.interruptions:
        why = f"Step {wording.numbered_step(digest, each.number)}{': ' if each.step.reason else '.'}"
        yield [
            *(each.time, "briefly", "; ".join(each.step.serves)),
            *(each.customers if counted else None, None, None),
            *("switching", why + each.step.reason, listing(each.nodes)),
        ]


def _mailing_list(sheet: Sheet, digest: Digest, notices: Iterable[Notice]) -> None:
    """The header is the first row, and there is nothing but the list, so that a mail merge can read it."""
    sheet.table((_notice_cells(digest, notice) for notice in notices), "", frozen_columns=1)


def _notice_cells(digest: Digest, notice: Notice) -> list[Cell]:
    week, node = digest.case.week, digest.case.network.node(notice.node)
    jobs = [week.job_by_id[job] for job in notice.jobs if job in week.job_by_id]
    return [
        node.id,
        node.name,
        node.customers if digest.counts_customers else None,
        styled(node.life_support, "alert", when=node.life_support),
        "; ".join(map(str, notice.sheets)),
        notice.start,
        notice.end or styled("after the week", "alert"),
        notice.hours or None,
        datetime.combine(notice.tell_by, time()) if notice.tell_by else None,
        notice.kind,
        "; ".join(notice.jobs),
        "; ".join(dict.fromkeys(job.description for job in jobs if job.description)),
        _in_words(notice.start, notice.end),
        styled(notice.change, "alert", when=notice.change in ("new", "tell again")),
        styled("SHORT NOTICE", "alert") if notice.short_notice else None,
        _in_words(*notice.told) if notice.told else None,
    ]


def _in_words(start: datetime, end: datetime | None) -> str:
    """For a letter: a mail merge loses the format of a date."""

    def dated(moment: datetime) -> str:
        return f"{moment:%H:%M} on {_DAYS[moment.weekday()]} {moment.day} {MONTHS[moment.month - 1]} {moment.year}"

    if end is None:
        return f"from {dated(start)} until further notice"
    if end == start:
        return f"briefly, at about {dated(start)}"
    return f"from {f'{start:%H:%M}' if start.date() == end.date() else dated(start)} to {dated(end)}"
