"""Sheets written from top to bottom, in one look, that print on A4 and never take text for a formula."""

import io
import re
import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from math import ceil, isfinite
from typing import Any

from xlsxwriter import Workbook

from planets.report.sheets.shapes import Drawing
from planets.report.workbook.drawing import text_boxes
from planets.report.workbook.look import FONT, height_pt, properties

_TALLEST_PT = 409
_SURROGATE = re.compile("[\ud800-\udfff]")

Value = str | float | datetime | None


@dataclass(frozen=True, slots=True)
class Styled:
    value: Value
    styles: tuple[str, ...]
    tab: str = ""  # that a click on it leads to


Cell = Value | Styled


def styled(value: Value, *styles: str, when: object = True) -> Cell:
    return Styled(value, styles) if when else value


class Column:
    """`width` is in digits."""

    def __init__(self, title: str, width: float, *styles: str) -> None:
        self.title, self.width, self.styles = title, width, ("cell", *styles)


class Book:
    def __init__(self, title: str) -> None:
        self.title = title
        self._file = io.BytesIO()
        self.workbook = Workbook(self._file, {"in_memory": True, "default_format_properties": FONT})
        self._formats: dict[tuple[str, ...], Any] = {}
        self._last: list[Callable[[], None]] = []

    def at_the_end(self, add_tabs: Callable[[], None]) -> None:
        """For tabs that come after all the others."""
        self._last.append(add_tabs)

    def format(self, styles: tuple[str, ...]) -> Any:
        if styles not in self._formats:
            self._formats[styles] = self.workbook.add_format(properties(styles))
        return self._formats[styles]

    def close(self) -> bytes:
        for add_tabs in self._last:
            add_tabs()
        self.workbook.close()
        return self._file.getvalue()


class Sheet:
    def __init__(self, book: Book, name: str, columns: Sequence[Column], portrait: bool = False) -> None:
        self._columns, self._row = columns, 0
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

    def running_head(self, title: str, footnote: str) -> None:
        """For every page. Neither may hold users' text."""
        self._sheet.set_margins(left=0.5, right=0.4, top=0.65, bottom=0.75)
        self._sheet.set_header(f"&R&9&B{title}")
        self._sheet.set_footer(f"&L&7{footnote.replace('. ', '.' + chr(10))}&R&8Page &P of &N")

    def header(self, frozen_columns: int = 0, *, freeze: bool = True) -> None:
        """The columns' titles, which repeat on every page. With `freeze`, they and all above them stay in view.

        Columns at the end that have no title keep what has been merged across them.
        """
        titles = [column.title for column in self._columns]
        while titles and not titles[-1]:
            titles.pop()
        self.row(titles, "head")
        self._sheet.repeat_rows(0 if freeze else self._row - 1, self._row - 1)
        if freeze:
            self._sheet.freeze_panes(self._row, frozen_columns)

    def table(
        self, rows: Iterable[Sequence[Cell]], if_empty: str, frozen_columns: int = 0, *, paged: bool = False
    ) -> None:
        """A header and its rows, with filters. If `paged`, each new value in the first column starts a page."""
        self.header(frozen_columns)
        first = self._row
        for _, alike in groupby(rows, lambda cells: paged and cells[0]):
            if self._row > first:
                self.new_page()
            for cells in alike:
                self.row(cells)
        if self._row > first:
            self._sheet.autofilter(first - 1, 0, self._row - 1, len(self._columns) - 1)
        elif if_empty:
            self.text(if_empty, "quiet")

    def row(self, cells: Sequence[Cell], *styles: str, least_pt: float = 16) -> None:
        """One cell for each column; any more are dropped."""
        height = least_pt
        for k, (cell, column) in enumerate(zip(cells, self._columns, strict=False)):
            value, own = (cell.value, cell.styles) if isinstance(cell, Styled) else (cell, ())
            look = column.styles + styles + own
            if isinstance(cell, Styled) and cell.tab:
                self._sheet.write_url(self._row, k, f"internal:'{cell.tab}'!A1")
            self._write(k, value, look)
            if isinstance(value, str):
                height = max(height, height_pt(value, column.width, look))
        self.end_row(height)

    def text(self, text: str, *styles: str, label: str = "", label_columns: int = 1) -> None:
        """A paragraph across the sheet, after its label if it has one. A very long one takes several rows."""
        first, last = label_columns if label else 0, len(self._columns) - 1
        widths = [column.width for column in self._columns]
        width, label_styles = sum(widths[first:]), (*styles, "bold")
        fits = height_pt(text, width, styles) <= _TALLEST_PT
        for part in [text] if fits else _in_parts(text, int(10 * width)):
            height = height_pt(part, width, styles)
            if label:
                self.merge(0, first - 1, label, *label_styles)
                height = max(height, height_pt(label, sum(widths[:first]), label_styles))
            self.merge(first, last, part, *styles)
            self.end_row(height)

    def merge(self, first: int, last: int, value: Value, *styles: str) -> None:
        """One value across some columns of the next row, which is not yet ended."""
        if first < last:
            self._sheet.merge_range(self._row, first, self._row, last, "", self._book.format(styles))
        self._write(first, value, styles)

    def drawing(self, drawing: Drawing) -> None:
        """In one row, which no page break can cut; or if it is too tall for that, from the top of a page."""
        height = drawing.height * 0.75 + 8
        rows = ceil(height / _TALLEST_PT)
        if rows > 1:
            self.new_page()
        for text, options in text_boxes(drawing):
            self._sheet.insert_textbox(self._row, 0, text, options)
        for _ in range(rows):
            self.end_row(height / rows)

    def skip(self) -> None:
        self._row += 1

    def new_page(self) -> None:
        self._breaks.append(self._row)
        self._sheet.set_h_pagebreaks(self._breaks)

    def end_row(self, height: float) -> None:
        self._sheet.set_row(self._row, min(round(height), _TALLEST_PT))
        self._row += 1

    def _write(self, column: int, value: Value, styles: tuple[str, ...]) -> None:
        sheet, row = self._sheet, self._row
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


def _in_parts(text: str, letters: int) -> list[str]:
    return [part for line in text.splitlines() for part in textwrap.wrap(line, letters, break_on_hyphens=False)]
