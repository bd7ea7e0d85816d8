"""Changing some cells of a user's workbook.

A library that loads and rewrites a workbook drops its charts, pivot tables, macros and the values of its formulas.
So the file is treated as the zip of XML parts that it is, and only the parts concerned are touched.
"""

import io
import posixpath
import re
from collections.abc import Mapping
from itertools import count
from xml.dom.minidom import Document, Element
from zipfile import ZIP_DEFLATED, ZipFile

from defusedxml.minidom import parseString
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.worksheet.cell_range import CellRange

from planets.workbench.xlsx_cells import Value, Worksheet, add, named, remove

Cells = Mapping[tuple[int, int], Value]  # by row and column, from 1

_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_EMPTY_SHEET = b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData/></worksheet>'
_TYPES = "[Content_Types].xml"
# minidom writes &#10; back as a bare line end, which in an attribute reads as a space. So its & is hidden meanwhile.
_WHITESPACE_REFERENCE = re.compile(rb"&(?=#(?:9|10|13|x[9ADad]);)")
_SHIELD = "\ufdd0".encode()


def patch_workbook(content: bytes, edits: Mapping[str, Cells]) -> bytes:
    """The workbook with these cells set, by sheet name. A sheet that is not there is added."""
    book = _Workbook(content)
    for name, cells in edits.items():
        part = book.sheet_part(name)
        sheet = Worksheet(book.xml(part), book.date_styles())
        for (row, column), value in sorted(cells.items()):
            sheet.set(row, column, value)
        for table in book.related(part, "table").values():
            _take_in_new_rows(book.xml(table), cells)
    book.ask_for_recalculation()
    return book.content()


def _take_in_new_rows(table: Document, cells: Cells) -> None:
    """An Excel table grows over the rows added just below it, as it does when they are typed."""
    root = named(table, "table")[0]
    extent = CellRange(root.getAttribute("ref"))
    filled = {row for (row, column), value in cells.items() if value and extent.min_col <= column <= extent.max_col}
    while extent.max_row + 1 in filled and root.getAttribute("totalsRowCount") in ("", "0"):
        extent.expand(down=1)
        for element in (root, *named(table, "autoFilter")):
            element.setAttribute("ref", extent.coord)


class _Workbook:
    def __init__(self, content: bytes) -> None:
        with ZipFile(io.BytesIO(content)) as archive:
            self._parts = {name: archive.read(name) for name in archive.namelist()}
        self._edited: dict[str, Document] = {}
        [self._main] = self.related("", "officeDocument").values()

    def xml(self, part: str) -> Document:
        """A part to be changed."""
        if part not in self._edited:
            self._edited[part] = parseString(_WHITESPACE_REFERENCE.sub(_SHIELD, self._parts[part]))
        return self._edited[part]

    def related(self, part: str, kind: str) -> dict[str, str]:
        """The parts of one kind that a part refers to, by the id of the reference."""
        links = named(self._read(_links_of(part)), "Relationship") if _links_of(part) in self._parts else []
        return {
            link.getAttribute("Id"): _resolve(part, link.getAttribute("Target"))
            for link in links
            if link.getAttribute("Type").endswith(f"/{kind}")
        }

    def sheet_part(self, name: str) -> str:
        parts = self.related(self._main, "worksheet")
        for sheet in named(self._read(self._main), "sheet"):
            if sheet.getAttribute("name") == name:
                return next(parts[link] for (_, key), link in sheet.attributes.itemsNS() if key == "id")
        return self._add_sheet(name)

    def date_styles(self) -> set[int]:
        found: set[int] = set()
        for styles in map(self._read, self.related(self._main, "styles").values()):
            own = {
                int(each.getAttribute("numFmtId")): each.getAttribute("formatCode") for each in named(styles, "numFmt")
            }
            used = [
                int(xf.getAttribute("numFmtId") or 0) for xfs in named(styles, "cellXfs") for xf in named(xfs, "xf")
            ]
            found.update(style for style, k in enumerate(used) if is_date_format({**BUILTIN_FORMATS, **own}.get(k)))
        return found

    def ask_for_recalculation(self) -> None:
        """Formulas may read the new cells. Excel's list of formula cells may be out of date, and it makes a new one."""
        for calculation in named(self.xml(self._main), "calcPr"):
            calculation.setAttribute("calcId", "0")  # as if an older Excel had calculated it
        for link, part in self.related(self._main, "calcChain").items():
            self._parts.pop(part, None)
            _drop(named(self.xml(_links_of(self._main)), "Relationship"), "Id", link)
            _drop(named(self.xml(_TYPES), "Override"), "PartName", f"/{part}")

    def content(self) -> bytes:
        packed = io.BytesIO()
        with ZipFile(packed, "w", ZIP_DEFLATED) as archive:
            for name, content in self._parts.items():
                edited = self._edited.get(name)
                archive.writestr(name, edited.toxml("UTF-8", True).replace(_SHIELD, b"&") if edited else content)
        return packed.getvalue()

    def _read(self, part: str) -> Document:
        return self._edited.get(part) or parseString(self._parts[part])

    def _add_sheet(self, name: str) -> str:
        sheets = named(self.xml(self._main), "sheets")[0]
        links = named(self.xml(_links_of(self._main)), "Relationships")[0]
        taken = {link.getAttribute("Id") for link in named(links, "Relationship")}
        link = next(f"rId{k}" for k in count(1) if f"rId{k}" not in taken)
        targets = (f"worksheets/sheet{k}.xml" for k in count(1))
        target = next(each for each in targets if _resolve(self._main, each) not in self._parts)
        part = _resolve(self._main, target)
        number = 1 + max(int(sheet.getAttribute("sheetId")) for sheet in named(sheets, "sheet"))

        self._parts[part] = _EMPTY_SHEET
        add(sheets, "sheet", {"name": name, "sheetId": str(number), "xmlns:r": _RELATIONSHIPS, "r:id": link})
        add(links, "Relationship", {"Id": link, "Type": f"{_RELATIONSHIPS}/worksheet", "Target": target})
        add(named(self.xml(_TYPES), "Types")[0], "Override", {"PartName": f"/{part}", "ContentType": _SHEET_TYPE})
        return part


def _links_of(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _resolve(part: str, target: str) -> str:
    return posixpath.normpath(posixpath.join("/", posixpath.dirname(part), target)).lstrip("/")


def _drop(elements: list[Element], attribute: str, value: str) -> None:
    for element in elements:
        if element.getAttribute(attribute) == value:
            remove(element)
