"""Excel's .xls. xlrd reads it, as calamine cannot tell an error from an empty cell."""

import io
from datetime import datetime, timedelta
from pathlib import Path

import xlrd

from planets.errors import Origin
from planets.files.sheets.number_formats import as_formatted
from planets.files.sheets.sheet import Cell, Merge, Sheet, Unreadable, filled_rows

_EXCEL_EPOCH_DAYS = 367  # a "date" in 1900 is a length of time


class Xls:
    def __init__(self, path: Path, content: bytes) -> None:
        self._path = path
        self._book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
        self.visible: dict[str, bool] = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}

    def sheet(self, name: str) -> Sheet:
        sheet = self._book.sheet_by_name(name)
        rows = ((row, [self._value(cell) for cell in cells]) for row, cells in enumerate(sheet.get_rows(), 1))
        merges = tuple(Merge(range(top + 1, end + 1), range(*columns)) for top, end, *columns in sheet.merged_cells)
        filled = filled_rows(rows, Origin(str(self._path), name))
        struck = {
            (row, position): True
            for row in (filled if any(font.struck_out for font in self._book.font_list) else ())
            for position, cell in enumerate(sheet.row(row - 1))
            if self._book.font_list[self._book.xf_list[cell.xf_index].font_index].struck_out
        }
        hidden = frozenset(row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden)
        return Sheet(self._path, name, filled, merges, struck=struck, hidden=hidden)

    def _value(self, cell: xlrd.sheet.Cell) -> Cell:
        value: Cell = cell.value
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Unreadable(xlrd.error_text_from_code.get(value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(value)
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            number_format = self._book.format_map.get(self._book.xf_list[cell.xf_index].format_key)
            return as_formatted(value, number_format.format_str if number_format else "")
        if cell.ctype != xlrd.XL_CELL_DATE or not 0 <= cell.value < 100_000:
            return value
        if cell.value < _EXCEL_EPOCH_DAYS:
            return timedelta(days=cell.value)
        moment: datetime = xlrd.xldate_as_datetime(value, self._book.datemode)
        return moment if cell.value % 1 else moment.date()
