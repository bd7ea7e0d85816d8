"""A list of ids that may be spread over several columns: Asset and Asset 2, or Location and Equipment."""

from collections import defaultdict
from collections.abc import Container

from planets.files.cells.ids import Ids
from planets.files.cells.values import BadCell, Doubt, is_nothing
from planets.files.sheets.sheet import key
from planets.files.tables.headers import bare
from planets.files.tables.readers.rows import Rows
from planets.files.tables.readers.unread import PLACE
from planets.words import listing


class ListColumns:
    """All of our own column, and of one that repeats the first, is read. Of the others, only what is an id.

    A system has one column for the place and another for its own number of the equipment, and either may be the id.
    """

    def __init__(self, rows: Rows, name: str, ids: Ids, unlikely: Container[str] = ()) -> None:
        """`unlikely` ids count only in the first column: elsewhere, a substation's name says where to drive to."""
        self._rows, self._ids, self._unlikely, table = rows, ids, unlikely, rows.table
        self.positions, self.column = table.positions(name), table.layout.by_name[name]
        self._fields = [rows.field(self.column, position, ids.several) for position in self.positions]
        first = key(bare(table.headers[self.positions[0]]))
        repeats = {k for k in self.positions[1:] if table.meanings[k].repeated or key(table.headers[k]) == first}
        ours = table.meanings[self.positions[0]].rank <= 0 or len(repeats) == len(self.positions) - 1
        mapped = {k for k in self.positions if table.meanings[k].rank < 0}
        self._whole = repeats | mapped | ({self.positions[0]} if ours else set())
        self._skipped: dict[int, list[str]] = defaultdict(list)
        self._added: dict[int, list[str]] = defaultdict(list)

    def read(self, row: int) -> tuple[str, ...]:
        cells = self._rows.table.rows[row]
        filled = [how for how in self._fields if how.read(cells[how.position]) is not None]
        if not filled or len(self._fields) == 1:
            return self._rows.value(row, self._fields[0]) or ()
        found, skipped = list[str](), dict[int, list[str]]()
        for how in filled:
            value = how.read(cells[how.position])
            if how.position in self._whole:
                found += self._rows.value(row, how) or ()
                continue
            named = value.value if isinstance(value, Doubt) else () if isinstance(value, BadCell) else value
            named = named if isinstance(named, tuple) else ()
            known = [each for each in named if self._counts(each, how.position)]
            self._added[how.position] += [each for each in known if found and each not in found]
            found += known
            if len(known) < len(named) or (not named and not is_nothing(cells[how.position])):
                skipped[how.position] = [each for each in named if each not in known] or [str(cells[how.position])]
        if not found:  # validation names what is unknown
            return self._rows.value(row, filled[0]) or ()
        for position, texts in skipped.items():
            self._skipped[position] += texts
        return tuple(dict.fromkeys(found))

    def report(self) -> None:
        table, risk = self._rows.table, f" {PLACE}" * (self.column.name == "place")
        for position, added in self._added.items():
            if added:
                message = f"The column is read as more of {self.column.name}: {listing(dict.fromkeys(added))}."
                self._rows.warn(message, "If that is wrong, mark it as a remark.", table.header_row, position)
        for position, texts in self._skipped.items():
            doubt = f"Not taken for {self.column.name}: {listing(dict.fromkeys(texts), most=4)}.{risk}"
            self._rows.findings.warnings.append(table.unread(position, doubt))

    def _counts(self, each: str, position: int) -> bool:
        return self._ids.only(each) is not None and (position == self.positions[0] or each not in self._unlikely)
