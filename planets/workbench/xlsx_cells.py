"""Setting cells in the XML of one worksheet, and leaving the rest of it as it is."""

import re
from collections.abc import Collection, Iterator
from xml.dom.minidom import Document, Element

from openpyxl.formula.translate import Translator
from openpyxl.utils import coordinate_to_tuple, get_column_letter

Value = str | int | float | None

# What XML cannot hold, and what Excel would take for its own way of writing such a character.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufdd0\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def named(parent: Document | Element, name: str) -> list[Element]:
    """The descendants with this name, whatever their prefix."""
    return list(parent.getElementsByTagNameNS("*", name))


def add(parent: Element, name: str, attributes: dict[str, str] | None = None, before: Element | None = None) -> Element:
    """A new child in its parent's namespace: last, or `before` another."""
    assert parent.ownerDocument is not None
    child = parent.ownerDocument.createElementNS(
        parent.namespaceURI, f"{parent.prefix}:{name}" if parent.prefix else name
    )
    for key, text in (attributes or {}).items():
        child.setAttribute(key, text)
    parent.insertBefore(child, before)
    return child


def remove(element: Element) -> None:
    if element.parentNode is not None:
        element.parentNode.removeChild(element)


class Worksheet:
    """Rows and columns count from 1. `date_styles` are the cell styles that show a number as a date."""

    def __init__(self, document: Document, date_styles: Collection[int]) -> None:
        self._document, self._date_styles = document, date_styles
        self._data = named(document, "sheetData")[0]
        self._rows = dict(_numbered_rows(self._data))
        for extent in named(document, "dimension"):  # optional, and some readers stop where it says
            remove(extent)

    def set(self, row: int, column: int, value: Value) -> None:
        cell = self._cell(row, column)
        for formula in named(cell, "f"):
            self._unshare(formula, cell.getAttribute("r"))
        for child in list(cell.childNodes):
            cell.removeChild(child)
        is_number = isinstance(value, int | float)
        stale = ["t", "cm", "vm", *["s"] * (is_number and int(cell.getAttribute("s") or 0) in self._date_styles)]
        for attribute in filter(cell.hasAttribute, stale):
            cell.removeAttribute(attribute)
        if isinstance(value, str):
            cell.setAttribute("t", "inlineStr")  # so `=1+1` stays text
            text = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
            self._write(add(add(cell, "is"), "t", {"xml:space": "preserve"}), text)
        elif is_number:
            self._write(add(cell, "v"), repr(value))

    def _write(self, element: Element, text: str) -> None:
        element.appendChild(self._document.createTextNode(text))

    def _cell(self, row: int, column: int) -> Element:
        if row not in self._rows:
            self._rows[row] = add(self._data, "row", {"r": str(row)}, _first_after(self._rows, row))
        if self._rows[row].hasAttribute("spans"):
            self._rows[row].removeAttribute("spans")
        cells = dict(_numbered_cells(self._rows[row], row))
        if column not in cells:
            return add(self._rows[row], "c", {"r": f"{get_column_letter(column)}{row}"}, _first_after(cells, column))
        return cells[column]

    def _unshare(self, formula: Element, origin: str) -> None:
        """Excel keeps a filled-down formula in its first cell only. The others need their own before it goes."""
        source = "".join(getattr(child, "data", "") for child in formula.childNodes)
        if formula.getAttribute("t") != "shared" or not source:
            return
        translator, group = Translator(f"={source}", origin), formula.getAttribute("si")
        for row, element in self._rows.items():
            for _, cell in _numbered_cells(element, row):
                for other in named(cell, "f"):
                    if other is not formula and other.getAttribute("si") == group:
                        own = translator.translate_formula(cell.getAttribute("r"))
                        self._write(add(cell, "f", before=other), own.removeprefix("="))
                        cell.removeChild(other)


def _first_after(elements: dict[int, Element], number: int) -> Element | None:
    return elements.get(min((other for other in elements if other > number), default=0))


def _numbered_rows(data: Element) -> Iterator[tuple[int, Element]]:
    """A row or cell may leave out its position, and then follows the one before it. Here each gets its own."""
    number = 0
    for row in data.childNodes:
        if isinstance(row, Element):
            number = int(row.getAttribute("r") or number + 1)
            row.setAttribute("r", str(number))
            yield number, row


def _numbered_cells(row: Element, number: int) -> Iterator[tuple[int, Element]]:
    column = 0
    for cell in named(row, "c"):
        column = coordinate_to_tuple(cell.getAttribute("r"))[1] if cell.hasAttribute("r") else column + 1
        cell.setAttribute("r", f"{get_column_letter(column)}{number}")
        yield column, cell
