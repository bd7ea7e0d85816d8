"""A user's own words for our columns, tables, settings and statuses."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from planets.files.sheets.sheet import key
from planets.files.tables.headers import Meaning, bare, bracketed_unit, meaning
from planets.files.tables.layout import Layout

REMARK = "remark"
MAPPED = -1  # the rank of a mapped header: it comes before our own name


@dataclass(frozen=True)
class HeaderMap:
    """By table and by the key of the user's word. An entry for the table "" holds everywhere."""

    entries: Mapping[tuple[str, str], str] = field(default_factory=dict)

    def get(self, table: str, header: str) -> str | None:
        if not self.entries:
            return None
        places = ((where, word) for word in (key(header), key(bare(header))) for where in (table, ""))
        return next((self.entries[place] for place in places if place in self.entries), None)

    def with_entry(self, table: str, header: str, means: str) -> "HeaderMap":
        return HeaderMap({**self.entries, (table, key(header)): means})

    def meaning(self, header: str, layout: Layout) -> Meaning | None:
        """The unit is the one that the map names, or else the header's."""
        if (means := self.get(layout.name, header)) is None:
            return meaning(header, layout)
        if means == REMARK or not (found := meaning(means, layout)):
            return None
        return Meaning(found.column, MAPPED, found.unit or (bracketed_unit(header) if found.column.units else ""))
