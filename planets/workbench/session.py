"""All that the workbench knows. It lives in the server, so reloading the page loses nothing."""

from dataclasses import dataclass
from pathlib import Path

from planets.api import check_plan
from planets.errors import InputError, Problem, with_one_note
from planets.files.importers import is_foreign
from planets.files.plans.plan_json import read_plan
from planets.files.reading import read_network
from planets.files.sheets.sheet import shown
from planets.plan.case import Case
from planets.plan.model import Plan
from planets.plan.validation import case_warnings
from planets.report.digest import Digest, digest
from planets.workbench import archive
from planets.workbench.draft import Draft
from planets.workbench.saving import Files
from planets.workbench.search import Search

_MOST_UNDONE = 100


@dataclass
class Outcome:
    """A plan, with the outcome that it replaced. It has no digest if it was read and does not fit the tables."""

    plan: Plan
    digest: Digest | None
    before: "Outcome | None" = None
    saved: bool = False

    @property
    def now(self) -> int:
        """The first slot or minute from which it can be replanned."""
        return self.plan.now if self.plan.slots or self.plan.history else 0


@dataclass(frozen=True)
class Message:
    text: str = ""
    bad: bool = False
    number: int = 0  # so that the page shows each one once


class Session:
    def __init__(self, network: Path, week: Path, out: Path, plan: Path | None = None) -> None:
        """Opens `plan`, or else the latest in `out`. Raises InputError if there are no tables to edit."""
        self.files, self.out = _opened(network, week), out
        self._drafts = [self.files.draft]
        self.outcome: Outcome | None = None
        self.search: Search | None = None
        self.message = Message()
        self.revision = 0  # of the tables
        self.plan_version = 0
        self._warnings: tuple[int | None, list[Problem]] = None, []
        if plan:
            self._open_plan(plan)
        elif self.draft.case and (found := archive.latest(out)):
            try:
                self._open_plan(found)
            except InputError as error:
                self._say(f"The plan in {found} was not opened. {error}")

    @property
    def draft(self) -> Draft:
        return self._drafts[-1]

    @property
    def case(self) -> Case:
        if self.draft.case is None:
            raise InputError([Problem("The tables have problems.", "Mend them first.")])
        return self.draft.case

    @property
    def digest(self) -> Digest | None:
        return self.outcome.digest if self.outcome else None

    @property
    def warnings(self) -> list[Problem]:
        """About the tables as they are now. The page asks every few seconds, so they are kept until the next edit."""
        if self._warnings[0] != self.revision:
            self._warnings = self.revision, with_one_note(case_warnings(self.draft.case)) if self.draft.case else []
        return self._warnings[1]

    @property
    def can_undo(self) -> bool:
        return len(self._drafts) > 1

    def edit(self, draft: Draft) -> None:
        self._use([*self._drafts[-_MOST_UNDONE:], draft])

    def undo(self) -> None:
        self._use(self._drafts[:-1] or self._drafts)

    def pin(self, job: str, time: int | None) -> None:
        """Fix a job's start in a slot, or on the clock at a minute. Without a time, free it."""
        horizon = self.draft.case.week.horizon if self.draft.case else None
        if horizon and time is not None:
            minute = min(max(time, 0), horizon.minutes)
            self.set_job(job, "fixed", horizon.time(minute).isoformat(" ", "minutes"))
        else:
            self.set_job(job, "fixed", str(time or ""))

    def set_job(self, job: str, column: str, text: str) -> None:
        table = self.draft.table("jobs")
        rows = [row for row, cell in table.filled(table.columns["id"]) if shown(cell) == job]
        if not rows:
            raise InputError([Problem(f"There is no job {job} in the table.")])
        self.edit(self.draft.with_cells("jobs", {(rows[0], column): text}))

    def start_search(self, now: int | None, seconds: float | None) -> None:
        """Plan afresh; or with `now`, replan the current plan."""
        if self.search:
            raise InputError([Problem("A search is running.", "Wait for it, or cancel it.")])
        case, previous = self.case, self.outcome.plan if self.outcome else None
        if previous and bool(previous.slots) == bool(case.week.horizon):
            previous = None  # the setting `clock` has been changed
        if now is not None and previous is None:
            raise InputError([Problem("There is no plan to replan.", "Plan first.")])
        self.search = Search(case, previous, now, seconds)

    def collect(self) -> None:
        """Take in the result of a search that has ended."""
        if not (self.search and self.search.finished):
            return
        search, self.search = self.search, None
        if not search.wanted:
            self._say("Cancelled. The plan and the tables are as they were.")
        elif search.result:
            self._show(Outcome(search.result.plan, search.result, before=self.outcome))
        else:
            self._say(search.failure, bad=True)

    def take_back(self) -> None:
        if self.outcome and self.outcome.before:
            self._show(self.outcome.before)

    def save(self, as_copy: bool = False) -> None:
        """The edits into the user's files, then the plan into a folder of its own."""
        said = []
        if self.files.is_edited(self.draft):
            self.files, where = self.files.save(self.draft, as_copy)
            self._use([self.files.draft])
            said.append(where)
        if self.outcome and self.outcome.digest and not self.outcome.saved:
            said.append(f"The plan is in {archive.store(self.outcome.digest, self.out)}.")
            self.outcome.saved = True
        self._say(" ".join(said))

    def reopen(self) -> None:
        """Read the files again, and drop the edits."""
        self.files = _opened(self.files.network, self.files.week)
        self._use([self.files.draft])

    def close(self) -> str:
        """Stop, and put unsaved edits in a copy. Returns a sentence on that, if there were any."""
        if self.search:
            self.search.stop(keep=False)
            self.search.wait(30)
        return self.files.save(self.draft, as_copy=True)[1] if self.files.is_edited(self.draft) else ""

    def _use(self, drafts: list[Draft]) -> None:
        self._drafts = drafts
        self.revision += 1

    def _show(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self.plan_version += 1

    def _say(self, text: str, bad: bool = False) -> None:
        self.message = Message(text, bad, self.message.number + 1)

    def _open_plan(self, path: Path) -> None:
        if (case := self.draft.case) is None:
            raise InputError(self.draft.problems)
        plan = read_plan(path, case.week)
        slots = 0 if case.week.horizon else len(case.slots)
        if plan.starts_at not in (None, case.week.calendar.start(1)) or len(plan.slots) != slots:
            raise InputError([Problem("The plan was made for another week.")])
        faults = check_plan(case.network, case.week, plan).violations
        self._show(Outcome(plan, None if faults else digest(case, plan), saved=True))
        misfit = (
            f" It does not fit the tables as they are now ({faults[0]}) Replan from it, or plan afresh."
            if faults
            else ""
        )
        self._say(f"Opened the plan in {path}.{misfit}")


def _opened(network: Path, week: Path) -> Files:
    files = Files.open(network, week)
    if is_foreign(network):
        read_network(network)  # its problems could not be mended here
    if any(book.unreadable for book in files.draft.books):
        raise InputError(files.draft.problems)
    return files
