"""What the plotly figures have in common. They are plain dicts: importing plotly takes longer than the whole page."""

import html
import textwrap
from itertools import accumulate
from math import inf
from typing import Any
from unicodedata import east_asian_width

Json = dict[str, Any]

INK, MUTED, RULE = "#17212b", "#5b6773", "#dfe4ea"
BLUE, AMBER, RED, GREY = "#1f6fb2", "#e69f00", "#a3140f", "#b9c1ca"
BASE_LAYOUT = {
    "font": {"family": "Segoe UI, Helvetica, Arial, sans-serif", "size": 12, "color": INK},
    "paper_bgcolor": "rgba(0,0,0,0)",
    "plot_bgcolor": "rgba(0,0,0,0)",
    "showlegend": False,
    "dragmode": False,
    "hovermode": "closest",
    "hoverlabel": {"bgcolor": "white", "bordercolor": RULE, "align": "left", "font": {"color": INK}},
}


def literal(text: str, room: float = inf) -> str:
    """Text that plotly shows as typed, though it reads tags and entities; cut to fit `room` pixels."""
    text = " ".join(text.split())
    fitting = sum(end <= room for end in accumulate(map(text_width, text)))
    return html.escape(text if fitting == len(text) else f"{text[: max(fitting - 2, 0)]}…", quote=False)


def text_width(text: str) -> float:
    """In pixels, and rather too much than too little."""
    return sum(
        12 if east_asian_width(c) in "WF" else 8.5 if c.isupper() else 4 if c in " ijlt.," else 6.8 for c in text
    )


def hover(*lines: str) -> str:
    return "<br>".join(literal(part) for line in lines for part in textwrap.wrap(line, 64, break_on_hyphens=False))
