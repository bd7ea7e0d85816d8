"""The terms in which a table is declared."""

from dataclasses import MISSING, dataclass, fields
from functools import cached_property
from typing import Any

from planets.files.cells.column import Column as Column
from planets.files.cells.column import WeekKind
from planets.files.sheets.sheet import key

EXPORTED = 100  # the rank of a column's first exported name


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
    only: WeekKind | None = None
    lenient: bool = False  # users may have a sheet of this name of their own: without its columns, it is not this table

    @property
    def names(self) -> list[str]:
        return [self.name, *filter(None, self.also.split(", "))]

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @cached_property
    def by_key(self) -> dict[str, tuple[int, Column]]:
        """Each header that is understood, with its rank among its column's names."""
        ranked = [(rank, name, c) for c in self.columns for rank, name in enumerate(c.exported_names, EXPORTED)]
        ranked += [(rank, name, c) for c in self.columns for rank, name in enumerate(c.names)]
        return {key(name.partition(" (")[0]): (rank, column) for rank, name, column in ranked}

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """By column name."""
        known = {each.name: each.default for each in fields(self.model)} if self.model else {}
        return {each.name: known[each.field] for each in self.columns if known.get(each.field, MISSING) is not MISSING}
