"""The terms in which tables are declared."""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from functools import cached_property
from typing import Any, Literal

from planets.files import limits
from planets.files.sheets.sheet import key
from planets.files.units import Units

Kind = Literal["id", "text", "number", "whole", "flag", "choice", "reference", "list", "slot", "duration", "time"]


@dataclass(frozen=True)
class Column:
    """A column, or a setting. `also` and `near` are lists, separated by commas."""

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
    near: str = ""  # headers that might: they get a warning
    attribute: str = ""  # in the model, where that differs from `name`
    stand_in: object = None  # for a bad cell, so that the rest of its row can still be checked

    @property
    def field(self) -> str:
        return self.attribute or self.name

    @property
    def names(self) -> list[str]:
        return [self.name, *filter(None, self.also.split(", "))]

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "whole", "duration")


@dataclass(frozen=True, eq=False)
class Layout:
    """A table. Its defaults are those of its `model`."""

    name: str
    note: str
    columns: tuple[Column, ...]
    model: type | None = None
    required: bool = False
    also: str = ""
    extras: str = ""  # what its further columns mean, if anything

    @property
    def names(self) -> list[str]:
        return [self.name, *filter(None, self.also.split(", "))]

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @cached_property
    def by_key(self) -> dict[str, tuple[int, Column]]:
        """Each header that is understood, with its rank among its column's names."""
        return {key(name): (rank, column) for column in self.columns for rank, name in enumerate(column.names)}

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """By column name."""
        known = {each.name: each.default for each in fields(self.model)} if self.model else {}
        return {each.name: known[each.field] for each in self.columns if known.get(each.field, MISSING) is not MISSING}
