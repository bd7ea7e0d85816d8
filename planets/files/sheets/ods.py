"""OpenDocument's .ods, read here because calamine drops its merged cells and errors."""

import io
import re
from datetime import datetime, time, timedelta
from pathlib import Path
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse

from planets.errors import Origin
from planets.files import limits
from planets.files.sheets.number_formats import as_formatted, with_unit
from planets.files.sheets.sheet import EXCEL_EPOCH, Cell, Merge, Sheet, Unreadable, check_extent, filled_rows

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text", "style")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_COLUMNS = 16_384
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}


class Ods:
    def __init__(self, path: Path, content: bytes) -> None:
        self._path, self._grids = path, dict[str, _Grid]()
        striking: set[str | None] = set()  # the styles that strike through
        grid = _Grid(striking)
        with ZipFile(io.BytesIO(content)).open("content.xml") as part:
            for _, element in iterparse(part):
                if element.tag == f"{_TABLE}table-row":
                    grid.add(element)
                    element.clear()
                elif element.tag == f"{_TABLE}table":
                    self._grids[element.get(f"{_TABLE}name")], grid = grid, _Grid(striking)
                elif element.tag == f"{_TABLE}table-column":
                    grid.add_column(element)
                elif element.tag == f"{_STYLE}style" and any(map(_strikes, element)):
                    striking.add(element.get(f"{_STYLE}name"))
        self.visible = dict.fromkeys(self._grids, True)

    def sheet(self, name: str) -> Sheet:
        grid, origin = self._grids[name], Origin(str(self._path), name)
        check_extent(grid.runs[-1][0][-1] if grid.runs else 0, grid.width, origin)
        rows = ((row, cells) for run, cells in grid.runs for row in run)
        struck = {(row, k): whole for run, ks, whole in grid.struck for row in run for k in ks}
        hidden = frozenset(row for run in grid.hidden for row in run)
        return Sheet(self._path, name, filled_rows(rows, origin), tuple(grid.merges), struck=struck, hidden=hidden)


class _Grid:
    """The format saves equal neighbours once, with a count. A million empty rows are one element, and stay so."""

    def __init__(self, striking: set[str | None]) -> None:
        self._striking, self._column_styles = striking, list[str | None]()
        self.struck: list[tuple[range, range, bool]] = []
        self.hidden: list[range] = []
        self.runs: list[tuple[range, list[Cell]]] = []
        self.merges: list[Merge] = []
        self.width, self._row = 0, 1

    def add_column(self, column: Element) -> None:
        repeats = min(_count(column, "columns-repeated"), _COLUMNS - len(self._column_styles))
        self._column_styles += [column.get(f"{_TABLE}default-cell-style-name")] * repeats

    def add(self, row: Element) -> None:
        cells: list[Cell] = []
        position, run = 0, range(self._row, self._row + _count(row, "rows-repeated"))
        for element in row:
            repeats = _count(element, "columns-repeated")
            if (value := _value(element)) != "":
                self.width = max(self.width, position + repeats)
                if self.width * run[-1] <= limits.CELLS:
                    cells += [""] * (position - len(cells)) + [value] * repeats
                    self._note_merge(element, position)
                    self._note_strike(element, run, range(position, position + repeats))
                else:
                    cells = [value]  # enough to have the sheet refused, if it is ever asked for
            position += repeats
        if cells:
            self.runs.append((run, cells))
            self.hidden += [run] * (row.get(f"{_TABLE}visibility", "visible") != "visible")
        self._row = run.stop

    def _note_strike(self, cell: Element, rows: range, positions: range) -> None:
        of_column = next(iter(self._column_styles[positions.start : positions.start + 1]), None)
        if cell.get(f"{_TABLE}style-name", of_column) in self._striking:
            self.struck.append((rows, positions, True))
        elif any(span.get(f"{_TEXT}style-name") in self._striking for span in cell.iter(f"{_TEXT}span")):
            self.struck.append((rows, positions, False))

    def _note_merge(self, cell: Element, position: int) -> None:
        height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if height * width > 1:
            self.merges.append(Merge(range(self._row, self._row + height), range(position, position + width)))


def _strikes(properties: Element) -> bool:
    return properties.get(f"{_STYLE}text-line-through-style", "none") != "none"


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _value(cell: Element) -> Cell:
    kind, paragraphs = cell.get(f"{_OFFICE}value-type"), cell.findall(f"{_TEXT}p")
    if cell.get(_CALC_TYPE) == "error":
        return Unreadable("".join(map(_text, paragraphs)) or "#N/A")
    if f"{_TABLE}formula" in cell.attrib and not paragraphs and not any(name.endswith("value") for name in cell.attrib):
        return Unreadable()
    if kind in ("float", "percentage", "currency"):
        return _number(float(cell.attrib[f"{_OFFICE}value"]), "".join(map(_text, paragraphs)))
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if kind == "date":
        moment = datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
        if moment.year == 1900:  # a small number, in a cell that was formatted as a date
            return moment - EXCEL_EPOCH
        return moment.date() if moment.time() == time() else moment
    if kind == "time" and (found := _DURATION.fullmatch(cell.attrib[f"{_OFFICE}time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
        return timedelta(days, seconds, minutes=minutes, hours=hours) * (-1 if found[1] else 1)
    return "\n".join(map(_text, paragraphs)) or cell.get(f"{_OFFICE}string-value", "")


def _number(value: float, text: str) -> Cell:
    if text.isdigit() and text.startswith("0") and value:
        return as_formatted(value, "0" * len(text))
    unit = text.lstrip("0123456789.,+- \xa0")
    return value if unit == "%" else with_unit(value, unit)


def _text(element: Element) -> str:
    inner = (_SPACES.get(child.tag, "") + _text(child) + (child.tail or "") for child in element)
    return (element.text or "") + "".join(inner)
