"""Rows among a table's data that are not data: rules, totals, headings and notes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter

from planets.files.sheets.sheet import Cell, Sheet, Unreadable, key, shown

_TOTAL = re.compile(r"(grand|sub)?(totals?|sum)")
_RULE = "-–—*="


@dataclass(frozen=True)
class AsideFinder:
    table: str
    sheet: Sheet
    body: Mapping[int, Sequence[Cell]]
    declared: Sequence[int]  # the positions of the columns that are read
    required: Sequence[int]

    def asides(self) -> dict[int, str]:
        """Each with its text, unless it is plainly no data."""
        if not self.required:
            return {}
        banners = {merge.rows[0] for merge in self.sheet.merges if len(merge.positions) > 1}
        suspects = banners | {next(reversed([*self.body]), 0)}
        for position in self.required:
            odd = {cell for cell in set(map(itemgetter(position), self.body.values())) if _is_blank(cell)}
            suspects |= {row for row, cells in self.body.items() if cells[position] in odd} if odd else set()
        remarks = {row: self._aside(row, row in banners) for row in sorted(suspects & self.body.keys())}
        return {row: remark for row, remark in remarks.items() if remark is not None}

    def _aside(self, row: int, banner: bool) -> str | None:
        """None for a row of data."""
        cells, own = self.body[row], self.sheet.rows[row]
        texts = [shown(cell) for cell in own if cell is not False and not _is_blank(cell)]
        essentials = [shown(cells[position]) for position in self.required]
        if not texts or (banner and len(texts) == 1):
            return ""
        if _TOTAL.fullmatch(key(texts[0])) and not any(map(str.isalpha, "".join(essentials).replace(texts[0], ""))):
            return texts[0] if all(essentials) else ""
        if self.table in ("nodes", "branches", "jobs") and not any(shown(cells[k]) for k in self.declared):
            return ""  # a note beside the table, which counts with its column
        if self.table == "jobs" and shown(own[0]) in ("*", "**") and not essentials[0].strip("*"):
            return ""  # how SAP marks a total
        if len(texts) > 1 or all(essentials) or any(isinstance(cell, Unreadable) for cell in own):
            return None
        return None if any(essentials) and self._could_be_id(texts[0]) else texts[0]

    def _could_be_id(self, text: str) -> bool:
        if self.table in ("resources", "generators", "settings"):
            return len(text.split()) <= 3 or self.table == "settings"
        return " " not in text and any(map(str.isdigit, text))


def _is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not shown(cell).strip(_RULE)
