"""The Gantt chart on real dates, and beneath it the use of resources and the customers off supply."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

from planets.plan.model import Booking
from planets.plan.outages import load_points
from planets.report import wording
from planets.report.digest import Digest
from planets.report.digest.jobs import JobFacts
from planets.report.page.figures import (
    AMBER,
    BASE_LAYOUT,
    BLUE,
    GREY,
    INK,
    MUTED,
    RED,
    RULE,
    Json,
    hover,
    literal,
    text_width,
)
from planets.week.calendar import Calendar

_SIDES = {"l": 220, "r": 12, "autoexpand": False}  # fixed, so that the two charts and the page's cursor line up
_LABEL_PIXELS = 200


@dataclass(frozen=True, slots=True)
class BarStyle:
    fill: str
    outline: str
    pattern: str = ""
    thickness: float = 0.58


BARS = {  # from back to front
    "previous plan": BarStyle("#e6e9ed", MUTED, thickness=0.88),
    "left out": BarStyle("rgba(255,255,255,0.4)", RED, thickness=0.3),
    "isolated, waiting": BarStyle("white", RED, "."),
    "done": BarStyle(GREY, MUTED),
    "planned": BarStyle(BLUE, BLUE),
    "late": BarStyle(AMBER, INK, "/"),
    "fault": BarStyle("#ff9d8a", RED, "x"),
}


@dataclass(frozen=True, slots=True)
class _Bar:
    kind: str
    slots: range
    hover: str


def gantt_rows(digest: Digest) -> list[str]:
    """The jobs from top to bottom. Those that a replan cancelled come last, to show their old bars."""
    changed = digest.changes.jobs if digest.changes else ()
    return [*digest.job_by_id, *(each.job for each in changed if each.before and each.job not in digest.job_by_id)]


def gantt_figure(digest: Digest, rows: Sequence[str], row_pixels: int) -> Json:
    calendar = digest.case.week.calendar
    row_of = {job: row for row, job in enumerate(rows)}
    bars = defaultdict(list)
    for job, bar in _bars(digest):
        if job in row_of:
            bars[bar.kind].append((row_of[job], bar))
    traces = [_bar_trace(calendar, kind, bars[kind]) for kind in BARS if kind in bars]
    traces += [*_arrows(digest, row_of), *_due_marks(digest, row_of)]
    count = max(len(rows), 1)
    labels = {"tickvals": list(row_of.values()), "ticktext": [_label(digest, job) for job in rows]}
    layout = {
        **BASE_LAYOUT,
        "height": count * row_pixels + 30,
        "margin": {**_SIDES, "t": 26, "b": 4},
        "barmode": "overlay",
        "xaxis": {**_time_axis(digest), "side": "top"},
        "yaxis": {"range": [count - 0.5, -0.5], "fixedrange": True, "zeroline": False, "showgrid": False, **labels},
        "shapes": list(_backdrop(digest)),
    }
    return {"data": traces, "layout": layout}


def usage_figure(digest: Digest) -> Json:
    """A strip for each resource, with its capacity as a line, and one for those who are cut off."""
    calendar, points = digest.case.week.calendar, load_points(digest.case.network)
    strips: list[tuple[str, Sequence[float], Sequence[float]]]
    strips = [(use.resource.id, use.used, use.capacity) for use in digest.resources]
    if digest.counts_customers:
        strips.append(("customers off", [slot.customers_off for slot in digest.slots], ()))
    else:
        strips.append(("load points off", [int((slot.dead & points).sum()) for slot in digest.slots], ()))

    traces, labels = [], []
    for row, (name, used, capacity) in enumerate(strips):
        traces += _strip(calendar, len(strips) - 1 - row, name, used, capacity)
        limit = f" of {wording.figure(max(capacity))}" if capacity else ""
        labels.append(f"{literal(name, 115)}, peak {wording.figure(max(used))}{limit} ")
    ticks = {"tickvals": [row + 0.4 for row in reversed(range(len(strips)))], "ticktext": labels}
    layout = {
        **BASE_LAYOUT,
        "height": len(strips) * (36 if len(strips) <= 5 else 22) + 30,
        "margin": {**_SIDES, "t": 4, "b": 26},
        "barmode": "overlay",
        "xaxis": _time_axis(digest),
        "yaxis": {"range": [0, len(strips)], "fixedrange": True, "zeroline": False, "showgrid": False, **ticks},
        "shapes": list(_backdrop(digest)),
    }
    return {"data": traces, "layout": layout}


def time_range(digest: Digest) -> tuple[datetime, datetime]:
    """The week, and one slot more where work outlasts it."""
    calendar = digest.case.week.calendar
    return calendar.start(1), calendar.end(len(calendar) + any(facts.outlasts_week for facts in digest.jobs))


def _label(digest: Digest, job: str) -> str:
    facts = digest.job_by_id.get(job)
    description = f"{'' if facts.booking else 'LEFT OUT '}{facts.job.description}" if facts else "CANCELLED"
    room = _LABEL_PIXELS - text_width(f"  {job} ")
    return f"{literal(description, room) if room > 30 else ''}  <b>{literal(job, _LABEL_PIXELS - 20)}</b> "


def _slots(booking: Booking) -> range:
    return range(max(booking.start, 1), max(booking.end, 1) + 1)


def _bars(digest: Digest) -> Iterator[tuple[str, _Bar]]:
    for change in digest.changes.jobs if digest.changes else ():
        if change.before:
            yield change.job, _Bar("previous plan", _slots(change.before), hover(wording.job_change(digest, change)))
    for facts in digest.jobs:
        yield from ((facts.job.id, bar) for bar in _job_bars(digest, facts) if bar.slots)


def _job_bars(digest: Digest, facts: JobFacts) -> Iterator[_Bar]:
    job, booking, calendar = facts.job, facts.booking, digest.case.week.calendar
    dates = wording.span(calendar, _slots(booking)) if booking else ""
    said = hover(job.id, job.description, dates, f"Priority {job.priority}. {wording.remarks(facts)}")
    if booking is None:
        first = min(max(job.fixed or job.earliest, digest.plan.now), len(calendar))
        last = first + job.duration - 1 if job.fixed else job.due or len(calendar)
        yield _Bar("left out", range(first, min(max(first, last), len(calendar)) + 1), said)
        return
    if job.fault and facts.isolated.start < booking.start:  # it ends behind the repair's bar, to span any gap
        yield _Bar("isolated, waiting", range(facts.isolated.start, booking.start + 1), said)
    kind = "fault" if job.fault else "late" if facts.late_slots else "planned"
    yield _Bar("done" if booking.end < digest.plan.now else kind, _slots(booking), said)


def _milliseconds(start: datetime, end: datetime) -> float:
    return (end - start) / timedelta(milliseconds=1)


def _bar_trace(calendar: Calendar, kind: str, bars: list[tuple[int, _Bar]]) -> Json:
    style = BARS[kind]
    times = [(calendar.start(bar.slots[0]), calendar.end(bar.slots[-1])) for _, bar in bars]
    pattern = {"shape": style.pattern, "size": 6, "solidity": 0.25, "fgcolor": style.outline, "bgcolor": style.fill}
    return {
        "type": "bar",
        "name": kind,
        "orientation": "h",
        "y": [row for row, _ in bars],
        "base": [start.isoformat() for start, _ in times],
        "x": [_milliseconds(start, end) for start, end in times],
        "width": style.thickness,
        "marker": {"color": style.fill, "line": {"color": style.outline, "width": 1}, "pattern": pattern},
        "hovertext": [bar.hover for _, bar in bars],
        "hoverinfo": "text",
    }


def _arrows(digest: Digest, row_of: dict[str, int]) -> Iterator[Json]:
    """From the end of each job along its row, then down or up to the start of the job that waits for it."""
    points: dict[bool, list[tuple[str | None, float | None, int]]] = defaultdict(list)
    for rule in digest.case.precedences:
        end, start = digest.job_by_id[rule.first].end, digest.job_by_id[rule.then].start
        if end and start and end <= start and rule.first in row_of and rule.then in row_of:
            upper, lower = row_of[rule.first], row_of[rule.then]
            corner = [(end.isoformat(), upper, 0), (start.isoformat(), upper, 0)]
            points[rule.stated] += [*corner, (start.isoformat(), lower - 0.42, 8), (None, None, 0)]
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
    first, last = time_range(digest)
    dated = [(facts.job, facts.due) for facts in digest.jobs if facts.due and facts.job.id in row_of]
    for name, soft in (("due", False), ("soft due", True)):
        if marks := [(job, due) for job, due in dated if job.soft_due == soft and due <= last]:
            yield {
                "type": "scatter",
                "name": name,
                "mode": "markers",
                "x": [max(due, first).isoformat() for _, due in marks],
                "y": [row_of[job.id] for job, _ in marks],
                "marker": {"symbol": "diamond", "size": 8, "color": "white" if soft else INK, "line": _pen(INK)},
                "cliponaxis": False,
                "hovertext": [hover(f"{job.id}: {name} {wording.when(due)}") for job, due in marks],
                "hoverinfo": "text",
            }


def _strip(calendar: Calendar, floor: int, name: str, used: Sequence[float], capacity: Sequence[float]) -> list[Json]:
    scale = 0.8 / (max(*used, *capacity, 0) or 1)
    limits = [f" of {wording.figure(most)}" for most in capacity] or [""] * len(used)
    bars = {
        "type": "bar",
        "x": [slot.start.isoformat() for slot in calendar.slots],
        "offset": 0,
        "width": [_milliseconds(slot.start, slot.end) for slot in calendar.slots],
        "base": floor,
        "y": [value * scale for value in used],
        "marker": {"color": "#8fb8dc" if capacity else GREY, "line": _pen("white")},
        "hovertext": [
            hover(f"{name}: {wording.figure(value)}{limit}", calendar.label(slot))
            for slot, value, limit in zip(calendar.numbers, used, limits, strict=True)
        ],
        "hoverinfo": "text",
    }
    line = {
        "type": "scatter",
        "mode": "lines",
        "x": [moment.isoformat() for slot in calendar.slots for moment in (slot.start, slot.end)],
        "y": [floor + most * scale for most in capacity for _ in range(2)],
        "line": {**_pen(INK), "shape": "hv"},
        "hoverinfo": "skip",
    }
    return [bars, line] if capacity else [bars]


def _pen(colour: str) -> Json:
    return {"color": colour, "width": 1.2}


def _time_axis(digest: Digest) -> Json:
    first, last = time_range(digest)
    days = (last - first) / timedelta(days=1)
    ticks: Json = {"tickformat": "%a %H:%M"}
    if days > 1.5:
        ticks = {"tickformat": "%a %-d", "ticklabelmode": "period", "dtick": 86_400_000 * (1 + days // 9)}
    limits = [first.isoformat(), last.isoformat()]
    return {"type": "date", "range": limits, "fixedrange": True, "gridcolor": RULE, "tickangle": 0, **ticks}


def _backdrop(digest: Digest) -> Iterator[Json]:
    """The gaps between slots, and the moment from which a replan starts."""
    calendar = digest.case.week.calendar
    tall = {"yref": "paper", "y0": 0, "y1": 1}
    for slot, following in pairwise(calendar.slots):
        if slot.end < following.start:
            gap = {"x0": slot.end.isoformat(), "x1": following.start.isoformat()}
            yield {"type": "rect", "layer": "below", "fillcolor": "#f1f3f6", "line": {"width": 0}, **gap, **tall}
    if digest.plan.history:
        now = calendar.start(digest.plan.now).isoformat()
        yield {"type": "line", "x0": now, "x1": now, "line": {"color": RED, "width": 1.5, "dash": "dash"}, **tall}
