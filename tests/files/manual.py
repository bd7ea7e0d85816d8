"""The generated part of docs/tables.md. To bring it up to date: python -m tests.files.manual"""

from planets.files import limits
from planets.files.cells.values import describe_range
from planets.files.tables import columns
from planets.files.tables.template import default_text, drop_down
from planets.files.units import unit_name
from tests.support import ROOT

PAGE = ROOT / "docs" / "tables.md"
MARK = "<!-- The rest is generated from planets/files/tables/columns/ by: python -m tests.files.manual -->"


def markdown(*rows):
    lines = ["| " + " | ".join(row) + " |" for row in rows]
    return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])


def values(column):
    if column.kind in ("number", "whole"):
        return f"{describe_range(column)} {unit_name(column.units)}".strip()
    return "list" if column.kind == "list" else ", ".join(drop_down(column))


def reference(layout, defaults, noun="column"):
    rows = [
        (f"**{c.name}**" if c.required else c.name, c.note, values(c), default_text(c, defaults.get(c.name)), c.also)
        for c in layout.columns
    ]
    return markdown((noun, "meaning", "values", "default", "also called"), *rows)


def section(layout):
    notes = [layout.note, "" if layout.required else "Optional.", layout.also and f"Also called: {layout.also}."]
    parts = [f"### {layout.name}", " ".join(filter(None, notes))]
    if layout is columns.SETTINGS:
        parts += ["Its columns are **setting** and **value**."]
        return "\n\n".join([*parts, reference(columns.ALL_SETTINGS, columns.SETTING_DEFAULTS, "setting")])
    return "\n\n".join(filter(None, [*parts, reference(layout, layout.defaults), layout.extras]))


def page():
    most = markdown(
        ("what", "at most"),
        ("a file", f"{limits.FILE_BYTES // 10**6} MB"),
        ("a workbook, unpacked", f"{limits.UNPACKED_BYTES // 10**6:,} MB"),
        ("filled rows of a table, and so nodes or branches", f"{limits.ROWS:,}"),
        ("the rectangle from A1 that holds a sheet's values", f"{limits.CELLS:,} cells"),
        ("jobs", f"{limits.JOBS:,}"),
        ("jobs on the clock", f"{limits.CLOCK_JOBS:,}"),
        ("days on the clock", f"{limits.DAYS:,}"),
        ("slots of a week, or of a job", f"{limits.SLOTS:,}"),
        ("a number", "the range given for its column"),
        ("a profile's factor", f"{columns.FACTOR.high:,.0f}"),
        ("a job's need of a resource", f"{columns.AMOUNT.high:,.0f}"),
    )
    parts = [
        PAGE.read_text("utf-8").partition(MARK)[0] + MARK,
        *["## The network", *map(section, columns.NETWORK_TABLES)],
        *["## The week", *map(section, columns.WEEK_TABLES)],
        *["## Limits", "Past these, a file is refused. Rows that are only formatted do not count.", most],
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
