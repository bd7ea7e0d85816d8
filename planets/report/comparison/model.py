"""What is compared, as plain data that can be kept as JSON."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, Literal, Self

BASE = "base"
WHAT_IF = "This is a what-if. Do not issue its switching sheets: to use it, change your own files and plan again."
SAME_LOSS, SAME_COST = 0.5, 0.005  # smaller differences are rounding


@dataclass(frozen=True, slots=True)
class Variant:
    district: str = ""
    scenario: str = BASE
    changes: tuple[str, ...] = ()
    changes_nothing: bool = False  # its cells already hold these values
    same_flows: bool = True  # a state has the load flow that it has in the unchanged week

    @property
    def label(self) -> str:
        return ", ".join(filter(None, [self.district, self.scenario]))


@dataclass(frozen=True, slots=True)
class JobDates:
    id: str
    description: str
    start: str  # in ISO form; empty if it is left out
    end: str
    late: str  # by how much
    left_out: str  # the reason


@dataclass(frozen=True, slots=True)
class Standing:
    """What the planner makes least, `loss` first, and the least that any plan of the same jobs can have."""

    aim: Literal["energy", "customer-minutes", "cost"]  # "cost" has the price of lost load in it, and no `loss`
    loss: float
    cost: float
    least_loss: float = 0.0
    least_cost: float = 0.0  # among plans that lose no more than this one

    @property
    def bound(self) -> "Standing":
        return Standing(self.aim, self.least_loss, self.least_cost)

    def beats(self, other: "Standing") -> bool:
        if abs(self.loss - other.loss) >= SAME_LOSS:
            return self.loss < other.loss
        return self.cost < other.cost - SAME_COST


@dataclass(frozen=True, slots=True)
class Result:
    status: Literal["optimal", "feasible", "failed", "unfinished"]
    problems: tuple[str, ...] = ()  # why it failed
    figures: dict[str, float | None] = field(default_factory=dict)  # by the names in `figures.FIGURES`
    standing: Standing | None = None
    proof: str = ""
    jobs: tuple[JobDates, ...] = ()
    attention: tuple[str, ...] = ()
    found_for: str = ""  # the other scenario, if its search found this plan

    @classmethod
    def failed(cls, problems: Iterable[str]) -> Self:
        return cls("failed", tuple(problems))

    @classmethod
    def from_json(cls, record: dict[str, Any]) -> Self:
        jobs, standing = tuple(JobDates(**job) for job in record["jobs"]), Standing(**record["standing"])
        figures, attention = record["figures"], tuple(record["attention"])
        return cls(record["status"], (), figures, standing, record["proof"], jobs, attention, record["found_for"])

    @property
    def planned(self) -> bool:
        return self.standing is not None

    @property
    def weighted(self) -> bool:
        """Whether the nodes' weights make a difference to its energy."""
        return abs((self.figures.get("weighted_kwh") or 0) - (self.figures.get("unserved_kwh") or 0)) >= SAME_LOSS

    @property
    def left_out(self) -> list[str]:
        return [job.id for job in self.jobs if not job.start]


@dataclass(frozen=True, slots=True)
class Entry:
    variant: Variant
    result: Result
    folder: str  # of its own plan, from that of the comparison


@dataclass(frozen=True)
class Comparison:
    entries: tuple[Entry, ...]  # district by district, each one's unchanged week first
    warnings: tuple[str, ...] = ()
    finished: bool = True

    @property
    def has_districts(self) -> bool:
        return any(entry.variant.district for entry in self.entries)

    @property
    def has_scenarios(self) -> bool:
        return any(entry.variant.scenario != BASE for entry in self.entries)

    @property
    def districts(self) -> list[list[Entry]]:
        return [list(group) for _, group in groupby(self.entries, lambda entry: entry.variant.district)]

    def with_bases(self) -> Iterator[tuple[Entry, Entry]]:
        """Each entry, and the unchanged week that it is set against."""
        return ((entry, group[0]) for group in self.districts for entry in group)
