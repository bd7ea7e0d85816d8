"""`plan.xlsx`: a plan as sheets to filter, print and sign."""

from planets.report import wording
from planets.report.digest import Digest
from planets.report.workbook import customers, people, programme
from planets.report.workbook.changes import changes
from planets.report.workbook.clock_gantt import clock_gantt
from planets.report.workbook.load_flow import load_flow
from planets.report.workbook.schedule import outages, schedule
from planets.report.workbook.sheet import Book
from planets.report.workbook.slot_gantt import slot_gantt
from planets.report.workbook.summary import summary


def plan_workbook(digest: Digest) -> bytes:
    book = Book(wording.title(digest))
    summary(book, digest)
    if digest.changes:
        changes(book, digest, digest.changes)
    schedule(book, digest)
    (clock_gantt if digest.on_clock else slot_gantt)(book, digest)
    if digest.outage_count:
        outages(book, digest)
    programme.add(book, digest)
    people.add(book, digest)
    customers.add(book, digest)
    load_flow(book, digest)
    return book.close()
