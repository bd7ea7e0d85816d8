"""Switching sheets and notices as plain data. The report words them."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal, NamedTuple

from planets.network.model import State
from planets.plan.model import Step

SheetChange = Literal["", "new", "revised", "unchanged", "done"]  # empty where there is no previous plan
NoticeKind = Literal["planned work", "brief interruption", "fault"]
NoticeChange = Literal["", "new", "tell again", "as before or shorter", "past", "stand down"]


class Reference(NamedTuple):
    sheet: int
    step: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Line:
    number: int  # on its sheet, so that other work does not change it
    in_plan: int  # its number in `Plan.steps`, from 1
    step: Step
    time: datetime
    after: tuple[Reference, ...]  # the steps of other sheets that it waits for
    done: bool  # before this replan
    stays_for: tuple[str, ...]  # the jobs that still rely on a lock, earth or isolation which this step gives up


class OffNormal(NamedTuple):
    """A switch or generator that passes from one sheet to another out of its normal state."""

    operation: Step  # that took it out
    other: Reference | None  # the other sheet's step; None if no step of this plan puts it back


class Parallel(NamedTuple):
    made: int  # numbers on the sheet
    broken: int
    fault_level_ka: float | None  # None without the data


class Permit(NamedTuple):
    job: str
    start: datetime
    end: datetime | None  # None if it is not released in this plan
    held: bool  # the earths stay on until the job's next permit
    next_sheet: int | None  # which has that permit
    called_out: int  # the minutes of a repair that lie outside its crew's hours


class Recall(NamedTuple):
    """A crew hands its area back unfinished."""

    job: str
    time: datetime
    faults: tuple[str, ...]


class LiveSide(NamedTuple):
    """A point of isolation whose far side is live under a permit."""

    job: str
    switch: str
    since: Reference | None  # the step that makes it live; None if it is live when the permit is issued


@dataclass(frozen=True, slots=True, kw_only=True)
class AreaState:
    """A work area and the network around it, when it is handed to the crew."""

    jobs: tuple[str, ...]
    step: int  # on the sheet
    time: datetime
    slot: int  # 0 on the clock
    state: State
    dead: frozenset[int]
    locked: frozenset[str]
    remote_disabled: frozenset[str]
    isolated: frozenset[str]  # generating nodes
    earths: frozenset[str]  # positions


@dataclass(frozen=True, slots=True, kw_only=True)
class Notice:
    """One outage at one load point. Less than an hour back on does not end it."""

    node: str
    sheets: tuple[int, ...]
    jobs: tuple[str, ...]
    kind: NoticeKind
    start: datetime
    end: datetime | None  # None if this plan does not bring it back
    hours: float | None
    tell_by: date | None  # None for a fault
    change: NoticeChange = ""
    told: tuple[datetime, datetime | None] | None = None  # the times that it replaces
    short_notice: bool = False  # they are still to be told, and the time for it has passed


@dataclass(frozen=True, kw_only=True)
class SwitchingSheet:
    number: int
    revision: int = 1
    change: SheetChange = ""
    jobs: tuple[str, ...]
    start: datetime
    end: datetime
    lines: tuple[Line, ...]  # none, if the plan has no steps
    permits: tuple[Permit, ...]
    recalls: tuple[Recall, ...]  # from its jobs, or for its faults
    areas: tuple[AreaState, ...]
    parallels: tuple[Parallel, ...]
    inherits: tuple[OffNormal, ...]
    leaves: tuple[OffNormal, ...]
    live_sides: tuple[LiveSide, ...]
    back_feeds: Mapping[str, tuple[str, ...]]  # by job, the generating nodes in or next to its dead area
    notices: tuple[Notice, ...]  # life support first

    @property
    def name(self) -> str:
        return f"Sheet {self.number}"

    @property
    def depends_on(self) -> list[int]:
        """The sheets with a step that one of its own must wait for."""
        inherited = (each.other.sheet for each in self.inherits if each.other)
        return sorted({*inherited, *(step.sheet for line in self.lines for step in line.after)})

    @property
    def steps(self) -> tuple[int, ...]:
        """Their numbers in `Plan.steps`, from 1."""
        return tuple(line.in_plan for line in self.lines)
