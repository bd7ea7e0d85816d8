"""The workbook's styles, and how much room text takes in them."""

from functools import lru_cache
from typing import Any
from unicodedata import east_asian_width

_INK, _RULE = "#1F3A56", "#B8C0C8"
FONT = {"font_name": "Arial", "font_size": 10}  # has a twin of the same widths wherever it is missing
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"font_size": 14, "bold": True, "font_color": _INK},
    "band": {"font_size": 11, "bold": True, "font_color": _INK, "bg_color": "#DCE6F0"},
    "head": {"bold": True, "font_color": "white", "bg_color": _INK, "align": "center"},
    "cell": {"border": 1, "border_color": _RULE},
    "bold": {"bold": True},
    "centre": {"align": "center"},
    "quiet": {"font_color": "#5F6B76"},
    "prompt": {"font_size": 7, "font_color": "#5F6B76", "valign": "top"},  # in a box to write in
    "link": {"font_color": "#0B5CAD", "underline": 1},
    "alert": {"bold": True, "font_color": "#7A2E00", "bg_color": "#FFE9C7"},
    "bar": {"bg_color": "#2F6DA8", "font_color": "white", "bold": True},
    "late": {"bg_color": "#B34700", "font_color": "white", "bold": True},
    "shaded": {"bg_color": "#E7E9EC"},
    "done": {"bg_color": "#8E99A4", "font_color": "white"},
    "switching": {"bg_color": "#F2B84B"},
    "isolated": {"bg_color": "#CFE2F3"},
    "off supply": {"bottom": 5, "bottom_color": "#A3140F"},
    "mark": {"font_size": 7, "align": "center", "text_wrap": False, "left": 0, "right": 0},  # in a narrow cell
    "new hour": {"left": 1},
    "left": {"align": "left"},
    "new day": {"left": 2},
    "date": {"num_format": "ddd d mmm hh:mm", "align": "center"},
    "full date": {"num_format": "ddd d mmm yyyy hh:mm", "align": "center"},
    "day": {"num_format": "ddd d mmm yyyy", "align": "center"},
    "weekday": {"num_format": "ddd d, hh:mm", "align": "center"},
    "clock": {"num_format": "hh:mm"},
    "whole": {"num_format": "#,##0_)"},
    "tenths": {"num_format": "#,##0.0_)"},
    "percent": {"num_format": "0.0%_)"},
    "per unit": {"num_format": "0.000_)"},
    "new": {"num_format": '0" new"', "bold": True},
    "literal": {"quote_prefix": True},  # stays text even after the cell is edited
}


def properties(styles: tuple[str, ...]) -> dict[str, Any]:
    """Named styles, each laid over the ones before it."""
    laid = {key: value for name in styles for key, value in _STYLES[name].items()}
    return {"valign": "vcenter", "text_wrap": True, **FONT, **laid}


@lru_cache(maxsize=4096)
def height_pt(text: str, width: float, styles: tuple[str, ...]) -> float:
    """The height of a row that shows all of a text, erring on the tall side. `width` is in digits.

    Spreadsheets cannot be left to it: none fits a row to a merged cell, and not all fit rows on opening a file.
    """
    size, stretch = _size_and_stretch(styles)
    room = width / stretch
    lines = 0
    for paragraph in text.splitlines():
        used = room
        for word in paragraph.split(" "):
            length = _digits_wide(word)
            if used + 0.5 + length <= room:
                used += 0.5 + length
            else:
                whole_lines, used = divmod(length, room)
                lines += int(whole_lines) + 1
    return 1.28 * size * max(lines, 1) + 4


@lru_cache(maxsize=256)
def _size_and_stretch(styles: tuple[str, ...]) -> tuple[float, float]:
    look = properties(styles)
    return look["font_size"], look["font_size"] / 10 * (1.15 if look.get("bold") else 1.07)


@lru_cache(maxsize=4096)
def _digits_wide(word: str) -> float:
    return sum(
        1.8 if c in "MWmw@%" or east_asian_width(c) in "WF" else 0.55 if c in "fijlrtI.,:;()" else 1 + 0.3 * c.isupper()
        for c in word
    )
