"""Sheets written from top to bottom, in one look, that print on A4 and never take text for a formula."""

import io
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from math import isfinite
from typing import Any

from xlsxwriter import Workbook

_INK, _RULE = "#1F3A56", "#B8C0C8"
_BASE = {"font_name": "Calibri", "font_size": 10, "valign": "vcenter", "text_wrap": True}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"font_size": 15, "bold": True, "font_color": _INK},
    "band": {"font_size": 11, "bold": True, "font_color": _INK, "bg_color": "#DCE6F0"},
    "head": {"bold": True, "font_color": "white", "bg_color": _INK, "align": "center"},
    "cell": {"border": 1, "border_color": _RULE},
    "bold": {"bold": True},
    "centre": {"align": "center"},
    "left": {"align": "left"},
    "quiet": {"font_color": "#5F6B76"},
    "alert": {"bold": True, "font_color": "#7A2E00", "bg_color": "#FFE9C7"},
    "bar": {"bg_color": "#2F6DA8", "font_color": "white", "bold": True},
    "late": {"bg_color": "#B34700", "font_color": "white", "bold": True},
    "shaded": {"bg_color": "#E7E9EC"},
    "new day": {"left": 2},
    "date": {"num_format": "ddd d mmm hh:mm", "align": "center"},
    "full date": {"num_format": "ddd d mmm yyyy hh:mm", "align": "center"},
    "clock": {"num_format": "hh:mm"},
    "whole": {"num_format": "#,##0"},
    "tenths": {"num_format": "#,##0.0"},
    "percent": {"num_format": "0.0%"},
    "per unit": {"num_format": "0.000"},
    "new": {"num_format": '0" new"', "bold": True},
    "literal": {"quote_prefix": True},  # stays text even after the cell is edited
}
_LINE_PT = 13.5
_MOST_LINES = 25  # a row cannot be taller than 409 points
_SURROGATE = re.compile("[\ud800-\udfff]")

Value = str | float | datetime | None


@dataclass(frozen=True, slots=True)
class Styled:
    value: Value
    styles: tuple[str, ...]


Cell = Value | Styled


def styled(value: Value, *styles: str, when: object = True) -> Cell:
    return Styled(value, styles) if when else value


class Column:
    """`width` is in characters."""

    def __init__(self, title: str, width: float, *styles: str) -> None:
        self.title, self.width, self.styles = title, width, ("cell", *styles)


class Book:
    def __init__(self, title: str) -> None:
        self.title = title
        self._file = io.BytesIO()
        self.workbook = Workbook(self._file, {"in_memory": True})
        self._formats: dict[tuple[str, ...], Any] = {}

    def format(self, styles: tuple[str, ...]) -> Any:
        """Named styles, each laid over the ones before it."""
        if styles not in self._formats:
            properties = {key: value for name in styles for key, value in _STYLES[name].items()}
            self._formats[styles] = self.workbook.add_format(_BASE | properties)
        return self._formats[styles]

    def close(self) -> bytes:
        self.workbook.close()
        return self._file.getvalue()


class Sheet:
    """`next_row` counts from 0."""

    def __init__(self, book: Book, name: str, columns: Sequence[Column], portrait: bool = False) -> None:
        self.columns, self.next_row = columns, 0
        self._book, self._name = book, name
        self._breaks: list[int] = []
        self._sheet = sheet = book.workbook.add_worksheet(name)
        for k, column in enumerate(columns):
            sheet.set_column(k, k, column.width)
        if not portrait:
            sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.65)
        # Headers and footers have a markup of their own, so users' text stays out of them.
        sheet.set_footer("&L&8&A&R&8Page &P of &N")
        sheet.hide_gridlines(2)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def title(self) -> None:
        self.text(f"{self._name}: {self._book.title}", "title")

    def header(self, frozen_columns: int = 0) -> None:
        """The columns' titles. They and all above them stay on the screen, and repeat on every page."""
        self.row([column.title for column in self.columns], "head")
        self._sheet.freeze_panes(self.next_row, frozen_columns)
        self._sheet.repeat_rows(0, self.next_row - 1)

    def table(self, rows: Iterable[Sequence[Cell]], if_empty: str, frozen_columns: int = 0) -> None:
        """A header and its rows, with filters."""
        self.header(frozen_columns)
        first = self.next_row
        for cells in rows:
            self.row(cells)
        if self.next_row > first:
            self._sheet.autofilter(first - 1, 0, self.next_row - 1, len(self.columns) - 1)
        elif if_empty:
            self.text(if_empty, "quiet")

    def row(self, cells: Sequence[Cell], *styles: str, least_height: float = 0) -> None:
        """One cell for each column, or fewer. A row that wraps is left to find its own height."""
        wraps = False
        for k, (cell, column) in enumerate(zip(cells, self.columns, strict=False)):
            if isinstance(cell, Styled):
                self._write(k, cell.value, column.styles + styles + cell.styles)
                cell = cell.value
            else:
                self._write(k, cell, column.styles + styles)
            wraps = wraps or (isinstance(cell, str) and (len(cell) > 1.5 * column.width or "\n" in cell))
        if least_height and not wraps:
            self._sheet.set_row(self.next_row, least_height)
        self.next_row += 1

    def text(self, text: str, *styles: str, label: str = "", label_columns: int = 1) -> None:
        """A paragraph across the sheet, after its label if it has one. A very long one takes several rows."""
        first, last = label_columns if label else 0, len(self.columns) - 1
        scale = (_STYLES[styles[0]].get("font_size", 10) if styles else 10) / 10
        # No spreadsheet fits a row to a merged cell. A width in digits leaves room for most text.
        width = int(sum(column.width for column in self.columns[first:]) / scale)
        lines = [line for part in text.splitlines() for line in textwrap.wrap(part, width)] or [""]
        for start in range(0, len(lines), _MOST_LINES):
            shown = lines[start : start + _MOST_LINES]
            if label:
                self.merge(0, first - 1, label, *styles, "bold")
            self.merge(first, last, text if len(shown) == len(lines) else " ".join(shown), *styles)
            self._sheet.set_row(self.next_row, _LINE_PT * scale * len(shown) + 3)
            self.next_row += 1

    def merge(self, first: int, last: int, value: Value, *styles: str) -> None:
        """One value across some columns of the next row, which stays the next row."""
        if first < last:
            self._sheet.merge_range(self.next_row, first, self.next_row, last, "", self._book.format(styles))
        self._write(first, value, styles)

    def skip(self) -> None:
        self.next_row += 1

    def new_page(self) -> None:
        self._breaks.append(self.next_row)
        self._sheet.set_h_pagebreaks(self._breaks)

    def _write(self, column: int, value: Value, styles: tuple[str, ...]) -> None:
        sheet, row = self._sheet, self.next_row
        if isinstance(value, str) and value:
            look = self._book.format((*styles, "literal") if value[0] in "=+-@'" else styles)
            text = value if value.isascii() else _SURROGATE.sub("\ufffd", value)
            if text.startswith("<r>") and text.endswith("</r>"):  # the library would take this for its own XML
                sheet.write_rich_string(row, column, text[0], look, text[1:32000], look)
            else:
                sheet.write_string(row, column, text, look)
        elif isinstance(value, datetime):
            sheet.write_datetime(row, column, value.replace(tzinfo=None), self._book.format(styles))
        elif isinstance(value, int | float) and isfinite(value):
            sheet.write_number(row, column, value, self._book.format(styles))
        else:
            sheet.write_blank(row, column, None, self._book.format(styles))
