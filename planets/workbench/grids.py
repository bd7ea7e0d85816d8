"""The tables as static/grid.js shows them, and the cell at which each problem points."""

from dataclasses import replace

from planets.errors import Problem
from planets.files.sheets.sheet import key, shown
from planets.files.tables.columns import ALL_SETTINGS, NETWORK_TABLES, SETTING_DEFAULTS, WEEK_TABLES
from planets.files.tables.table import Table
from planets.files.tables.template import default_text, drop_down
from planets.report.figures import Json
from planets.workbench.draft import Draft, column_names, next_row, position_of

_SWITCH_COLUMNS = (
    "id",
    "name",
    "from",
    "to",
    "switch",
    "normal",
    "locked",
    "remote",
    "parallel",
    "change_cost",
    "away_cost",
)


def view_names(draft: Draft) -> list[str]:
    """`switches` is the rows of `branches` that have a switch, with the columns that concern one."""
    network = ["switches", *(layout.name for layout in NETWORK_TABLES)] if len(draft.books) == 2 else []
    return [*(layout.name for layout in WEEK_TABLES), *network]


def grid_data(draft: Draft, view: str) -> Json:
    table = draft.table("branches" if view == "switches" else view)
    names = column_names(table)
    rows: list[Json] = [
        {"number": number, "cells": {name: shown(cells[position]) for position, name in names.items()}}
        for number, cells in table.typed.items()
    ]
    absent = [
        name for name in (*table.layout.by_name, *_further_columns(draft, table)) if position_of(table, name) is None
    ]
    used = {*names.values(), *(absent if view in ("jobs", "generators", "slots") else ())}
    columns = [*names.values(), *absent]
    if view == "settings":
        used = {"setting", "value"}
    if view == "switches":
        rows, columns, used = (
            [row for row in rows if row["cells"].get("switch")],
            [*_SWITCH_COLUMNS],
            {*_SWITCH_COLUMNS},
        )
    return {
        "table": table.layout.name,
        "note": "The branches that have a switch."
        if view == "switches"
        else f"{table.layout.note} {table.layout.extras}",
        "columns": [_column(table, name, rows) | {"used": name in used} for name in columns],
        "rows": _with_defaults(rows) if view == "settings" else rows,
        "nextRow": next_row(table),
        "grows": view not in ("switches", "settings"),
    }


def problem_data(draft: Draft, problem: Problem) -> Json:
    """A problem with its table, row and column; or with its whole text, if it is in no table."""
    for name, table in draft.tables.items():
        if problem.origin and problem.origin == table.sheet.origin(problem.origin.row):
            position = table.position(problem.column)
            column = problem.column if position is None else column_names(table).get(position, problem.column)
            row = problem.origin.row
            where = ", ".join(filter(None, [name, f"row {row}" if row else "", column]))
            text = str(replace(problem, origin=None, column=""))
            return {"table": name, "row": row, "column": column, "where": where, "text": text}
    return {"table": None, "text": str(problem)}


def _further_columns(draft: Draft, table: Table) -> list[str]:
    if table.layout.name == "jobs":
        return draft.values("resources", "resource")
    return [str(slot) for slot in draft.case.slots] if table.layout.name == "resources" and draft.case else []


def _column(table: Table, name: str, rows: list[Json]) -> Json:
    declared = table.layout.by_name.get(name)
    longest = max((len(row["cells"].get(name, "")) for row in rows), default=0)
    return {
        "name": name,
        "note": declared.note if declared else "",
        "choices": drop_down(declared) if declared else [],
        "width": min(max(longest, 16 if name in ("description", "value", "setting", "start", "end") else 3), 30),
    }


def _with_defaults(rows: list[Json]) -> list[Json]:
    """Every setting has a row. One that is not in the sheet has no number, and gets one when it is given a value."""
    given = {found[1].name for row in rows if (found := ALL_SETTINGS.by_key.get(key(row["cells"].get("setting", ""))))}
    rows = rows + [{"number": None, "cells": {"setting": name}} for name in ALL_SETTINGS.by_name if name not in given]
    for row in rows:
        if found := ALL_SETTINGS.by_key.get(key(row["cells"].get("setting", ""))):
            row |= {"note": found[1].note, "default": default_text(found[1], SETTING_DEFAULTS.get(found[1].name))}
    return rows
