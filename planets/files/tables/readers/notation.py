"""What 1,250 and 1.250 mean in a table, going by the whole input."""

from collections.abc import Iterable
from functools import cached_property
from itertools import islice
from operator import itemgetter

from planets.errors import Problem
from planets.files.cells.values import Notation
from planets.files.tables.table import Table

_NAMES = {".": "point", ",": "comma"}


class TableNotation:
    """The table's own numbers decide; then those of the other tables; then the separator of a CSV file."""

    def __init__(self, table: Table, others: Iterable[Table], warnings: list[Problem]) -> None:
        self._table, self._others, self._warnings, self._said = table, others, warnings, set[str]()

    def is_decimal(self, digits: str, mark: str, whole: bool) -> bool | None:
        """Whether the mark in such a number is the decimal mark. None if nothing tells."""
        if (own := self._own.is_decimal(mark)) is not None:
            return own
        delimiter = self._table.sheet.dialect.delimiter if self._table.sheet.dialect else ""
        if decimal := self._own.decimal_mark or self._whole.decimal_mark:
            why = f"as other numbers have a decimal {_NAMES[decimal]}"
        elif delimiter in (",", ";") and mark == ",":
            decimal, why = ("." if delimiter == "," else ","), f'as the file is separated by "{delimiter}"'
        elif mark == "." and not self._own.decimal and not whole:
            decimal, why = ".", "" if delimiter == "," else "though nothing in the input says so"
        else:
            return None
        if why and not (mark == decimal == "." and delimiter == ","):
            self._say(digits, mark, mark == decimal, why)
        return mark == decimal

    def _say(self, digits: str, mark: str, decimal: bool, why: str) -> None:
        if mark not in self._said:
            self._said.add(mark)
            value = float(digits.replace(mark, "." if decimal else ""))
            message = f"{digits} is read as {value:g}, {why}. So are all such numbers of this table."
            remedy = f"If that is wrong, write {digits.replace(mark, '') if decimal else digits + '0'}."
            self._warnings.append(self._table.problem(message, remedy, None))

    @cached_property
    def _own(self) -> Notation:
        return Notation.of(_telling(self._table))

    @cached_property
    def _whole(self) -> Notation:
        return Notation.of(text for table in self._others for text in _telling(table))


def _telling(table: Table) -> list[str]:
    """Where there is no comma and no second point, a few numbers say as much as all."""
    numeric = [k for name, k in table.columns.items() if table.meanings[k].column.numeric or name == "value"]
    numeric += table.extras if table.layout.extras else []
    cells = dict.fromkeys(cell for position in numeric for cell in map(itemgetter(position), table.rows.values()))
    texts = [cell for cell in cells if isinstance(cell, str)]
    if any("," in text or text.count(".") > 1 for text in texts):
        return texts
    return list(islice((text for text in texts if "." in text and (text[-4:-3] != "." or text[0] == "0")), 50))
