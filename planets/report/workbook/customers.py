"""Who is cut off and why, and the list to send notices from."""

from collections.abc import Iterator

from planets.plan.outages import Notice
from planets.report import wording
from planets.report.digest import Digest
from planets.report.workbook.sheet import Book, Cell, Column, Sheet, styled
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
    Column("Name", 20),
    Column("Customers", 12, "whole"),
    Column("Off from", 22, "full date"),
    Column("Back by", 22, "full date"),
    Column("Hours", 8, "tenths"),
    Column("Kind", 17),
    Column("Jobs", 12),
    Column("Work", 36),
)


def cuts(book: Book, digest: Digest) -> None:
    sheet = Sheet(book, "Customers cut off", _CUT_COLUMNS)
    sheet.title()
    sheet.text(wording.supply(digest))
    sheet.table(_cut_rows(digest), "")


def notices(book: Book, digest: Digest) -> None:
    """The header is the first row, and there is nothing but the list, so that a mail merge can read it."""
    news = {cut.notice: cut for cut in digest.changes.new_cuts} if digest.changes else {}

    def change(notice: Notice) -> Cell:
        if notice in news:
            return styled("SHORT NOTICE", "alert") if news[notice].short_notice else "new"
        return "past" if max(notice.slots, default=notice.slots.start) < digest.plan.now else "as before or shorter"

    columns = [*_NOTICE_COLUMNS, Column("Change", 18)] if digest.changes else _NOTICE_COLUMNS
    rows = ([*_notice_cells(digest, notice), change(notice)] for notice in digest.outages.notices)
    Sheet(book, "Notices", columns).table(rows, "", frozen_columns=1)


def _cut_rows(digest: Digest) -> Iterator[list[Cell]]:
    counted = digest.counts_customers
    for cut in digest.outages.cuts:
        yield [
            *(cut.start, cut.end, "; ".join(cut.cause.jobs)),
            *((cut.customers, cut.customer_minutes) if counted else (None, None)),
            *(cut.unserved_kwh, cut.cause.kind, cut.cause.text, listing(cut.nodes)),
        ]
    for each in digest.outages.interruptions:
        why = f"Step {each.number}, {wording.instruction(each.step)}{': ' if each.step.reason else '.'}"
        yield [
            *(each.time, "briefly", "; ".join(each.step.serves)),
            *(each.customers if counted else None, None, None),
            *("switching", why + each.step.reason, listing(each.nodes)),
        ]


def _notice_cells(digest: Digest, notice: Notice) -> list[Cell]:
    week = digest.case.week
    jobs = [week.job_by_id[job] for job in notice.jobs if job in week.job_by_id]
    return [
        notice.node,
        digest.case.network.node(notice.node).name,
        notice.customers if digest.counts_customers else None,
        notice.start,
        styled("after the week", "alert") if notice.outlasts_week else notice.end,
        None if notice.brief or notice.outlasts_week else notice.hours,
        "brief interruption" if notice.brief else "fault" if any(job.fault for job in jobs) else "planned work",
        "; ".join(notice.jobs),
        "; ".join(dict.fromkeys(job.description for job in jobs if job.description)),
    ]
