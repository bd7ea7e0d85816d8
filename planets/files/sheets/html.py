"""Web pages with tables, which work-management systems save as .xls; also packed as MHTML."""

import email
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from pathlib import Path

from planets.errors import Origin
from planets.files.disk import decode
from planets.files.sheets.sheet import Cell, Merge, Sheet, check_extent, filled_rows

_MHTML = re.compile(r"(?:[\w-]+:.*\r?\n(?:[ \t].*\r?\n)*){0,9}mime-version:", re.IGNORECASE)
_STRIKES = ("s", "strike", "del")
_UNSHOWN = ("script", "style")
_STRUCK_CLASS = re.compile(r"\.([\w-]{1,60})\s*\{[^{}]*line-through")


def html_in(text: str) -> str | None:
    """The page, if the text is one or holds one."""
    if _MHTML.match(text):
        parts = (
            part for part in email.message_from_bytes(text.encode()).walk() if part.get_content_type() == "text/html"
        )
        pages = (decode(content) for part in parts if isinstance(content := part.get_payload(decode=True), bytes))
        text = "".join(page.text for page in pages if page)
    return text if text.lstrip().startswith("<") and re.search(r"<table[\s>]", text, re.IGNORECASE) else None


def read_html(path: Path, page: str) -> list[Sheet]:
    """A sheet for each table that holds anything."""
    parser = _Parser(Origin(str(path)), frozenset(_STRUCK_CLASS.findall(page)))
    parser.feed(page)
    parser.close()
    grids = [grid for grid in parser.grids if any(map(any, grid.rows.values()))]
    return [grid.sheet(path, f"table {number}") for number, grid in enumerate(grids, 1)]


@dataclass
class _Grid:
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    struck: dict[tuple[int, int], bool] = field(default_factory=dict)
    hidden: set[int] = field(default_factory=set)
    row: int = 0
    position: int = 0  # of the next cell
    covered_to: dict[int, int] = field(default_factory=dict)  # by position, the last row of a cell from above
    cell: int | None = None  # the position of the cell that is open
    row_struck: bool = False

    def open_cell(self, height: int, width: int) -> None:
        while self.covered_to.get(self.position, 0) >= self.row:
            self.position += 1
        positions = range(self.position, self.position + width)
        self.cell, self.position = positions.start, positions.stop
        if height * width > 1:
            self.merges.append(Merge(range(self.row, self.row + height), positions))
            self.covered_to |= dict.fromkeys(positions, self.row + height - 1)

    def write(self, text: str, struck: bool) -> None:
        if self.cell is None:
            return
        cells = self.rows.setdefault(self.row, [])
        cells += [""] * (self.cell + 1 - len(cells))
        place, before = (self.row, self.cell), str(cells[self.cell])
        if text.strip() and (struck or place in self.struck):
            self.struck[place] = struck and self.struck.get(place, not before.strip())
        cells[self.cell] = before + text

    def sheet(self, path: Path, name: str) -> Sheet:
        rows = ((row, [str(cell).strip() for cell in cells]) for row, cells in self.rows.items())
        filled = filled_rows(rows, Origin(str(path), name))
        return Sheet(path, name, filled, tuple(self.merges), struck=self.struck, hidden=frozenset(self.hidden))


class _Parser(HTMLParser):
    def __init__(self, origin: Origin, struck_classes: frozenset[str]) -> None:
        super().__init__()
        self.grids: list[_Grid] = []
        self._open: list[_Grid] = []  # a table may stand in another's cell
        self._origin, self._struck_classes = origin, struck_classes
        self._striking: list[str] = []  # the open tags that strike their text through
        self._unshown = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name: value or "" for name, value in attrs}
        style, self._unshown = given.get("style", "").replace(" ", "").lower(), tag in _UNSHOWN
        struck = tag in _STRIKES or "line-through" in style or self._struck_classes & {*given.get("class", "").split()}
        if tag == "table":
            self._open.append(_Grid())
            self.grids.append(self._open[-1])
        if not self._open:
            return
        grid = self._open[-1]
        if tag == "tr":
            grid.row, grid.position, grid.cell, grid.row_struck = grid.row + 1, 0, None, bool(struck)
            grid.hidden |= {grid.row} if "display:none" in style or "hidden" in given else set()
        elif tag in ("td", "th"):
            self._striking = [tag] * bool(struck)
            grid.row = grid.row or 1
            grid.open_cell(_span(given, "rowspan"), _span(given, "colspan"))
            check_extent(grid.row, grid.position, self._origin)
        elif tag in ("br", "p", "div", "li"):
            grid.write("\n", struck=False)
        if struck and tag not in ("tr", "td", "th"):
            self._striking.append(tag)

    def handle_endtag(self, tag: str) -> None:
        self._unshown = False
        if tag in self._striking:
            self._striking.remove(tag)
        if self._open and tag == "table":
            self._open.pop()
        elif self._open and tag in ("td", "th", "tr"):
            self._open[-1].cell = None

    def handle_data(self, data: str) -> None:
        if self._open and not self._unshown:
            self._open[-1].write(re.sub(r"\s+", " ", data), bool(self._striking) or self._open[-1].row_struck)


def _span(attributes: dict[str, str], name: str) -> int:
    given = attributes.get(name, "")
    return min(max(int(given[:6]), 1), 1000) if given.isascii() and given.isdigit() else 1
