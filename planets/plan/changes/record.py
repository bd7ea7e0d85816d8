"""A record of the inputs that a plan was made from, so that a replan can say how today's differ.

The week's rows are kept in words. The network is too large for that: it gets a short hash for each row and column.
Values that are the default are left out, so a later version with more columns finds no difference.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from datetime import datetime
from hashlib import blake2s
from typing import Any

from planets.plan.case import Case
from planets.plan.model import Inputs
from planets.week.calendar import WEEKDAYS
from planets.week.hours import Shift, Span
from planets.week.model import Job, Week

ROWS = "(rows)"  # the hashes of a table's rows, one after the other
_DIGITS = 6  # of each
_COLUMNS = {"places": "place", "from_node": "from", "to_node": "to", "normally_open": "normal", "overrides": "by slot"}


def record_inputs(case: Case) -> Inputs:
    network, week = case.network, case.week
    equipment = ("line_codes", "phase_loads", "regulators", "capacitors")
    record = {
        "calendar": _calendar(week),
        "settings": _row(week.settings),
        **{f"job {job.id}": _job(week, job) for job in week.jobs},
        **{f"resource {resource.id}": _row(resource) for resource in week.resources},
        **{f"generator {unit.id}": _row(unit) for unit in week.generators},
        "protected": {
            node: "; ".join(in_words(rule.when) for rule in week.protected if rule.node == node)
            for node in sorted({rule.node for rule in week.protected})
        },
        "log": {in_words([e.action, e.switch or e.job, e.minutes or "", "at", e.time], " "): "yes" for e in week.log},
        "nodes": _table(network.nodes),
        "branches": _table(network.branches),
        "profiles": {name: _hash(in_words(factors)) for name, factors in network.profiles.items()},
        "forecast": {
            name: _hash(*(in_words([row.day, row.weekday, row.at, row.factors.get(name)]) for row in week.forecast))
            for name in sorted({name for row in week.forecast for name in row.factors})
        },
        "equipment": {kind: _hash(*map(repr, rows)) for kind in equipment if (rows := getattr(network, kind))},
    }
    return {name: values for name, values in record.items() if values}


def row_hashes(table: Mapping[str, str]) -> list[str]:
    joined = table.get(ROWS, "")
    return [joined[k : k + _DIGITS] for k in range(0, len(joined), _DIGITS)]


def _calendar(week: Week) -> dict[str, str]:
    if week.horizon:
        return {"week_start": in_words(week.horizon.start), "days": str(week.horizon.days), **_zone(week)}
    slots = enumerate(week.calendar.slots, 1)
    spans = {
        f"slot {k}": in_words([Span(s.start, s.end), f"at {s.work_cost:g}" if s.work_cost else ""], " ")
        for k, s in slots
    }
    return spans | _zone(week)


def _zone(week: Week) -> dict[str, str]:
    return {"timezone": week.calendar.timezone} if week.calendar.timezone else {}


def _job(week: Week, job: Job) -> dict[str, str]:
    row = _row(job)
    if week.horizon:
        times = {"earliest": job.earliest if job.earliest > 0 else None, "due": job.due, "fixed": job.fixed}
        row.pop("earliest", None)
        row |= {column: in_words(week.horizon.time(minute)) for column, minute in times.items() if minute is not None}
        row["duration"] += " min"
    return row


def _row(entry: Any) -> dict[str, str]:
    values = ((field, getattr(entry, field.name)) for field in fields(entry) if field.compare)
    return {
        _COLUMNS.get(f.name, f.name): text for f, value in values if value != f.default and (text := in_words(value))
    }


def _table(rows: Sequence[Any]) -> dict[str, str]:
    """The hashes of the columns do not depend on the order of the rows."""
    cells = [_row(row) for row in rows]
    columns: dict[str, list[str]] = {}
    for row in sorted(cells, key=lambda row: row.get("id", "")):
        for column, text in row.items():
            columns.setdefault(column, []).append(f"{row.get('id')}={text}")
    marks = "".join(_hash(repr(row))[:_DIGITS] for row in cells)
    return {column: _hash(*texts) for column, texts in columns.items()} | {ROWS: marks}


def _hash(*texts: str) -> str:
    return blake2s("\n".join(texts).encode(errors="replace"), digest_size=6).hexdigest()


def in_words(value: Any, between: str = "; ") -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:.9g}"
    if isinstance(value, Shift):
        return f"{','.join(WEEKDAYS[day] for day in value.weekdays)} {value.start:%H:%M}-{value.end:%H:%M}"
    if isinstance(value, Span):
        return f"{in_words(value.start)} to {in_words(value.end)}"
    if isinstance(value, Mapping):
        return between.join(f"{name}: {in_words(entry)}" for name, entry in sorted(value.items()))
    if isinstance(value, Iterable):
        return between.join(filter(None, map(in_words, value)))
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    return "" if value is None else str(value)
