"""Excel's .xlsx and .xlsm.

Calamine reads the values. It gives an empty cell for an error or for a formula with no saved value, and claims memory
for the whole rectangle around the values, so each sheet's XML is first searched for those.
"""

import io
import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from planets.errors import Origin
from planets.files.sheets.number_formats import as_formatted, says_more
from planets.files.sheets.sheet import Merge, Sheet, Unreadable, check_extent, filled_rows, put

_CHUNK = 1 << 22
_FILLED = re.compile(rb"""<(?:\w+:)?c\s(?:[^>]*?\s)?r=["']([A-Z]+)(\d+)[^>]*(?<!/)>(?!</)""")
_ROWS_AND_CELLS = re.compile(rb"<(?:\w+:)?(?:row\b([^>]*)>|c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>))", re.DOTALL)
_REFERENCE = re.compile(rb"""\br=["']([A-Z]*)(\d+)""")
_TYPE = re.compile(rb"""\bt=["'](\w+)""")
_STYLE = re.compile(rb"""\bs=["'](\d+)""")
_FORMULA = re.compile(rb"[<:]f[ />]")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)\b[^>]*>([^<]*)")
_HIDDEN = re.compile(rb"""hidden=["'](?:1|true)""")
_RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


class Xlsx:
    def __init__(self, path: Path, content: bytes) -> None:
        self._path, self._archive = path, ZipFile(io.BytesIO(content))
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.visible = {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}
        self._index = self._archive.read("xl/workbook.xml")
        self._formats, self._struck_styles = self._telling_styles()

    def sheet(self, name: str) -> Sheet:
        origin, survey = Origin(str(self._path), name), _Survey(self._formats, self._struck_styles, self._struck_texts)
        with self._archive.open(self._part(name)) as part:
            for chunk in _whole_rows(part):
                survey.take(chunk)
                check_extent(survey.rows, survey.columns, origin)
        values = self._book.get_sheet_by_name(name)
        rows = filled_rows(enumerate(values.to_python(skip_empty_area=False), 1), origin)
        for (row, position), number_format in survey.formatted.items():
            if position < len(rows.get(row, ())):
                put(rows, row, position, as_formatted(rows[row][position], number_format))
        # A program that cannot calculate saves 0 for every formula, and asks Excel to calculate on opening.
        if not survey.calculated and _RECALCULATE.search(self._index):
            survey.unreadable |= dict.fromkeys(survey.zeros, Unreadable())
        for (row, position), cell in survey.unreadable.items():
            put(rows, row, position, cell)
        merges = (
            Merge(range(top + 1, bottom + 2), range(left, right + 1))
            for (top, left), (bottom, right) in values.merged_cell_ranges or ()
        )
        rows = dict(sorted(rows.items()))
        return Sheet(self._path, name, rows, tuple(merges), struck=survey.struck, hidden=frozenset(survey.hidden))

    def _telling_styles(self) -> tuple[dict[bytes, str], set[bytes]]:
        """By their numbers: the styles whose number format says more than the value, and those that strike through."""
        if "xl/styles.xml" not in self._archive.namelist():
            return {}, set()
        styles = fromstring(self._archive.read("xl/styles.xml"))
        codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
        fonts = {str(k) for k, font in enumerate(styles.iterfind("{*}fonts/{*}font")) if _strikes(font)}
        used = {b"%d" % k: style for k, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))}
        formats = {k: code for k, style in used.items() if says_more(code := codes.get(style.get("numFmtId"), ""))}
        return formats, {k for k, style in used.items() if style.get("fontId") in fonts}

    @cached_property
    def _struck_texts(self) -> dict[bytes, bool]:
        """By their numbers, the shared texts with words struck through, and whether all are."""
        part = "xl/sharedStrings.xml"
        if part not in self._archive.namelist() or b"strike" not in (content := self._archive.read(part)):
            return {}
        texts = ([_strikes(run) for run in text.iterfind("{*}r")] for text in fromstring(content).iterfind("{*}si"))
        return {b"%d" % k: all(runs) for k, runs in enumerate(texts) if any(runs)}

    def _part(self, name: str) -> str:
        sheet = next(each for each in fromstring(self._index).iterfind(".//{*}sheet") if each.get("name") == name)
        link = next(value for attribute, value in sheet.items() if attribute.endswith("}id"))
        links = fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        target: str = next(each.get("Target") for each in links if each.get("Id") == link)
        wanted = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").lower()
        return next(part for part in self._archive.namelist() if part.lower() == wanted)


