"""plan.json, both ways."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, fields, replace
from datetime import date, datetime
from pathlib import Path
from typing import Any, get_args

from planets.errors import InputError
from planets.files.plans.issued_json import issued_events, issued_json, issued_sheets
from planets.files.plans.json_fields import (
    Fields,
    day,
    flag,
    moment,
    named_texts,
    number,
    offset_moment,
    read_object,
    text,
    texts,
    whole,
)
from planets.files.sheets.sheet import key
from planets.network.model import Placement, State
from planets.plan.model import Action, Booking, History, Plan, Score, Step
from planets.plan.timeline import with_sittings
from planets.week.horizon import Horizon
from planets.week.model import Week
from planets.words import listing

SLOT_FORMAT, CLOCK_FORMAT = 1, 2

_STEP_KEYS: dict[str, Callable[[object], object]] = {
    "before_slot": whole,
    "action": text,
    **dict.fromkeys(("switch", "job", "generator", "node", "by", "location", "effect", "reason"), text),
    "serves": texts,
    "time": moment,
    "remote": flag,
    "interrupts": flag,
    "customers_interrupted": whole,
    "max_loading": number,
    "min_v_pu": number,
    "fault_level_ka": number,
    "positions": texts,
}
_SUBJECTS = {"open": "switch", "close": "switch", "trip": "switch", "permit": "job", "release": "job"}


def plan_to_json(plan: Plan) -> str:
    """One line for each job, slot and step, so that a plan is easy to edit and to compare."""
    document = {
        "format": SLOT_FORMAT if plan.slots else CLOCK_FORMAT,
        "status": plan.status,
        "rules": plan.rules if plan.rules > 1 else None,
        **(_score_json(plan.score) if plan.score else {}),
        "bound": plan.bound and _score_json(plan.bound),
        "unbundled": plan.unbundled and _score_json(plan.unbundled),
        "starts_at": plan.starts_at,
        "planned_on": plan.planned_on,
        "notes": list(plan.notes) or None,
        "jobs": _bookings_json(plan.jobs) if plan.slots else _sittings_json(plan),
        "deferred": [{"id": job, "reason": reason} for job, reason in plan.deferred.items()],
        "slots": [{"slot": slot, **_state_json(state)} for slot, state in enumerate(plan.slots, 1)] or None,
        "after_week": plan.after_week and _state_json(plan.after_week),
        "history": plan.history and _history_json(plan.history),
        "steps": None if plan.steps is None else [step_json(step) for step in plan.steps],
        "sheets": issued_json(plan.sheets),
        "events": issued_json(plan.events),
        "inputs": [{"of": name, "values": dict(values)} for name, values in plan.inputs.items()] or None,
    }
    lines = [f'  "{key}": {_laid_out(value)}' for key, value in document.items() if value is not None]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def read_plan(path: Path | str, week: Week) -> Plan:
    """A plan for this week. It needs only `jobs` and `slots`, or on the clock only `steps`. It is not judged here."""
    top = read_object(Path(path), "Give a plan.json, as `planets plan` writes it.")
    _require_format(top, week)
    horizon = week.horizon
    steps = tuple(_step(entry, horizon) for entry in top.parts("steps", required=bool(horizon)))
    bound, history, after_week = top.part("bound"), top.part("history"), top.part("after_week")
    plan = Plan(
        jobs={} if horizon else _bookings(top, week),
        slots=() if horizon else _slots(top, week),
        deferred={job: entry.get("reason", text) or "" for job, entry in _by_id(top.parts("deferred")).items()},
        steps=steps if "steps" in top else None,
        status="optimal" if top.get("status", text) == "optimal" else "feasible",
        score=_score(top),
        bound=_score(bound) if bound else None,
        history=_history(history, week) if history else None,
        after_week=_state(after_week) if after_week else None,
        starts_at=top.get("starts_at", moment),
        notes=top.get("notes", texts) or (),
        planned_on=top.get("planned_on", day),
        rules=top.get("rules", whole) or 1,
        unbundled=_score(unbundled) if (unbundled := top.part("unbundled")) else None,
        sheets=issued_sheets(top),
        events=issued_events(top),
        inputs={entry.need("of", text) or "": entry.need("values", named_texts) or {} for entry in top.parts("inputs")},
    )
    if horizon:
        plan = with_sittings(week, plan)
        plan = replace(plan, notes=(*plan.notes, *_edited_sittings(top, horizon, plan)))
    if top.problems:
        raise InputError(top.problems)
    return plan


def _edited_sittings(top: Fields, horizon: Horizon, plan: Plan) -> Iterator[str]:
    """Whoever moves a job in "jobs" alone must not take the verdict on its old steps for one on the move."""

    def minutes(times: Iterable[datetime | None]) -> list[int | None]:
        return [round(horizon.minute(time)) if time else None for time in times]

    for job, entry in _by_id(top.parts("jobs")).items():
        stated = [sitting.get(name, offset_moment) for sitting in entry.parts("sittings") for name in ("start", "end")]
        found = [time for sitting in plan.sittings.get(job, ()) for time in (sitting.start, sitting.end)]
        if "sittings" in entry and minutes(stated) != minutes(found):
            yield f'The sittings of {job} under "jobs" are not those of its steps. Only the steps count.'


def _require_format(top: Fields, week: Week) -> None:
    wanted = CLOCK_FORMAT if week.horizon else SLOT_FORMAT
    version = top.get("format", whole)
    if version is None and "slots" in top:
        version = SLOT_FORMAT
    if version in (None, wanted):
        return
    if version in (SLOT_FORMAT, CLOCK_FORMAT):
        plan_kind, week_kind = ("in slots", "on the clock") if week.horizon else ("on the clock", "in slots")
        message = f"The plan has format {version}: it is for a week {plan_kind}, but this week is {week_kind}."
        top.complain(message, "Use the week it was made for, or plan again.")
    else:
        top.complain(f"The plan has format {version}, but this version reads formats 1 and 2.", "Upgrade PLANETS.")
    raise InputError(top.problems)


def _laid_out(value: object) -> str:
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(f"    {_one_line(entry)}" for entry in value) + "\n  ]"
    return _one_line(value)


def _one_line(value: object) -> str:
    return json.dumps(value, allow_nan=False, default=_plain)


def _plain(value: Any) -> object:
    return value.isoformat() if isinstance(value, date) else value.item()  # or else a numpy scalar


def _score_json(score: Score) -> dict[str, float]:
    return {name: value for name, value in asdict(score).items() if value is not None}


def _bookings_json(jobs: Mapping[str, Booking]) -> list[dict[str, object]]:
    return [{"id": job, **asdict(booking)} for job, booking in jobs.items()]


def _sittings_json(plan: Plan) -> list[dict[str, object]]:
    return [{"id": job, "sittings": list(map(asdict, sittings))} for job, sittings in plan.sittings.items()]


def _state_json(state: State) -> dict[str, object]:
    running = [asdict(placement) for placement in sorted(state.generators)]
    return {"open": sorted(state.open), **({"generators": running} if running else {})}


def _history_json(history: History) -> dict[str, object]:
    faults = [{"id": job, "from": slot} for job, slot in history.faults_from.items()]
    return {"now": history.now, "jobs": _bookings_json(history.jobs), "faults": faults}


def step_json(step: Step) -> dict[str, object]:
    always = ("interrupts",) if step.action in ("open", "close") else ()
    kept = [each.name for each in fields(step) if each.name in always or getattr(step, each.name) != each.default]
    first = [] if step.before_slot else [name for name in ("time", "by") if name in kept]
    return {name: getattr(step, name) for name in (*first, *kept)}


def _by_id(entries: list[Fields]) -> dict[str, Fields]:
    found: dict[str, Fields] = {}
    for entry in entries:
        if (job := entry.need("id", text)) in found:
            entry.complain(f"job {job} is listed a second time.", "A job runs once: remove one of the two.")
        elif job is not None:
            found[job] = entry
    return found


def _bookings(owner: Fields, week: Week) -> dict[str, Booking]:
    bookings = {}
    for job, entry in _by_id(owner.parts("jobs", required=True)).items():
        start, end = entry.need("start", whole) or 0, entry.get("end", whole)
        duration = week.job_by_id[job].duration if job in week.job_by_id else 1
        bookings[job] = Booking(start, start + duration - 1 if end is None else end)
    return bookings


def _slots(top: Fields, week: Week) -> tuple[State, ...]:
    states: dict[int, State] = {}
    known_problems, numbers = len(top.problems), week.calendar.numbers
    for entry in top.parts("slots", required=True):
        if (slot := entry.need("slot", whole)) is None:
            continue
        if slot in states:
            entry.complain(f"slot {slot} is listed a second time.", "Remove one of the two.")
        elif slot not in numbers:
            entry.complain(f"slot {slot} is not one of the week's {len(numbers)}.", "Use the week it was made for.")
        states[slot] = _state(entry)
    missing = [str(slot) for slot in numbers if slot not in states]
    if missing and len(top.problems) == known_problems:
        top.complain(f'"slots" lacks slot {listing(missing)}.', "List every slot, each with all its open switches.")
    return tuple(states[slot] for slot in sorted(states))


def _state(entry: Fields) -> State:
    running = [
        Placement(unit.need("generator", text) or "", unit.need("node", text) or "")
        for unit in entry.parts("generators")
    ]
    return State(frozenset(entry.need("open", texts) or ()), frozenset(running))


def _score(owner: Fields) -> Score | None:
    energy, weighted, cost = (owner.get(key, number) for key in ("unserved_kwh", "weighted_kwh", "cost"))
    if energy is None or cost is None:
        return None
    weighted = energy if weighted is None else weighted
    minutes = owner.get("customer_minutes", number)
    return Score(unserved_kwh=energy, weighted_kwh=weighted, cost=cost, customer_minutes=minutes)


def _history(entry: Fields, week: Week) -> History:
    faults = {job: fault.need("from", whole) or 0 for job, fault in _by_id(entry.parts("faults")).items()}
    return History(entry.need("now", whole) or 0, _bookings(entry, week), faults)


def _step(entry: Fields, horizon: Horizon | None) -> Step:
    """An action of another name is kept as it is written."""
    action = key(str(entry.values.get("action")))
    needed = ("time" if horizon else "before_slot", "action", _SUBJECTS.get(action))
    readers = (_STEP_KEYS | {"time": offset_moment}) if horizon else _STEP_KEYS
    values: dict[str, Any] = {"before_slot": 0, "action": ""}
    for name, reader in readers.items():
        if (value := (entry.need if name in needed else entry.get)(name, reader)) is not None:
            values[name] = value
    if action in get_args(Action):  # an "Open" that was taken for paperwork would escape every check
        values["action"] = action
    step = Step(**values)
    if horizon and step.time and step.time.tzinfo:  # keep the offset only where it tells two hours apart
        return replace(step, time=horizon.time(horizon.minute(step.time)))
    return step
