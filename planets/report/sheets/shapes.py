"""A drawing made of rectangles and text alone, so that a page and a spreadsheet can both show it. Units are pixels."""

import textwrap
from dataclasses import dataclass, field
from typing import Literal, NamedTuple
from unicodedata import east_asian_width

from planets.words import printable

INK, GREY, LIVE, EARTH, WORK, WASH = "#17212B", "#66727F", "#B3140F", "#0B6B2E", "#D97800", "#FFF6E3"
WHITE = "#FFFFFF"
_LINE_SPACING = 1.2
_SIZES = (11, 10, 9, 8)
_LETTER_WIDTH = 0.6  # of the font's size, on the wide side

Align = Literal["left", "center", "right"]


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    fill: str = ""
    stroke: str = ""


class Label(NamedTuple):
    x: float  # of its left edge, middle or right edge, as it is aligned
    y: float  # of its top
    width: float
    lines: tuple[str, ...]
    size: int
    align: Align
    colour: str
    bold: bool

    @property
    def height(self) -> float:
        return len(self.lines) * self.size * _LINE_SPACING

    def baseline(self, line: int) -> float:
        return self.y + self.size * (_LINE_SPACING * line + 0.95)


@dataclass
class Drawing:
    width: int
    height: int
    description: str  # for a reader who cannot see it
    boxes: list[Box] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def wire(self, x1: float, x2: float, y: float, colour: str = GREY) -> None:
        thickness = 2 if colour == GREY else 4
        self.boxes.append(Box(min(x1, x2), y - thickness / 2, abs(x2 - x1), thickness, colour))

    def busbar(self, x: float, top: float, bottom: float, colour: str = GREY) -> None:
        self.boxes.append(Box(x - 2, top - 7, 4, bottom - top + 14, colour))

    def switch(self, x: float, y: float, *, closed: bool) -> None:
        self.boxes.append(Box(x - 7, y - 7, 14, 14, INK if closed else WHITE, INK))

    def padlock(self, x: float, top: float) -> None:
        self.boxes += [Box(x - 3, top, 6, 7, stroke=INK), Box(x - 6, top + 5, 12, 8, INK)]

    def earth(self, x: float, y: float) -> None:
        self.boxes.append(Box(x - 1, y, 2, 11, EARTH))
        self.boxes += [Box(x - half, y + 10 + 4 * k, 2 * half, 2, EARTH) for k, half in enumerate((9, 6, 3))]

    def text(
        self,
        text: str,
        at: tuple[float, float],
        width: float,
        align: Align = "center",
        colour: str = INK,
        *,
        hang: float = 0,
        most_lines: int = 2,
        bold: bool = False,
    ) -> None:
        """`hang` is the share of its height that lies above the point. It shrinks, then wraps, and only then is cut."""
        text = printable(text)
        wide = 1.7 if any(east_asian_width(letter) in "WF" for letter in text) else 1
        for size in _SIZES:
            letters = max(int(width / (size * _LETTER_WIDTH * wide)), 2)
            lines = textwrap.wrap(text, letters, break_on_hyphens=False)
            if len(lines) <= (most_lines if " " in text or size == _SIZES[-1] else 1):
                break
        else:
            lines[most_lines - 1 :] = [f"…{text[1 - letters :]}"]  # ids that begin alike differ at the end
        label = Label(*at, width, tuple(lines), size, align, colour, bold)
        self.labels.append(label._replace(y=label.y - hang * label.height))
