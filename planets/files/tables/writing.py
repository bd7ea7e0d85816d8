"""Writing a network or a week as tables that read back the same."""

import csv
import io
from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

from planets.files.atomic import write_files
from planets.files.disk import refusal
from planets.files.sheets.sheet import FORMULA_STARTS, Cell, shown
from planets.files.tables import columns
from planets.files.tables.calendar_tables import regular_calendar
from planets.files.tables.columns import Timing
from planets.files.tables.layout import Column, Layout
from planets.files.tables.template import Grid, workbook_of
from planets.network.model import Network
from planets.week.calendar import DAY_START, Calendar
from planets.week.model import Week

_USUAL = ("source", "p_kw", "q_kvar", "r_ohm", "x_ohm", "max_a", "switch", "normal", "description")


def write_network(network: Network, path: Path | str) -> Path:
    """To an .xlsx workbook; or, if `path` has no ending, to a folder of CSV files. Returns where it went."""
    return _write(network_grids(network), Path(path))


def write_week(week: Week, path: Path | str) -> Path:
    """To an .xlsx workbook; or, if `path` has no ending, to a folder of CSV files. Returns where it went."""
    return _write(week_grids(week), Path(path))


def network_grids(network: Network) -> list[Grid]:
    count = max(map(len, network.profiles.values()), default=0)
    factors: list[list[Cell]] = [
        [k + 1, *(values[k] if k < len(values) else "" for values in network.profiles.values())] for k in range(count)
    ]
    profiles = Grid(columns.PROFILES, ["slot", *network.profiles], factors)
    return [_grid(columns.NODES, network.nodes), _grid(columns.BRANCHES, network.branches), profiles]


def week_grids(week: Week) -> list[Grid]:
    timing = _timing(week.calendar)
    values = asdict(timing or Timing(timezone=week.calendar.timezone)) | asdict(week.settings)
    unused = () if timing else ("week_start", "slots", "slot_hours")
    settings = [[each.name, _cell(values[each.name], each)] for each in columns.ALL_SETTINGS.columns]
    slots: list[list[Cell]] = [[k, s.start, s.end, s.work_cost or ""] for k, s in enumerate(week.calendar.slots, 1)]
    return [
        _jobs(week),
        _grid(columns.RESOURCES, week.resources).extended([each.overrides for each in week.resources], sort=True),
        Grid(columns.SETTINGS, ["setting", "value"], [row for row in settings if row[0] not in unused]),
        _grid(columns.GENERATORS, week.generators),
        Grid(columns.SLOTS, list(columns.SLOTS.by_name), [] if timing else slots),
    ]


def _jobs(week: Week) -> Grid:
    grid = _grid(columns.JOBS, week.jobs)
    due = grid.headers.index("due")
    for job, row in zip(week.jobs, grid.rows, strict=True):
        if job.due is not None and job.due < 1:  # there is no slot 0 to write
            row[due] = week.calendar.start(1)
    needs = [{resource.id: "" for resource in week.resources} | dict(job.needs) for job in week.jobs]
    return grid.extended(needs)


def _timing(calendar: Calendar) -> Timing | None:
    """The settings that give this calendar, if any do."""
    first = calendar.slots[0]
    timing = Timing(
        week_start=first.start.date() if first.start.time() == DAY_START else first.start,
        slots=len(calendar),
        slot_hours=(first.end - first.start) / timedelta(hours=1),
        timezone=calendar.timezone,
    )
    return timing if first.start.time() != time() and regular_calendar(timing) == calendar else None


def _grid(layout: Layout, elements: Sequence[object]) -> Grid:
    """A network's rarer columns are left out where they would be empty."""
    defaults, filled = layout.defaults, {}
    for column in layout.columns:
        values = [getattr(element, column.field) for element in elements]
        cells = ["" if value == defaults.get(column.name) else _cell(value, column) for value in values]
        if layout in columns.WEEK_TABLES or column.required or column.name in _USUAL or cells.count("") < len(cells):
            filled[column.name] = cells
    return Grid(layout, list(filled), [list(row) for row in zip(*filled.values(), strict=True)])


def _cell(value: Any, column: Column) -> Cell:
    if value is None:
        return ""
    if column.kind == "choice":
        return next(word for word, meant in column.choices.items() if meant == value)
    if column.kind == "flag":
        return "yes" if value else "no"
    cell: Cell = "; ".join(value) if column.kind == "list" else value
    return cell


def _write(grids: list[Grid], path: Path) -> Path:
    if path.suffix.lower() == ".xlsx":
        return write_files({path: workbook_of(grids)})[0]
    if path.suffix and not path.is_dir():
        raise refusal(path, f"Tables cannot be written as {path.suffix}.", "End the name in .xlsx, or name a folder.")
    files = {path / f"{grid.layout.name}.csv": grid for grid in grids}
    # An empty table is written only to replace one that would otherwise be read with the new ones.
    wanted = {file: grid for file, grid in files.items() if grid.rows or grid.layout.required or file.exists()}
    write_files({file: _csv(grid) for file, grid in wanted.items()})
    return path


def _csv(grid: Grid) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in [grid.headers, *grid.rows])
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")  # Excel needs the mark


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return f"'{cell}" if cell.startswith(FORMULA_STARTS) else cell
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%d %H:%M}"
    return repr(float(cell)).removesuffix(".0") if isinstance(cell, float) else shown(cell)
