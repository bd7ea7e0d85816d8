"""A plan as pandas tables. Each has the same columns and types for both kinds of week, with rows or without."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime

import pandas as pd

from planets.plan.outages import Cut
from planets.report.digest import Digest
from planets.report.sheets.rows import sheet_rows
from planets.sheets.model import Notice

_TEXT, _WHOLE, _NUMBER, _TIME, _FLAG = "string", "Int64", "float64", "datetime64[ns]", "bool"
_SCHEDULE = {
    **dict.fromkeys(("job", "description", "place", "status"), _TEXT),
    "priority": _WHOLE,
    "fault": _FLAG,
    **dict.fromkeys(("start", "end", "due"), _TIME),
    **dict.fromkeys(("start_slot", "end_slot", "sittings"), _WHOLE),
    "hours": _NUMBER,
    "late": _FLAG,
    "sheets": _TEXT,
    "customers_off": _WHOLE,
    "reason": _TEXT,
}
_STEPS = {
    **dict.fromkeys(("number", "sheet", "sheet_step", "before_slot"), _WHOLE),
    "time": _TIME,
    **dict.fromkeys(("by", "action", "switch", "job", "generator", "node"), _TEXT),
    **dict.fromkeys(("serves", "positions", "location", "instruction", "effect"), _TEXT),
    "interrupts": _FLAG,
    **dict.fromkeys(("max_loading", "min_v_pu", "fault_level_ka"), _NUMBER),
}
_OUTAGES = {
    **dict.fromkeys(("sheet", "revision"), _WHOLE),
    "jobs": _TEXT,
    **dict.fromkeys(("start", "end", "off_from", "off_until"), _TIME),
    **dict.fromkeys(("steps", "load_points", "customers", "life_support"), _WHOLE),
    **dict.fromkeys(("customer_minutes", "unserved_kwh"), _NUMBER),
}

_Record = Mapping[str, object]


def frames(digest: Digest) -> dict[str, pd.DataFrame]:
    return {
        "schedule": _frame(_schedule(digest), _SCHEDULE),
        "steps": _frame(_steps(digest), _STEPS),
        "outages": _frame(_outages(digest), _OUTAGES),
    }


def _frame(records: Iterable[_Record], types: Mapping[str, str]) -> pd.DataFrame:
    rows = list(records)
    return pd.DataFrame(
        {name: pd.Series([_cell(row[name]) for row in rows], dtype=dtype) for name, dtype in types.items()}
    )


def _cell(value: object) -> object:
    """Times are those on the wall, and lists are joined as in the input tables."""
    if isinstance(value, datetime):
        return value.replace(tzinfo=None)
    return "; ".join(map(str, value)) if isinstance(value, tuple | list) else value


def _schedule(digest: Digest) -> Iterator[_Record]:
    for facts in digest.jobs:
        job, slots = facts.job, None if digest.on_clock else facts.booking
        yield {
            "job": job.id,
            "description": job.description,
            "place": job.places,
            "status": "planned" if facts.booking else "left out",
            "priority": job.priority,
            "fault": job.fault,
            "start": facts.start,
            "end": facts.end,
            "due": facts.due,
            "start_slot": slots and slots.start,
            "end_slot": slots and slots.end,
            "sittings": len(records := _events(digest, job.id)),
            "hours": sum(digest.case.week.calendar.hours_between(*times) for times in records),
            "late": bool(facts.late),
            "sheets": [sheet.number for sheet in digest.documents.sheets if job.id in sheet.jobs],
            "customers_off": facts.customers,
            "reason": facts.left_out,
        }


def _events(digest: Digest, job: str) -> list[tuple[datetime, datetime]]:
    own = (event.record for event in digest.documents.events if event.sittings and event.record.job == job)
    return [(record.start, record.end) for record in own]


def _steps(digest: Digest) -> Iterator[_Record]:
    rows = (
        row for sheet in digest.documents.sheets for row in sheet_rows(digest.case.network, sheet, digest.new_steps)
    )
    for row in sorted(rows, key=lambda row: row.in_plan):
        yield {
            **{name: getattr(row.step, name) for name in _STEPS if hasattr(row.step, name)},
            "number": row.in_plan,
            "sheet": row.sheet,
            "sheet_step": row.number,
            "before_slot": None if digest.on_clock else row.step.before_slot,
            "by": row.who,
            "location": row.location,
            "instruction": row.instruction,
        }


def _outages(digest: Digest) -> Iterator[_Record]:
    cuts = _cuts_by_sheet(digest)
    for sheet in digest.documents.sheets:
        nodes = [digest.case.network.node(node) for node in {notice.node for notice in sheet.notices}]
        ends = [notice.end.replace(tzinfo=None) for notice in sheet.notices if notice.end]
        yield {
            "sheet": sheet.number,
            "revision": sheet.revision,
            "jobs": sheet.jobs,
            "start": sheet.start,
            "end": sheet.end,
            "off_from": min((notice.start.replace(tzinfo=None) for notice in sheet.notices), default=None),
            "off_until": max(ends, default=None) if len(ends) == len(sheet.notices) else None,
            "steps": len(sheet.lines),
            "load_points": len(nodes),
            "customers": sum(node.customers for node in nodes),
            "life_support": sum(node.life_support for node in nodes),
            "customer_minutes": sum(cut.customer_minutes for cut in cuts[sheet.number]),
            "unserved_kwh": sum(cut.unserved_kwh for cut in cuts[sheet.number]),
        }


def _cuts_by_sheet(digest: Digest) -> defaultdict[int, list[Cut]]:
    """Each counts once: for the last sheet to begin, of those that have its load points off at the time."""
    starts = {sheet.number: sheet.start.replace(tzinfo=None) for sheet in digest.documents.sheets}
    notices: defaultdict[str, list[Notice]] = defaultdict(list)
    for notice in digest.documents.notices:
        notices[notice.node].append(notice)
    found: defaultdict[int, list[Cut]] = defaultdict(list)
    for cut in digest.outages.cuts:
        start = cut.start.replace(tzinfo=None)
        begun = (each for each in notices[cut.nodes[0]] if each.start.replace(tzinfo=None) <= start)
        if last := max(begun, key=lambda each: each.start.replace(tzinfo=None), default=None):
            found[max(last.sheets, key=lambda number: (starts[number] <= start, starts[number]))].append(cut)
    return found
