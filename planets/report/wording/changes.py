"""What a plan changes against the one before it."""

from collections.abc import Iterator

from planets.plan.changes import Changes, JobChange, NewCut
from planets.plan.model import Booking
from planets.report.digest import Digest
from planets.report.digest.scale import when
from planets.report.wording.paperwork import whom
from planets.report.wording.quantities import who
from planets.words import counted


def job_change(digest: Digest, change: JobChange) -> str:
    scale = digest.scale

    def start(booking: Booking | None) -> str:
        return scale.label(booking.start) if booking else ""

    if change.kind == "moved":
        return f"{change.job} moved from {start(change.before)} to {start(change.after)}."
    if change.before and change.after:
        ends = [when(scale.end(scale.times(booking))) for booking in (change.after, change.before)]
        return f"{change.job} now ends {ends[0]}, not {ends[1]}."
    if change.after:
        return f"{change.job} {change.kind}, for {start(change.after)}."
    return f"{change.job} {change.kind}{f'; it was planned for {start(change.before)}' if change.before else ''}."


def consequences(digest: Digest, changes: Changes) -> Iterator[str]:
    """What the changes mean for the switching programme and for customers."""
    if changes.nothing:
        yield "Nothing has changed."
    elif not (changes.jobs or changes.steps_withdrawn or changes.steps_added):
        yield "The dates and the steps stay as they were."
    if changes.steps_withdrawn or changes.steps_added:
        yield f"{counted(len(changes.steps_withdrawn), 'step')} withdrawn, {len(changes.steps_added):,} added."
    if new := {cut.notice.node for cut in changes.new_cuts}:
        yield f"{who(digest, changes.customers_newly_affected, len(new))} newly affected."
    if late := [notice for notice in digest.documents.notices if notice.short_notice]:
        settings = digest.case.week.settings
        days = digest.on_clock and settings.notice_days
        ahead = counted(days, "clear day") if days else f"{settings.notice_hours:g} h"
        yield f"SHORT NOTICE: it is too late to give {ahead} of notice to {whom(digest, late)}."
    if changes.spared:
        yield f"{who(digest, changes.customers_spared, len(changes.spared))} no longer cut off."


def is_short_notice(digest: Digest, cut: NewCut) -> bool:
    """As the notice list has it. Nobody can be told of a fault ahead, so that is never short notice."""
    since = cut.since.replace(tzinfo=None)
    return any(
        notice.start.replace(tzinfo=None) <= since <= (notice.end or since).replace(tzinfo=None)
        for notice in digest.short_notices.get(cut.notice.node, ())
    )
