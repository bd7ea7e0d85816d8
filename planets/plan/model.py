"""A plan as plain data: when each job runs, the state of the network in each slot, and the steps between."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal

from planets.network.model import State
from planets.plan.issued import IssuedEvent, IssuedSheet

Action = Literal[
    "open", "close", "trip", "connect", "disconnect",
    "lock", "isolate", "test", "earth", "permit", "release", "unearth", "reconnect", "unlock",
    "disable", "enable", "warn",
]  # fmt: skip

Inputs = Mapping[str, Mapping[str, str]]  # by row or table, then by column: see `planets.plan.changes.record`


@dataclass(frozen=True, slots=True)
class Booking:
    """A job's first and last slot. The last may lie past the end of the week for a fault or an overrun.

    On the clock: the minutes, since the horizon began, of its first permit and its last release.
    """

    start: int
    end: int

    def __contains__(self, slot: int) -> bool:
        return self.start <= slot <= self.end


@dataclass(frozen=True, slots=True)
class Sitting:
    """From a permit to its release, in local time."""

    start: datetime
    end: datetime


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    """One line of the switching programme. Its number is its position in `Plan.steps`, from 1."""

    before_slot: int = 0  # 0 on the clock
    action: Action
    switch: str = ""
    job: str = ""  # whose permit, tag, test or earth it is
    generator: str = ""
    node: str = ""  # where a generator is connected, or generation is isolated
    serves: tuple[str, ...] = ()  # the jobs it is done for
    time: datetime | None = None  # on the clock, when it is finished and takes effect
    by: str = ""  # "control", "protection", or "operator 1", "operator 2" and so on
    location: str = ""
    remote: bool = False
    effect: str = ""
    interrupts: bool = False
    customers_interrupted: int = 0
    reason: str = ""  # why it interrupts
    max_loading: float | None = None
    min_v_pu: float | None = None
    fault_level_ka: float | None = None  # the highest, where it makes a parallel
    positions: tuple[str, ...] = ()  # where earths go on or come off


@dataclass(frozen=True, slots=True, kw_only=True)
class Score:
    unserved_kwh: float
    weighted_kwh: float
    cost: float
    customer_minutes: float | None = None  # on the clock only


@dataclass(frozen=True, slots=True)
class Progress:
    """Where a search stands. It has no score or bound until it has a valid plan."""

    stage: str
    score: Score | None
    bound: Score | None
    seconds: float


@dataclass(frozen=True)
class History:
    """What a replan inherits. Slots before `now` have happened: they are kept and scored, but not judged again.

    On the clock, `now` and the other times are minutes since the horizon began.
    """

    now: int
    jobs: Mapping[str, Booking]  # as the previous plan had them, cancelled jobs too
    faults_from: Mapping[str, int] = field(default_factory=dict)  # the slot from which each fault is isolated

    def has_begun(self, job: str) -> bool:
        """Whether the job is under way or done. Such a job is a fact, whatever the sheet says now."""
        return job in self.jobs and self.jobs[job].start < self.now


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Only `jobs` and `slots` are needed to check and score a plan. `slots[0]` is slot 1.

    A plan on the clock has no `slots`. It is its `steps`, from which `jobs` and `sittings` follow.
    """

    jobs: Mapping[str, Booking]
    slots: tuple[State, ...]
    deferred: Mapping[str, str] = field(default_factory=dict)  # why each job was left out
    steps: tuple[Step, ...] | None = None
    status: Literal["optimal", "feasible"] = "feasible"
    score: Score | None = None
    bound: Score | None = None
    history: History | None = None
    after_week: State | None = None  # where work outlasts the week; otherwise the network returns to normal
    starts_at: datetime | None = None  # of slot 1, so that a replan can tell it has the same week
    notes: tuple[str, ...] = ()
    sittings: Mapping[str, tuple[Sitting, ...]] = field(default_factory=dict)
    planned_on: date | None = None  # from which notice is counted
    rules: int = 1  # 2 if it keeps the rules for signed sheets
    unbundled: Score | None = None  # of the same jobs, each in an outage of its own
    sheets: tuple[IssuedSheet, ...] = ()  # the record of what was handed out
    events: tuple[IssuedEvent, ...] = ()
    inputs: Inputs = field(default_factory=dict, compare=False, repr=False)  # that it was made from

    @property
    def now(self) -> int:
        """The first slot, or on the clock the first minute, that has not yet happened."""
        return self.history.now if self.history else 1 if self.slots else 0

    def has_begun(self, job: str) -> bool:
        return self.history is not None and self.history.has_begun(job)
