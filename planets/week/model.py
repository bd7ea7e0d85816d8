"""Jobs, resources and settings as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from typing import Literal

from planets.errors import Origin, Problem
from planets.week.calendar import Calendar
from planets.week.horizon import Horizon
from planets.week.hours import ALWAYS, ForecastRow, Hours

OPERATOR = "operator"  # the resource that switches by hand

Split = Literal["no", "restore", "hold"]


@dataclass(frozen=True, slots=True)
class Job:
    """Work on one or more branches or nodes. Times are slot numbers, and may lie outside the week.

    On the clock, lengths of time are minutes, and times are minutes since the horizon began.
    """

    id: str
    places: tuple[str, ...]
    duration: int
    description: str = ""
    priority: int = 3
    earliest: int = 1
    due: int | None = None
    soft_due: bool = False
    fixed: int | None = None
    after: tuple[str, ...] = ()
    not_with: tuple[str, ...] = ()  # jobs it must not overlap
    together_with: tuple[str, ...] = ()  # the shorter of two such jobs runs within the longer
    fault: bool = False
    notified: bool = False
    needs: Mapping[str, float] = field(default_factory=dict)  # units by resource id
    origin: Origin | None = field(default=None, compare=False, repr=False)
    split: Split | None = None  # None is one sitting; but a job that fits no shift is held, if that cuts nobody
    recall: int | None = None  # the minutes its crew needs to hand the area back in an emergency
    approved: bool = False  # a replan changes its switching sheet only if it must
    missed: bool = False  # it did not happen, though the previous plan has it begun


@dataclass(frozen=True, slots=True)
class Resource:
    id: str
    capacity: float
    overrides: Mapping[int, float] = field(default_factory=dict)  # capacity by slot
    origin: Origin | None = field(default=None, compare=False, repr=False)
    hours: Hours = ALWAYS  # on the clock: when it works
    off: tuple[date, ...] = ()  # and the dates on which it does not

    def capacity_in(self, slot: int) -> float:
        return self.overrides.get(slot, self.capacity)


@dataclass(frozen=True, slots=True)
class Generator:
    """A transportable unit that can carry one island at a time."""

    id: str
    rating_kva: float
    cost: float = 0.0  # for each slot it runs; on the clock, each hour
    nodes: tuple[str, ...] = ()  # where it can be connected; anywhere if empty
    origin: Origin | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Protection:
    """Times at which planned work must not cut a node off."""

    node: str
    when: Hours
    reason: str = ""
    origin: Origin | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class LogEntry:
    """Something that really happened, for a replan to start from: a step done, an overrun, or a switch that stuck."""

    time: datetime
    action: str  # that of a step; or "overrun", with a job; or "stuck", with a switch
    switch: str = ""
    job: str = ""
    minutes: int = 0  # how much longer than its duration an overrunning job takes
    origin: Origin | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    """A cost for each slot is, on the clock, a cost for each hour."""

    upstream_first: bool = True
    v_min: float = 0.9
    v_max: float = 1.1
    wait_cost: float = 1.0
    late_cost: float = 100.0
    change_cost: float = 10.0
    away_cost: float = 1.0
    lost_load_cost: float | None = None  # per weighted kWh; without it, energy comes before any cost
    move_cost: float = 50.0
    move_kwh: float = 0.0  # the least saving of energy for which a replan moves a job
    notice_hours: float = 48.0  # a replan flags customers newly cut off sooner than this
    short_time_overload: float = 1.2  # multiple of the rating allowed between two switching steps
    disconnector_in_loop: bool = False  # a disconnector or fuse may make or break a closed loop
    max_customers_at_risk: int | None = None  # of being stranded by one more fault, beyond the normal state
    risk_cost: float = 0.0  # for each such customer and slot
    # The rest count on the clock only.
    objective: Literal["energy", "customer-minutes"] = "energy"
    max_outage_hours: float | None = None
    notice_days: int = 0  # clear days, Monday to Friday, between `planned_on` and a planned cut
    planned_on: date | None = None  # None is today
    manual_minutes: float = 5.0
    remote_minutes: float = 1.0
    lock_minutes: float = 2.0
    earth_minutes: float = 5.0
    travel_kmh: float = 30.0
    travel_minutes: float = 10.0  # between two sites, where either has no position
    map_units: Literal["km", "m", "degrees"] | None = None  # None is guessed from the positions
    locate_minutes: float = 0.0  # from a trip until the faulted zone is known
    short_time_minutes: float = 30.0  # the longest that a parallel, or a current above a rating, may last
    call_out_cost: float = 100.0  # for each hour that a repair is worked outside its crew's hours
    recall_cost: float = 500.0  # for each job whose crew is recalled for a fault


@dataclass(frozen=True)
class Week:
    """A week with a `horizon` is on the clock. Its `calendar` is then that horizon, as one slot."""

    jobs: tuple[Job, ...]
    calendar: Calendar
    resources: tuple[Resource, ...] = ()
    generators: tuple[Generator, ...] = ()
    settings: Settings = field(default_factory=Settings)
    name: str = field(default="", compare=False)
    warnings: tuple[Problem, ...] = field(default=(), compare=False, repr=False)
    horizon: Horizon | None = None
    forecast: tuple[ForecastRow, ...] = ()
    protected: tuple[Protection, ...] = ()
    log: tuple[LogEntry, ...] = ()

    @cached_property
    def job_by_id(self) -> dict[str, Job]:
        return {job.id: job for job in self.jobs}

    @cached_property
    def generator_by_id(self) -> dict[str, Generator]:
        return {generator.id: generator for generator in self.generators}
