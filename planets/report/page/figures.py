"""What the plotly figures have in common. They are plain dicts: importing plotly takes longer than the whole page."""

import html
import textwrap
from typing import Any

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


def literal(text: str) -> str:
    """Text that plotly shows as typed, though it reads tags and entities."""
    return html.escape(" ".join(text.split()), quote=False)


def hover(*lines: str) -> str:
    return "<br>".join(literal(part) for line in lines for part in textwrap.wrap(line, 64, break_on_hyphens=False))
