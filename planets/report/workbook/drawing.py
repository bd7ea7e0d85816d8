"""A drawing as a spreadsheet's own shapes, which print sharp at any size and need no picture library."""

from collections.abc import Iterator
from typing import Any

from planets.report.sheets.shapes import Drawing
from planets.report.workbook.look import FONT

_INSET_X, _INSET_Y = 10, 5  # the margins that a text box keeps inside itself
_SLACK = 24  # so that no font makes a line wrap again
_CLEARANCE = 8  # LibreOffice sets right-aligned text this much further right
_OFFSET_X, _OFFSET_Y = 24, 6
_LEFT_OF_POINT = {"left": 0.0, "center": 0.5, "right": 1.0}


def text_boxes(drawing: Drawing) -> Iterator[tuple[str, dict[str, Any]]]:
    """The text and options of each of XlsxWriter's text boxes. A rectangle is one without text."""
    for box in drawing.boxes:
        look = {
            "fill": {"color": box.fill} if box.fill else {"none": True},
            "line": {"color": box.stroke, "width": 1.25} if box.stroke else {"none": True},
        }
        yield "", {**_placed(box.x, box.y, box.width, box.height), **look, "decorative": True}
    for label in drawing.labels:
        width = label.width + _SLACK
        left = label.x - _LEFT_OF_POINT[label.align] * width - _INSET_X - _CLEARANCE * (label.align == "right")
        look = {
            "fill": {"none": True},
            "line": {"none": True},
            "font": {"name": FONT["font_name"], "size": 0.75 * label.size, "color": label.colour, "bold": label.bold},
            "align": {"vertical": "middle", "text": label.align},
        }
        place = _placed(left, label.y - _INSET_Y, width + 2 * _INSET_X, label.height + 2 * _INSET_Y)
        yield "\n".join(label.lines), {**place, **look}


def _placed(x: float, y: float, width: float, height: float) -> dict[str, int]:
    return {
        "x_offset": max(round(x) + _OFFSET_X, 0),
        "y_offset": max(round(y) + _OFFSET_Y, 0),
        "width": round(width),
        "height": round(height),
    }
