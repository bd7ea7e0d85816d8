"""`plan.xlsx`: a plan as sheets to filter, print and sign."""

from planets.report import wording
from planets.report.digest import Digest
from planets.report.workbook import changes, customers, programme, schedule, slots, summary
from planets.report.workbook.sheet import Book


def plan_workbook(digest: Digest) -> bytes:
    book = Book(wording.title(digest))
    summary.summary(book, digest)
    if digest.changes:
        changes.changes(book, digest, digest.changes)
    schedule.schedule(book, digest)
    schedule.gantt(book, digest)
    programme.add(book, digest)
    slots.resources(book, digest)
    customers.add(book, digest)
    slots.load_flow(book, digest)
    return book.close()
