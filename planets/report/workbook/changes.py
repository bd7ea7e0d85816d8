"""What changed against the previous plan, as one list to filter."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from planets.plan.changes import Changes
from planets.plan.model import Booking
from planets.plan.outages import customers_at
from planets.report import wording
from planets.report.digest import Digest
from planets.report.workbook.sheet import Book, Cell, Column, Sheet, styled
from planets.words import listing

_COLUMNS = (
    Column("What", 11),
    Column("Change", 15),
    Column("Which", 22, "bold"),
    Column("Was", 17, "date"),
    Column("Now", 17, "date"),
    Column("Details", 70),
)


def changes(book: Book, digest: Digest, changed: Changes) -> None:
    sheet = Sheet(book, "Changes", _COLUMNS)
    sheet.title()
    sheet.text(" ".join(wording.consequences(digest, changed)))
    inputs: list[list[Cell]] = [["input", "differs", None, None, None, line] for line in changed.inputs]
    papers: list[list[Cell]] = [["paperwork", "to do", None, None, None, line] for line in wording.paperwork(digest)]
    sheet.table([*inputs, *_jobs(digest, changed), *papers, *_customers(digest, changed), *_steps(digest, changed)], "")


def _jobs(digest: Digest, changed: Changes) -> Iterator[list[Cell]]:
    def start(booking: Booking | None) -> datetime | None:
        return digest.scale.start(booking.start) if booking else None

    for change in changed.jobs:
        details = f"{wording.job_change(digest, change)} {digest.plan.deferred.get(change.job, '')}".rstrip()
        kind = styled(change.kind, "alert", when=change.kind == "left out")
        yield ["job", kind, change.job, start(change.before), start(change.after), details]


def _customers(digest: Digest, changed: Changes) -> Iterator[list[Cell]]:
    groups = defaultdict(list)
    for cut in changed.new_cuts:
        short_notice = wording.is_short_notice(digest, cut)
        groups[cut.since, cut.notice.end, cut.notice.outlasts_week, short_notice].append(cut.notice.node)
    for (since, end, outlasts_week, short_notice), nodes in sorted(groups.items()):
        whom = wording.who(digest, customers_at(digest.case.network, nodes), len(nodes))
        until = "until after the week" if outlasts_week else "briefly" if since == end else f"until {wording.when(end)}"
        kind = styled("SHORT NOTICE", "alert") if short_notice else "newly cut off"
        yield ["customers", kind, whom, None, since, f"Off {until}, at {listing(nodes)}."]
    if changed.spared:
        whom = wording.who(digest, changed.customers_spared, len(changed.spared))
        yield ["customers", "spared", whom, None, None, f"No longer cut off, at {listing(changed.spared, most=200)}."]


def _steps(digest: Digest, changed: Changes) -> Iterator[list[Cell]]:
    calendar = digest.case.week.calendar
    for number, step in changed.steps_withdrawn:
        time = step.time or calendar.start(step.before_slot)
        old = f"old step {wording.old_step_number(digest, number)}"
        yield ["step", "withdrawn", old, time, None, wording.instruction(step)]
    for number, step in changed.steps_added:
        time = step.time or calendar.start(step.before_slot)
        yield ["step", "added", wording.step_name(digest, number), None, time, wording.order(digest, number)[0]]
