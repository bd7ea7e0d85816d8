"""The plotly figures of the Gantt chart, and beneath it the use of resources and the customers off supply.

They hold only bars and marks. static/gantt.js adds the labels, so that each row is as tall as its text, and the axis.
Along x, a date is the week's start plus the time that has really passed, so a bar is true across a clock change.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import groupby

from planets.report import wording
from planets.report.digest import Digest
from planets.report.digest.scale import Scale, hull
from planets.report.gantt import Bar, Kind, Row
from planets.report.page.figures import AMBER, BLUE, GREY, INK, MUTED, RED, Json, hover, literal

_MINUTE_MS = 60_000
_STRIP = 0.8  # of a row, for the highest value


@dataclass(frozen=True, slots=True)
class BarStyle:
    label: str
    fill: str
    outline: str
    pattern: str = ""
    thickness: float = 0.52  # of a row
    drop: float = 0.0  # below the middle of the row


BARS: dict[Kind, BarStyle] = {  # from back to front
    "previous plan": BarStyle("previous plan", "#e6e9ed", MUTED, thickness=0.8),
    "left out": BarStyle("left out", "rgba(255,255,255,0.4)", RED, thickness=0.3),
    "isolated": BarStyle("isolated", "#cfe2f3", "#8fb8dc", thickness=0.26),
    "isolated, waiting": BarStyle("out on a fault", "white", RED, "."),
    "driving": BarStyle("driving", MUTED, MUTED, thickness=0.12),
    "switching": BarStyle("switching", AMBER, AMBER, thickness=0.36),
    "done": BarStyle("done", GREY, MUTED),
    "planned": BarStyle("work", BLUE, "#14507f"),
    "off supply": BarStyle("off supply", RED, RED, thickness=0.09, drop=0.39),
    "late": BarStyle("late", "#e3b3d0", INK, "/"),
    "fault": BarStyle("repair", "#ff9d8a", RED, "x"),
}


def gantt_figure(digest: Digest, view: str, rows: Sequence[Row]) -> Json:
    bars = defaultdict(list)
    for k, row in enumerate(rows):
        for bar in row.bars:
            bars[bar.kind].append((k, bar))
    traces = [_bar_trace(digest.scale, kind, bars[kind], named=view == "crew") for kind in BARS if kind in bars]
    if view == "job":
        row_of = {row.name: k for k, row in enumerate(rows)}
        traces += [*_arrows(digest, row_of), *_due_marks(digest, row_of)]
    return {"data": traces, "rows": [_row(digest.scale, row) for row in rows]}


def usage_figure(digest: Digest) -> Json:
    """A strip for each resource, with its capacity as a line, and one for those who are cut off."""
    strips: list[tuple[str, Sequence[range], Sequence[float], Sequence[float]]]
    strips = [(use.resource.id, use.times, use.used, use.capacity) for use in digest.resources]
    counted = digest.counts_customers
    off = [(each.times, each.customers_off if counted else each.load_points_off) for each in digest.states]
    if digest.on_clock:
        off = [(hull(times for times, _ in run), value) for value, run in groupby(off, key=lambda pair: pair[1])]
    name = "customers off" if counted else "load points off"
    strips.append((name, [times for times, _ in off], [value for _, value in off], ()))

    traces, rows = [], []
    for row, (name, times, used, capacity) in enumerate(strips):
        traces += _strip(digest.scale, row, name, times, used, capacity)
        limit = f" of {wording.figure(max(capacity))}" if capacity else ""
        rows.append({"name": name, "text": f"peak {wording.figure(max(used))}{limit}"})
    return {"data": traces, "rows": rows}


def _row(scale: Scale, row: Row) -> Json:
    times = hull(bar.times for bar in row.bars)
    return {"name": row.name, "text": row.text, "job": row.job, "extent": scale.elapsed(times) if times else None}


def _x(scale: Scale, minutes: float) -> str:
    return (scale.week.calendar.start(1) + timedelta(minutes=minutes)).isoformat()


def _bar_trace(scale: Scale, kind: Kind, bars: list[tuple[int, Bar]], named: bool) -> Json:
    style = BARS[kind]
    times = [scale.elapsed(bar.times) for _, bar in bars]
    pattern = {"shape": style.pattern, "size": 6, "solidity": 0.25, "fgcolor": style.outline, "bgcolor": style.fill}
    names = {"text": [literal(bar.job) for _, bar in bars], "textposition": "inside", "insidetextanchor": "middle"}
    return {
        "type": "bar",
        "name": kind,
        "orientation": "h",
        "y": [row + style.drop for row, _ in bars],
        "base": [_x(scale, start) for start, _ in times],
        "x": [(end - start) * _MINUTE_MS for start, end in times],
        "width": 0.72 if named else style.thickness,
        "marker": {"color": style.fill, "line": {"color": style.outline, "width": 1}, "pattern": pattern},
        "hovertext": [hover(*bar.note) for _, bar in bars],
        "hoverinfo": "text",
        "customdata": [bar.job for _, bar in bars],
        **({**names, "textangle": 0} if named else {}),
    }


def _arrows(digest: Digest, row_of: dict[str, int]) -> Iterator[Json]:
    """From the end of each job along its row, then down or up to the start of the job that waits for it."""
    scale = digest.scale
    points: dict[bool, list[tuple[str | None, float | None, int]]] = defaultdict(list)
    for rule in digest.case.precedences:
        first, then = digest.job_by_id[rule.first].sittings, digest.job_by_id[rule.then].sittings
        if first and then and first[-1].stop <= then[0].start:
            end, start = _x(scale, scale.elapsed(first[-1])[1]), _x(scale, scale.elapsed(then[0])[0])
            upper, lower = row_of[rule.first], row_of[rule.then]
            points[rule.stated] += [(end, upper, 0), (start, upper, 0), (start, lower - 0.42, 8), (None, None, 0)]
    for stated, path in points.items():
        x, y, sizes = zip(*path, strict=True)
        yield {
            "type": "scatter",
            "name": "after" if stated else "upstream first",
            "mode": "lines+markers",
            "x": x,
            "y": y,
            "line": {"color": MUTED, "width": 1, "dash": "solid" if stated else "2px,2px"},
            "marker": {"symbol": "triangle-down", "size": sizes, "color": MUTED, "opacity": 1, "line": {"width": 0}},
            "hoverinfo": "skip",
        }


def _due_marks(digest: Digest, row_of: dict[str, int]) -> Iterator[Json]:
    scale = digest.scale
    dated = [(facts.job, facts.deadline, facts.due) for facts in digest.jobs if facts.deadline is not None]
    for name, soft in (("due", False), ("soft due", True)):
        if marks := [(job, deadline, due) for job, deadline, due in dated if due and job.soft_due == soft]:
            yield {
                "type": "scatter",
                "name": name,
                "mode": "markers",
                "x": [_x(scale, max(scale.elapsed(range(deadline))[1], 0)) for _, deadline, _ in marks],
                "y": [row_of[job.id] for job, _, _ in marks],
                "marker": {"symbol": "diamond", "size": 8, "color": "white" if soft else INK, "line": _pen(INK)},
                "cliponaxis": False,
                "hovertext": [hover(f"{job.id}: {name} {wording.when(due)}") for job, _, due in marks],
                "hoverinfo": "text",
            }


def _strip(
    scale: Scale, row: int, name: str, times: Sequence[range], used: Sequence[float], capacity: Sequence[float]
) -> list[Json]:
    floor, unit = row + _STRIP / 2, -_STRIP / (max(*used, *capacity, 0) or 1)  # rows count downwards
    limits = [f" of {wording.figure(most)}" for most in capacity] or [""] * len(used)
    extents = [scale.elapsed(each) for each in times]
    drawn = [k for k, value in enumerate(used) if value or not scale.on_clock]
    bars = {
        "type": "bar",
        "x": [_x(scale, extents[k][0]) for k in drawn],
        "offset": 0,
        "width": [(extents[k][1] - extents[k][0]) * _MINUTE_MS for k in drawn],
        "base": floor,
        "y": [used[k] * unit for k in drawn],
        "marker": {"color": "#8fb8dc" if capacity else "#cf8582", "line": _pen("white", 0 if scale.on_clock else 1.2)},
        "hovertext": [hover(f"{name}: {wording.figure(used[k])}{limits[k]}", scale.span(times[k])) for k in drawn],
        "hoverinfo": "text",
    }
    line = {
        "type": "scatter",
        "name": "capacity",
        "mode": "lines",
        "x": [_x(scale, minutes) for extent in extents for minutes in extent],
        "y": [floor + most * unit for most in capacity for _ in range(2)],
        "line": {**_pen(INK, 1), "shape": "hv"},
        "hoverinfo": "skip",
    }
    return [bars, line] if capacity else [bars]


def _pen(colour: str, width: float = 1.2) -> Json:
    return {"color": colour, "width": width}
