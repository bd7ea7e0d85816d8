"""Writing a network or a week as tables that read back the same."""

import csv
import io
from collections.abc import Callable, Sequence
from dataclasses import asdict
from datetime import datetime, time, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from planets.files.atomic import write_files
from planets.files.cells.column import Column, WeekKind
from planets.files.cells.hours import hours_text
from planets.files.disk import refusal
from planets.files.sheets.sheet import FORMULA_STARTS, Cell, shown
from planets.files.tables import columns
from planets.files.tables.columns import Timing
from planets.files.tables.layout import Layout
from planets.files.tables.readers.service import switched_transformers
from planets.files.tables.readers.settings import regular_calendar
from planets.files.tables.template import Grid, workbook_of
from planets.network.model import Network
from planets.network.validation import is_connectable
from planets.week.calendar import DAY_START, WEEKDAYS, Calendar
from planets.week.horizon import Horizon
from planets.week.hours import ForecastRow
from planets.week.model import OPERATOR, Week

_USUAL = ("source", "p_kw", "q_kvar", "r_ohm", "x_ohm", "max_a", "switch", "normal", "description")


def write_network(network: Network, path: Path | str) -> Path:
    """To an .xlsx workbook; or, if `path` has no ending, to a folder of CSV files. Returns where it went."""
    return _write(network_grids(network), Path(path), columns.NETWORK_TABLES)


def write_week(week: Week, path: Path | str) -> Path:
    """To an .xlsx workbook; or, if `path` has no ending, to a folder of CSV files. Returns where it went."""
    return _write(week_grids(week), Path(path), columns.WEEK_TABLES)


def network_grids(network: Network) -> list[Grid]:
    count = max(map(len, network.profiles.values()), default=0)
    factors: list[list[Cell]] = [
        [k + 1, *(values[k] if k < len(values) else "" for values in network.profiles.values())] for k in range(count)
    ]
    profiles = Grid(columns.PROFILES, ["slot", *network.profiles], factors)
    equipment = [_grid(each, rows) for each in columns.EQUIPMENT_TABLES if (rows := getattr(network, each.name))]
    branches = _grid(columns.BRANCHES, network.branches)
    if is_connectable(network) and (marked := switched_transformers(network)):
        branches = branches.extended([{"transformer": "yes"} if each.id in marked else {} for each in network.branches])
    return [_grid(columns.NODES, network.nodes), branches, profiles, *equipment]


def week_grids(week: Week) -> list[Grid]:
    """The tables of its kind of week."""
    kind: WeekKind = "clock" if week.horizon else "slots"
    timing = _clock_timing(week.horizon) if week.horizon else _timing(week.calendar)
    values = asdict(timing or Timing(timezone=week.calendar.timezone)) | asdict(week.settings)
    unused = () if timing else ("week_start", "slots", "slot_hours")
    settings = [each for each in columns.ALL_SETTINGS.columns if each.only in (None, kind) and each.name not in unused]
    slots: list[list[Cell]] = [[k, s.start, s.end, s.work_cost or ""] for k, s in enumerate(week.calendar.slots, 1)]
    grids = [
        _jobs(week, kind),
        _grid(columns.RESOURCES, week.resources, kind).extended([each.overrides for each in week.resources], sort=True),
        Grid(
            columns.SETTINGS, ["setting", "value"], [[each.name, _cell(values[each.name], each)] for each in settings]
        ),
        _grid(columns.GENERATORS, week.generators),
        Grid(columns.SLOTS, list(columns.SLOTS.by_name), [] if timing else slots),
        Grid(columns.FORECAST, ["time"], [[_when(row, week)] for row in week.forecast]).extended(
            [row.factors for row in week.forecast]
        ),
        Grid(
            columns.PROTECTED,
            ["node", "when", "reason"],
            [[each.node, hours_text(each.when), each.reason] for each in week.protected],
        ),
        _grid(columns.LOG, week.log, duration=_length, time=_moment),
    ]
    return [grid for grid in grids if grid.layout.only in (None, kind)]


def _jobs(week: Week, kind: WeekKind) -> Grid:
    if horizon := week.horizon:
        grid = _grid(
            columns.JOBS,
            week.jobs,
            kind,
            duration=_length,
            recall=_length,
            earliest=lambda minute: _moment(horizon.time(minute)),
            fixed=lambda minute: _moment(horizon.time(minute)),
            due=lambda minute: _due(horizon.time(minute)),
        )
    else:  # there is no slot 0 to write
        grid = _grid(
            columns.JOBS, week.jobs, kind, recall=_length, due=lambda k: k if k > 0 else week.calendar.start(1)
        )
    needs = [{each.id: "" for each in week.resources if each.id != OPERATOR} | dict(job.needs) for job in week.jobs]
    return grid.extended(needs)


def _length(minutes: int) -> str:
    return f"{minutes} min" if minutes % 30 or minutes < 60 else f"{minutes / 60:g} h"


def _moment(moment: datetime) -> Cell:
    """A spreadsheet's cell has no offset, and cannot tell midnight from a date alone."""
    if moment.tzinfo:
        return moment.isoformat(timespec="minutes")
    return f"{moment:%Y-%m-%d %H:%M}" if moment.time() == time() else moment


def _due(moment: datetime) -> Cell:
    return moment.date() - timedelta(days=1) if moment.time() == time() else _moment(moment)


def _when(row: ForecastRow, week: Week) -> Cell:
    if row.day and week.horizon:
        return _moment(week.horizon.time(week.horizon.minute(datetime.combine(row.day, row.at))))
    return f"{'' if row.weekday is None else WEEKDAYS[row.weekday]} {row.at:%H:%M}".strip()


def _clock_timing(horizon: Horizon) -> Timing:
    start = horizon.start.date() if horizon.start.time() == time() else horizon.start
    return Timing(clock=True, week_start=start, days=horizon.days, timezone=horizon.timezone)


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


def _grid(
    layout: Layout, elements: Sequence[object], kind: WeekKind | None = None, **writers: Callable[[Any], Cell]
) -> Grid:
    """A network's rarer columns are left out where they would be empty. `writers` go by column."""
    defaults, filled = layout.defaults, {}
    for column in (each for each in layout.columns if each.only in (None, kind) and not each.read_only):
        write = writers.get(column.name, partial(_cell, column=column))
        # On the clock, a job's earliest of 1 is a minute like any other.
        default = 0 if kind == "clock" and column.name == "earliest" else defaults.get(column.name)
        values = [getattr(element, column.field) for element in elements]
        cells = ["" if value == default else write(value) for value in values]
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
    if column.kind in ("hours", "dates"):
        return hours_text(value) if column.kind == "hours" else "; ".join(map(str, value))
    cell: Cell = "; ".join(value) if column.kind == "list" else value
    return cell


def _write(grids: list[Grid], path: Path, layouts: Sequence[Layout]) -> Path:
    if path.suffix.lower() == ".xlsx":
        return write_files({path: workbook_of(grids)})[0]
    if path.suffix and not path.is_dir():
        raise refusal(path, f"Tables cannot be written as {path.suffix}.", "End the name in .xlsx, or name a folder.")
    empty = [Grid(layout, list(layout.by_name), []) for layout in layouts]
    files = {path / f"{grid.layout.name}.csv": grid for grid in (*empty, *grids)}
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
