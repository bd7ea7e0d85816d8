"""How today's inputs differ from those of a previous plan, and what that puts in doubt about the past."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import isclose

from planets.plan.case import Case
from planets.plan.changes.record import ROWS, in_words, record_inputs, row_hashes
from planets.plan.impossible import case_without
from planets.plan.model import Inputs, Plan
from planets.plan.verdict import judge
from planets.words import listing

_NETWORK = ("nodes", "branches")
_HASHED = ("profiles", "forecast", "equipment")


def with_inputs(case: Case, plan: Plan, previous: Plan | None = None) -> Plan:
    """The plan with the record of its inputs; after a replan, with warnings about the past too."""
    record = record_inputs(case)
    notes = [*_past_in_doubt(case, previous, record), *_begun_jobs(case, previous, plan.now)] if previous else []
    notes += _uncounted_hours(case, plan)
    return replace(plan, inputs=record, notes=tuple(dict.fromkeys([*plan.notes, *notes])))


def input_differences(case: Case, previous: Plan) -> list[str]:
    """Each way in which the inputs differ from those of a previous plan, as far as that plan lets one tell."""
    if not previous.inputs:
        return list(_evident_differences(case, previous))
    now = record_inputs(case)
    return [
        line
        for name in dict.fromkeys([*now, *previous.inputs])
        for line in _differences(case, name, previous.inputs.get(name, {}), now.get(name, {}))
    ]


def _differences(case: Case, name: str, old: Mapping[str, str], new: Mapping[str, str]) -> Iterator[str]:
    changed = [column for column in dict.fromkeys([*new, *old]) if old.get(column) != new.get(column)]
    if not changed:
        return
    title = name[:1].upper() + name[1:]
    if name in _NETWORK:
        if changed != [ROWS]:  # which would be their order alone
            yield _network_difference(case, name, old, new)
    elif name in _HASHED:
        yield f"{title}: {listing(changed)} changed."
    elif name == "log":
        yield f"Log: {listing(entry + (' is new' if entry in new else ' is gone') for entry in changed)}."
    elif " " in name and not (old and new):
        yield f"{title} is {'new' if new else 'no longer listed'}."
    else:
        cells = (f"{column} was {old.get(column, 'empty')}, is {new.get(column, 'empty')}" for column in changed)
        yield f"{title}: {listing(cells, most=len(changed) if name != 'calendar' else 4)}."


def _network_difference(case: Case, table: str, old: Mapping[str, str], new: Mapping[str, str]) -> str:
    before, after = row_hashes(old), row_hashes(new)
    known, rows = set(before), zip(getattr(case.network, table), after, strict=True)
    differ = [row.id for row, mark in rows if mark not in known]
    parts = [f"{listing(differ)} {'is' if len(differ) == 1 else 'are'} new or changed"] if differ else []
    columns = [column for column in {**new, **old} if column != ROWS and old.get(column) != new.get(column)]
    if len(before) != len(after):
        parts.append(f"there were {len(before):,}, and are {len(after):,}")
    elif columns and "id" not in columns:
        parts.append(f"the difference is in {listing(columns)}")
    return f"The network's {table}: {'; '.join(parts)}."


def _evident_differences(case: Case, previous: Plan) -> Iterator[str]:
    """For a plan with no record: what its own times, score and validity give away."""
    if moved := _moved_slots(case, previous):
        yield moved
    if (was := previous.score) is None:  # written by hand, so it may never have been valid
        return
    verdict = judge(_without_new_jobs(case, previous), previous)
    yield from (f"The previous plan does not fit today's inputs: {fault}" for fault in verdict.violations[:5])
    if (now := verdict.score) and not isclose(was.weighted_kwh, now.weighted_kwh, rel_tol=1e-6, abs_tol=0.01):
        kwh = f"{was.weighted_kwh:,.0f} kWh then, and would lose {now.weighted_kwh:,.0f} kWh today"
        yield f"The demand, the network or the calendar has changed: the previous plan lost {kwh}."
    if now and not isclose(was.cost, now.cost, rel_tol=1e-6, abs_tol=0.01):
        costs = f"{was.cost:,.10g} then, and would cost {now.cost:,.10g} today"
        yield f"A date, a priority or a cost has changed: the previous plan cost {costs}."


def _without_new_jobs(case: Case, previous: Plan) -> Case:
    """They are plain to see, and a new fault would make every later state wrong."""
    return case_without(case, case.week.job_by_id.keys() - {*previous.jobs, *previous.deferred})


def _moved_slots(case: Case, previous: Plan) -> str:
    calendar = case.week.calendar
    for step in () if case.week.horizon else previous.steps or ():
        slot = step.before_slot
        if step.time and slot in case.slots and step.time not in (calendar.start(slot), calendar.end(max(slot - 1, 1))):
            then, now = in_words(step.time), in_words(calendar.start(slot))
            return f"Calendar: slot {slot} began at {then}, and now begins at {now}."
    return ""


def _past_in_doubt(case: Case, previous: Plan, record: Inputs) -> Iterator[str]:
    """The past is kept by slot number and by switch, so it means something else on another calendar or network."""
    if not previous.inputs:
        yield "The previous plan has no record of its inputs, so only some changes to them can be noticed."
        found = list(filter(None, [_moved_slots(case, previous)]))
    else:
        parts = ("calendar", *_NETWORK, "equipment")
        found = [line for p in parts for line in _differences(case, p, previous.inputs.get(p, {}), record.get(p, {}))]
    for line in found:
        yield f"{line} What happened before now is taken from the previous plan: make sure that it still holds."


def _uncounted_hours(case: Case, plan: Plan) -> Iterator[str]:
    """In slots, a replan can isolate a new fault no sooner than the start of the next slot."""
    calendar = case.week.calendar
    for job, since in plan.history.faults_from.items() if plan.history and not case.week.horizon else ():
        if job in case.areas and (slot := max(case.week.job_by_id[job].earliest, 1)) < since:
            hours = calendar.hours_between(calendar.start(slot), calendar.start(since))
            yield (
                f"{job} happened in the slot of {calendar.label(slot)}, but is isolated from {calendar.label(since)}. "
                f"Up to {hours:g} h without supply are not counted. A week on the clock counts every minute."
            )


def _begun_jobs(case: Case, previous: Plan, now: int) -> Iterator[str]:
    label = case.horizon.label if case.week.horizon else case.week.calendar.label
    for job in case.week.jobs:
        booking = previous.jobs.get(job.id)
        if booking is None or not 0 <= booking.start < now:
            continue
        begun = f"The previous plan has {job.id} begun at {label(booking.start)}"
        was = previous.inputs.get(f"job {job.id}", {}).get("place")
        if job.missed:
            yield f"{begun}, but it is marked `missed`, so it is planned again. Take the mark off afterwards."
        elif max(job.earliest, job.fixed or 0) > booking.start:
            yield (
                f"{begun}, but it may now start no sooner than {label(max(job.earliest, job.fixed or 0))}. "
                "It is taken as begun. If it did not happen, write yes in its `missed` column."
            )
        elif was not in (None, in_words(job.places)):
            yield f"{begun} at {was}, but its place is now {in_words(job.places)}. Add work elsewhere as a new job."