@dataclass
class _Survey:
    formats: dict[bytes, str]
    struck_styles: set[bytes]
    struck_texts: dict[bytes, bool]
    rows: int = 0
    columns: int = 0
    unreadable: dict[tuple[int, int], Unreadable] = field(default_factory=dict)
    zeros: list[tuple[int, int]] = field(default_factory=list)  # formulas whose saved value is 0
    calculated: bool = False  # some formula has another value
    formatted: dict[tuple[int, int], str] = field(default_factory=dict)
    struck: dict[tuple[int, int], bool] = field(default_factory=dict)
    hidden: set[int] = field(default_factory=set)
    row: int = 0

    def take(self, chunk: bytes) -> None:
        if b"c>" not in chunk or not (
            b"v>" in chunk or b"is>" in chunk or _FORMULA.search(chunk)
        ):  # formatted, but empty
            return
        if filled := _FILLED.findall(chunk):
            self.rows = max(self.rows, *map(int, {row for _, row in filled}))
            self.columns = max(self.columns, *map(_column, {letters for letters, _ in filled}))
        styled = self.formats or self.struck_styles or self.struck_texts or _HIDDEN.search(chunk)
        if not filled or styled or _FORMULA.search(chunk) or b'"e"' in chunk or b"'e'" in chunk:
            for place, attributes, body in self._cells(chunk):
                self._inspect(place, attributes, body)

    def _cells(self, chunk: bytes) -> Iterator[tuple[tuple[int, int], bytes, bytes]]:
        """A row or cell that does not give its place follows the one before it."""
        column = 0
        for found in _ROWS_AND_CELLS.finditer(chunk):
            row_attributes, attributes, body = found.groups()
            reference = _REFERENCE.search(row_attributes or attributes or b"")
            if row_attributes is not None:
                self.row, column = int(reference[2]) if reference else self.row + 1, 0
                if _HIDDEN.search(row_attributes):
                    self.hidden.add(self.row)
                continue
            column = _column(reference[1]) if reference else column + 1
            if body:
                self.rows, self.columns = max(self.rows, self.row), max(self.columns, column)
                yield (self.row, column - 1), attributes, body

    def _inspect(self, place: tuple[int, int], attributes: bytes, body: bytes) -> None:
        kind, value = _TYPE.search(attributes), _VALUE.search(body)
        if (style := _STYLE.search(attributes)) and style[1] in self.formats:
            self.formatted[place] = self.formats[style[1]]
        if style and style[1] in self.struck_styles:
            self.struck[place] = True
        if kind and kind[1] == b"s" and value and value[1] in self.struck_texts:
            self.struck[place] = self.struck_texts[value[1]]
        if kind and kind[1] == b"e":
            self.unreadable[place] = Unreadable(value[1].decode(errors="replace") if value else "#N/A")
        elif _FORMULA.search(body):
            if not value or not (value[1] or (kind and kind[1] in (b"str", b"inlineStr"))):
                self.unreadable[place] = Unreadable()
            elif value[1] == b"0" and (not kind or kind[1] == b"n"):
                self.zeros.append(place)
            else:
                self.calculated = True


def _strikes(font: Element) -> bool:
    return any(each.get("val") not in ("0", "false") for each in font.iterfind(".//{*}strike"))


def _whole_rows(part: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while chunk := part.read(max(_CHUNK, len(rest))):
        rest += chunk
        cut = max(rest.rfind(b"<", 0, max(rest.rfind(b"row "), 0)), 0)
        if _ROWS_AND_CELLS.match(rest, cut):
            yield rest[:cut]
            rest = rest[cut:]
    yield rest


def _column(letters: bytes) -> int:
    return sum((code - ord("A") + 1) * 26**power for power, code in enumerate(reversed(letters[:4])))
