"""What a replan asks of the office: sheets to approve again, and customers to tell again."""

from collections.abc import Iterable, Iterator

from planets.plan.outages import customers_at
from planets.report.digest import Digest
from planets.report.wording.quantities import who
from planets.sheets.model import Notice
from planets.switching.precautions import in_full
from planets.words import counted


def paperwork(digest: Digest) -> list[str]:
    """Nothing, unless there is a previous plan."""
    return [*sheets_changed(digest), *notices_changed(digest)]


def sheets_changed(digest: Digest) -> Iterator[str]:
    documents, jobs = digest.documents, digest.case.week.job_by_id
    if not (digest.previous and digest.steps):
        return
    again = [sheet for sheet in documents.sheets if sheet.change == "revised"]
    new = [sheet for sheet in documents.sheets if sheet.change == "new"]
    if again:
        named = (f"sheet {sheet.number} revision {sheet.revision}{_with(sheet.jobs)}" for sheet in again)
        yield f"Approve again: {in_full(named)}."
    if new:
        yield f"New, to be approved: {in_full(f'sheet {sheet.number}{_with(sheet.jobs)}' for sheet in new)}."
    if documents.withdrawn:
        named = (f"sheet {sheet.number}{_with(sheet.jobs)}" for sheet in documents.withdrawn)
        yield f"Withdrawn, not to be used: {in_full(named)}."
    if approved := [job for sheet in documents.to_approve for job in sheet.jobs if job in jobs and jobs[job].approved]:
        yield f"The approval of {in_full(dict.fromkeys(approved))} no longer holds."
    if unchanged := sum(sheet.change == "unchanged" for sheet in documents.sheets):
        yield f"Unchanged, with the same number and revision: {counted(unchanged, 'sheet')}."


def notices_changed(digest: Digest) -> Iterator[str]:
    documents = digest.documents
    if again := [notice for notice in documents.notices if notice.change == "tell again"]:
        yield f"Tell again, because their times change: {whom(digest, again)}."
    if new := [notice for notice in documents.notices if notice.change == "new"]:
        yield f"Tell of a new outage: {whom(digest, new)}."
    if documents.stood_down:
        yield f"Stand down, because their outage is off: {whom(digest, documents.stood_down)}."


def whom(digest: Digest, notices: Iterable[Notice]) -> str:
    """'120 customers, 2 on life support', each counted once."""
    network, nodes = digest.case.network, {notice.node for notice in notices}
    life_support = sum(network.node(node).life_support for node in nodes)
    return who(digest, customers_at(network, nodes), len(nodes)) + f", {life_support} on life support" * bool(
        life_support
    )


def _with(jobs: tuple[str, ...]) -> str:
    return f" ({', '.join(jobs)})" if jobs else ""
