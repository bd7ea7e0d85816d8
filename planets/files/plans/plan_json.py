"""plan.json, both ways."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, fields
from datetime import datetime
from pathlib import Path
from typing import Any, get_args

from planets.errors import InputError
from planets.files.plans.json_fields import Fields, flag, moment, number, read_object, text, texts, whole
from planets.files.sheets.sheet import key
from planets.network.model import Placement, State
from planets.plan.model import Action, Booking, History, Plan, Score, Step
from planets.week.model import Week
from planets.words import listing

FORMAT = 1

_STEP_KEYS: dict[str, Callable[[object], object]] = {
    "before_slot": whole,
    "action": text,
    **dict.fromkeys(("switch", "job", "generator", "node", "location", "effect", "reason"), text),
    "serves": texts,
    "time": moment,
    "remote": flag,
    "interrupts": flag,
    "customers_interrupted": whole,
    "max_loading": number,
    "min_v_pu": number,
}
_SUBJECTS = {"open": "switch", "close": "switch", "permit": "job", "release": "job"}


def plan_to_json(plan: Plan) -> str:
    """One line for each job, slot and step, so that a plan is easy to edit and to compare."""
    document = {
        "format": FORMAT,
        "status": plan.status,
        **(_score_json(plan.score) if plan.score else {}),
        "bound": plan.bound and _score_json(plan.bound),
        "starts_at": plan.starts_at,
        "notes": list(plan.notes) or None,
        "jobs": _bookings_json(plan.jobs),
        "deferred": [{"id": job, "reason": reason} for job, reason in plan.deferred.items()],
        "slots": [{"slot": slot, **_state_json(state)} for slot, state in enumerate(plan.slots, 1)],
        "after_week": plan.after_week and _state_json(plan.after_week),
        "history": plan.history and _history_json(plan.history),
        "steps": None if plan.steps is None else [step_json(step) for step in plan.steps],
    }
    lines = [f'  "{key}": {_laid_out(value)}' for key, value in document.items() if value is not None]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def read_plan(path: Path | str, week: Week) -> Plan:
    """A plan for this week. It needs only `jobs` and `slots`, and is not judged here."""
    top = read_object(Path(path), "Give a plan.json, as `planets plan` writes it.")
    if (version := top.get("format", whole)) not in (None, FORMAT):
        top.complain(f"The plan has format {version}, but this version reads format {FORMAT}.", "Upgrade PLANETS.")
        raise InputError(top.problems)
    bound, history, after_week = top.part("bound"), top.part("history"), top.part("after_week")
    plan = Plan(
        jobs=_bookings(top, week),
        slots=_slots(top, week),
        deferred={job: entry.get("reason", text) or "" for job, entry in _by_id(top.parts("deferred")).items()},
        steps=tuple(map(_step, top.parts("steps"))) if "steps" in top else None,
        status="optimal" if top.get("status", text) == "optimal" else "feasible",
        score=_score(top),
        bound=_score(bound) if bound else None,
        history=_history(history, week) if history else None,
        after_week=_state(after_week) if after_week else None,
        starts_at=top.get("starts_at", moment),
        notes=top.get("notes", texts) or (),
    )
    if top.problems:
        raise InputError(top.problems)
    return plan


def _laid_out(value: object) -> str:
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(f"    {_one_line(entry)}" for entry in value) + "\n  ]"
    return _one_line(value)


def _one_line(value: object) -> str:
    return json.dumps(value, allow_nan=False, default=_plain)


def _plain(value: Any) -> object:
    return value.isoformat() if isinstance(value, datetime) else value.item()  # or else a numpy scalar


def _score_json(score: Score) -> dict[str, float]:
    return {name: value for name, value in asdict(score).items() if value is not None}


def _bookings_json(jobs: Mapping[str, Booking]) -> list[dict[str, object]]:
    return [{"id": job, **asdict(booking)} for job, booking in jobs.items()]


def _state_json(state: State) -> dict[str, object]:
    running = [asdict(placement) for placement in sorted(state.generators)]
    return {"open": sorted(state.open), **({"generators": running} if running else {})}


def _history_json(history: History) -> dict[str, object]:
    faults = [{"id": job, "from": slot} for job, slot in history.faults_from.items()]
    return {"now": history.now, "jobs": _bookings_json(history.jobs), "faults": faults}


def step_json(step: Step) -> dict[str, object]:
    always = ("before_slot", "interrupts") if step.action in ("open", "close") else ("before_slot",)
    kept = [each.name for each in fields(step) if each.name in always or getattr(step, each.name) != each.default]
    return {name: getattr(step, name) for name in kept}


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
    return Score(unserved_kwh=energy, weighted_kwh=energy if weighted is None else weighted, cost=cost)


def _history(entry: Fields, week: Week) -> History:
    faults = {job: fault.need("from", whole) or 0 for job, fault in _by_id(entry.parts("faults")).items()}
    return History(entry.need("now", whole) or 0, _bookings(entry, week), faults)


def _step(entry: Fields) -> Step:
    """An action of another name is kept as it is written."""
    action = key(str(entry.values.get("action")))
    needed = ("before_slot", "action", _SUBJECTS.get(action))
    values: dict[str, Any] = {"before_slot": 0, "action": ""}
    for name, reader in _STEP_KEYS.items():
        if (value := (entry.need if name in needed else entry.get)(name, reader)) is not None:
            values[name] = value
    if action in get_args(Action):  # an "Open" that was taken for paperwork would escape every check
        values["action"] = action
    return Step(**values)
