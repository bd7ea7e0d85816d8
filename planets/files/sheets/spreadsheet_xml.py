"""Excel 2003's XML spreadsheet, which report servers save as .xls."""

from collections.abc import Sequence
from datetime import datetime, time
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from planets.errors import Origin
from planets.files.sheets.number_formats import as_formatted
from planets.files.sheets.sheet import Cell, Merge, Sheet, Unreadable, check_extent, filled_rows, put

NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{NAMESPACE}}}"


def read_spreadsheet_xml(path: Path, text: str) -> list[Sheet]:
    book = fromstring(text[text.index("<") :])
    styles = {style.get(f"{_SS}ID"): style for style in book.iter(f"{_SS}Style")}
    return [_sheet(path, page, styles) for page in book.iter(f"{_SS}Worksheet")]


def _sheet(path: Path, page: Element, styles: dict[str | None, Element]) -> Sheet:
    name, row = page.get(f"{_SS}Name", ""), 0
    rows: dict[int, Sequence[Cell]] = {}
    merges, struck, hidden = [], {}, set()
    for line in page.iter(f"{_SS}Row"):
        row, column = _number(line, "Index", row + 1), 0
        if _number(line, "Hidden"):
            hidden.add(row)
        for cell in line.iterfind(f"{_SS}Cell"):
            column, style = _number(cell, "Index", column + 1), styles.get(cell.get(f"{_SS}StyleID"))
            down, across = _number(cell, "MergeDown"), _number(cell, "MergeAcross")
            if (value := as_formatted(_value(cell), _styled(style, "NumberFormat", "Format"))) != "":
                check_extent(row, column, Origin(str(path), name))
                put(rows, row, column - 1, value)
                if down or across:
                    merges.append(Merge(range(row, row + down + 1), range(column - 1, column + across)))
                if _styled(style, "Font", "StrikeThrough") == "1":
                    struck[row, column - 1] = True
            column += across
        row += _number(line, "Span")
    filled = filled_rows(rows.items(), Origin(str(path), name))
    return Sheet(path, name, filled, tuple(merges), struck=struck, hidden=frozenset(hidden))


def _number(element: Element, attribute: str, default: int = 0) -> int:
    return int(element.get(f"{_SS}{attribute}", default))


def _styled(style: Element | None, part: str, attribute: str) -> str:
    found = None if style is None else style.find(f"{_SS}{part}")
    return "" if found is None else found.get(f"{_SS}{attribute}", "")


def _value(cell: Element) -> Cell:
    if (data := cell.find(f"{_SS}Data")) is None:
        return Unreadable() if cell.get(f"{_SS}Formula") else ""
    kind, text = data.get(f"{_SS}Type"), "".join(data.itertext())
    if kind == "DateTime" and text:
        moment = datetime.fromisoformat(text)
        if moment.year <= 1900:  # a time of day, or a length of time
            return moment - datetime(1899, 12, 31)
        return moment.date() if moment.time() == time() else moment
    if kind == "Number" and text:
        return float(text)
    return Unreadable(text) if kind == "Error" else text == "1" if kind == "Boolean" else text
