"""Jobs, resources and settings as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from planets.errors import Origin, Problem
from planets.week.calendar import Calendar


@dataclass(frozen=True, slots=True)
class Job:
    """Work on one or more branches or nodes. Times are slot numbers, and may lie outside the week."""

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


@dataclass(frozen=True, slots=True)
class Resource:
    id: str
    capacity: float
    overrides: Mapping[int, float] = field(default_factory=dict)  # capacity by slot
    origin: Origin | None = field(default=None, compare=False, repr=False)

    def capacity_in(self, slot: int) -> float:
        return self.overrides.get(slot, self.capacity)


@dataclass(frozen=True, slots=True)
class Generator:
    """A transportable unit that can carry one island at a time."""

    id: str
    rating_kva: float
    cost: float = 0.0  # for each slot it runs
    nodes: tuple[str, ...] = ()  # where it can be connected; anywhere if empty
    origin: Origin | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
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


@dataclass(frozen=True)
class Week:
    jobs: tuple[Job, ...]
    calendar: Calendar
    resources: tuple[Resource, ...] = ()
    generators: tuple[Generator, ...] = ()
    settings: Settings = field(default_factory=Settings)
    name: str = field(default="", compare=False)
    warnings: tuple[Problem, ...] = field(default=(), compare=False, repr=False)

    @cached_property
    def job_by_id(self) -> dict[str, Job]:
        return {job.id: job for job in self.jobs}

    @cached_property
    def generator_by_id(self) -> dict[str, Generator]:
        return {generator.id: generator for generator in self.generators}
