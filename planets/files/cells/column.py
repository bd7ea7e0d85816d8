"""What the cells of a column may hold."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from planets.files import limits
from planets.files.units import Units

Kind = Literal[
    "id", "text", "number", "whole", "flag", "choice", "reference", "list", "slot", "duration", "time", "hours", "dates"
]
WeekKind = Literal["slots", "clock"]


@dataclass(frozen=True)
class Column:
    """A column, or a setting. `also`, `exported` and `near` are lists, separated by commas."""

    name: str
    kind: Kind
    note: str
    required: bool = False
    low: float = 0
    high: float = limits.NUMBER
    above_low: bool = False  # `low` itself is not allowed
    units: Units = field(default_factory=dict)  # the first is ours
    choices: Mapping[str, object] = field(default_factory=dict)  # our word for each value
    spellings: Mapping[str, str] = field(default_factory=dict)  # other words for a choice
    also: str = ""  # other headers that mean this column, the surest first
    exported: str = ""  # those of other systems. Their cells are not ours to refuse: a bad one is only a warning
    near: str = ""  # headers that might: they get a warning
    attribute: str = ""  # in the model, where that differs from `name`
    stand_in: object = None  # for a bad cell, so that the rest of its row can still be checked
    only: WeekKind | None = None  # the kind of week that uses it, if the other does not
    lenient: bool = False  # users may have such a header with a meaning of their own, so a bad cell is only a warning
    read_only: bool = False  # it is read into other columns' fields, and never written

    @property
    def field(self) -> str:
        return self.attribute or self.name

    @property
    def names(self) -> list[str]:
        return [self.name, *filter(None, self.also.split(", "))]

    @property
    def exported_names(self) -> list[str]:
        return [*filter(None, self.exported.split(", "))]

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "whole", "duration")
