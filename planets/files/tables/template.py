"""Tables as a workbook to go on working in: a note on each column, drop-downs, and ids that stay text."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Self

import xlsxwriter

from planets.files.sheets.sheet import Cell, shown
from planets.files.tables import columns
from planets.files.tables.layout import Column, Layout
from planets.files.units import unit_name

_TEXT_KINDS = ("id", "text", "reference", "list", "hours", "dates")
_LONGEST_LIST = 255  # characters of a drop-down, in Excel
_LAST_ROW = 1_048_575


@dataclass(frozen=True)
class Grid:
    layout: Layout
    headers: list[Cell]
    rows: list[list[Cell]]

    def extended(self, extras: Sequence[Mapping[Any, Cell]], sort: bool = False) -> Self:
        """With a further column for each key that any row's extras have."""
        keys = list(dict.fromkeys(name for each in extras for name in each))
        keys = sorted(keys) if sort else keys
        rows = [row + [each.get(name, "") for name in keys] for row, each in zip(self.rows, extras, strict=True)]
        return type(self)(self.layout, self.headers + keys, rows)


class _Exact(float):
    """XlsxWriter formats 16 digits, and a float needs up to 17 to read back the same."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).upper().removesuffix(".0")


def workbook_of(grids: Sequence[Grid]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        heading = {"bottom": 1, "bg_color": "#DDE6F0", "align": "left"}
        styles = {
            "required": {**heading, "bold": True},
            "optional": heading,
            "text": {"num_format": "@"},
            "date": {"num_format": "yyyy-mm-dd", "align": "left"},
            "time": {"num_format": "yyyy-mm-dd hh:mm", "align": "left"},
            "plain": {"align": "left"},
        }
        formats = {name: book.add_format(style) for name, style in styles.items()}
        for grid in grids:
            _Page(book.add_worksheet(grid.layout.name), formats, grid).write()
    return content.getvalue()


@dataclass(frozen=True)
class _Page:
    sheet: Any
    formats: Mapping[str, Any]
    grid: Grid

    def write(self) -> None:
        styles = [self._head(position, header) for position, header in enumerate(self.grid.headers)]
        for row, cells in enumerate(self.grid.rows, 1):
            for position, cell in enumerate(cells):
                self._put(row, position, cell, styles[position])
        if self.grid.layout is columns.SETTINGS:
            self._explain_settings()
        self.sheet.freeze_panes(1, 1)
        self.sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)
        self.sheet.repeat_rows(0)

    def _head(self, position: int, header: Cell) -> str:
        layout = self.grid.layout
        column = layout.by_name.get(shown(header))
        style = "text" if column and column.kind in _TEXT_KINDS and column.name != "value" else "plain"
        style = "time" if column and column.kind == "time" else style
        longest = max(len(shown(row[position])) for row in [self.grid.headers, *self.grid.rows[:200]])
        width = 17 if column and column.kind in ("slot", "time") else min(max(longest + 3, 8), 50)
        self.sheet.set_column(position, position, width, self.formats[style])
        self._put(0, position, header, "required" if column and column.required else "optional")
        note = _note(column, layout.defaults.get(column.name)) if column else layout.extras
        self.sheet.write_comment(
            0, position, note, {"width": 280, "height": 40 + 18 * (len(note) // 40), "font_size": 10}
        )
        if column and (rule := self._rule(column)):
            self.sheet.data_validation(1, position, _LAST_ROW, position, rule)
        return style

    def _put(self, row: int, position: int, cell: Any, style: str) -> None:
        if isinstance(cell, date):
            self.sheet.write_datetime(
                row, position, cell, self.formats["time" if isinstance(cell, datetime) else "date"]
            )
        elif not isinstance(cell, str):
            self.sheet.write_number(row, position, _Exact(cell), self.formats[style])
        elif cell.startswith("<r>"):  # XlsxWriter would take it for its own markup
            self.sheet.write_rich_string(row, position, *cell[:2], cell[2:], self.formats[style])
        elif cell:
            self.sheet.write_string(row, position, cell, self.formats[style])

    def _explain_settings(self) -> None:
        self.sheet.set_column(1, 1, 18, self.formats["plain"])
        self.sheet.set_column(2, 2, 110)
        self._put(0, 2, "meaning", "optional")
        self.sheet.write_comment(0, 2, "For you; it is not read.")
        for row, (name, _) in enumerate(self.grid.rows, 1):
            setting = columns.ALL_SETTINGS.by_name[shown(name)]
            self._put(row, 2, _note(setting, columns.SETTING_DEFAULTS[setting.name]), "plain")
            if rule := self._rule(setting):
                self.sheet.data_validation(row, 1, row, 1, rule)

    def _rule(self, column: Column) -> dict[str, object] | None:
        if (choices := drop_down(column)) and len(",".join(choices)) <= _LONGEST_LIST:
            return {"validate": "list", "source": choices}
        if column.name in ("profile", "gen_profile"):
            return {"validate": "list", "source": "=profiles!$B$1:$Z$1", "error_type": "warning"}
        return None


def drop_down(column: Column) -> list[str]:
    """The words to offer for a column; none if it takes any value."""
    if column.name == "priority":
        return [str(priority) for priority in range(int(column.low), int(column.high) + 1)]
    if column.name == "setting":
        return list(columns.SETTING_DEFAULTS)
    return ["yes", "no"] if column.kind == "flag" else list(filter(None, column.choices))


def default_text(column: Column, default: Any) -> str:
    if column.kind == "flag":
        return "yes" if default else "no"
    if column.kind == "choice":
        return next((word for word, meant in column.choices.items() if meant == default), "")
    return f"{default:g}" if isinstance(default, int | float) else ""


def _note(column: Column, default: object) -> str:
    unit, usual = unit_name(column.units) if column.kind == "number" else "", default_text(column, default)
    parts = [column.note, unit and f"In {unit}.", "Separate them with semicolons." * (column.kind == "list")]
    return " ".join(filter(None, [*parts, "Required." if column.required else usual and f"Default: {usual}."]))
