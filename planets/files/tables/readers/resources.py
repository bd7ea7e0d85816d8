"""Resources from their table."""

from collections.abc import Container
from dataclasses import replace
from functools import partial

from planets.files.cells.hours import read_dates
from planets.files.cells.moments import WeekTimes
from planets.files.cells.times import ClockTimes, SlotTimes
from planets.files.cells.values import BadCell
from planets.files.sheets.sheet import key, letter
from planets.files.tables.columns import AMOUNT
from planets.files.tables.headers import bare, resembles
from planets.files.tables.readers.periods import PeriodColumns, Rota
from planets.files.tables.readers.rows import Field, Rows, row_of
from planets.week.model import OPERATOR, Resource
from planets.words import listing


def read_resources(rows: Rows, times: SlotTimes | ClockTimes) -> tuple[Resource, ...]:
    table, resources = rows.table, list[Resource]()
    fields = rows.fields({"off": partial(read_dates, times=times)}, without=("hours",))
    by_slot = _override_fields(rows, times) if isinstance(times, SlotTimes) else {}
    starts = [position for name in ("hours", "days", "start") for position in table.positions(name)[:1]]
    hours = PeriodColumns(rows, starts, table.positions("end")[:1], times) if starts else None
    rota = Rota(rows, times) if isinstance(times, ClockTimes) else None
    for row in table.rows:
        record = rows.record(row, fields)
        if rota and (working := rota.read(row) or (hours and hours.read(row))):
            record["hours"] = working
        overrides = {slot: value for slot, how in by_slot.items() if (value := rows.value(row, how)) is not None}
        if "id" in record:
            if isinstance(times, ClockTimes) and key(record["id"]).removesuffix("s") == OPERATOR:
                record["id"] = OPERATOR
            _add(Resource(**record, overrides=overrides, origin=rows.origin(row)), resources)
    if rota:
        rows.finish([*rota.days, *_unused_overrides(rows, times, rota.days)])
        _ask_if_operators(rows, resources)
    else:
        rows.finish(how.position for how in by_slot.values())
    return tuple(resources)


def _ask_if_operators(rows: Rows, resources: list[Resource]) -> None:
    alike = [each for each in resources if resembles(each.id, [OPERATOR, "operators", "switching", "switchers"])]
    if alike and all(each.id != OPERATOR for each in alike):
        message = f"{alike[0].id} is not the row {OPERATOR}, so switching by hand is not limited in people or hours."
        remedy = f"If it is the people who switch by hand, name it {OPERATOR}."
        rows.warn(message, remedy, row_of(alike[0].origin), rows.table.columns["resource"])


def _add(resource: Resource, resources: list[Resource]) -> None:
    """A resource may have a row for each of its shifts, if its capacity is the same in all."""
    for k, other in enumerate(resources):
        if (other.id, other.capacity) == (resource.id, resource.capacity) and other.hours != resource.hours:
            resources[k] = replace(
                other, hours=other.hours + resource.hours, off=tuple(sorted({*other.off, *resource.off}))
            )
            return
    resources.append(resource)


def _unused_overrides(rows: Rows, times: WeekTimes, read: Container[int]) -> list[int]:
    as_slots = SlotTimes(times.calendar, times.order)
    filled = {k: header for k, header in rows.table.extras.items() if k not in read and any(rows.table.filled(k))}
    found = [k for k, header in filled.items() if _slots_named(header, as_slots)]
    if found:
        what = f"capacity by slot, under {listing(map(rows.table.label, found))},"
        rows.findings.unused(what, "slots", rows.origin(rows.table.header_row), rows.table.label(found[0]))
    return found


def _override_fields(rows: Rows, times: SlotTimes) -> dict[int, Field]:
    by_slot: dict[int, Field] = {}
    top = rows.table.header_row
    for position, header in rows.table.extras.items():
        how = rows.field(AMOUNT, position)
        slots = _slots_named(header, times)
        has_numbers = any(isinstance(how.read(cell), float) for _, cell in rows.table.filled(position))
        if slots and has_numbers and times.known and not set(slots) & set(times.calendar.numbers):
            remedy = f"To override the capacity, head it with a slot from 1 to {len(times.calendar)}."
            rows.warn(
                f"{rows.table.label(position)} is not a slot of the week, and has no effect.", remedy, top, position
            )
        for slot in slots:
            if by_slot.setdefault(slot, how) is not how:
                message = f"Columns {letter(by_slot[slot].position)} and {letter(position)} are both for slot {slot}."
                rows.complain(message, "Remove one of them.", top, position)
    return dict(sorted(by_slot.items()))


def _slots_named(header: str, times: SlotTimes) -> list[int]:
    try:
        return times.slots_named(bare(header))
    except BadCell:
        return []
