"""A week from its tables."""

from dataclasses import replace

from planets.files.cells.dates import Order, order_of
from planets.files.cells.ids import Ids
from planets.files.cells.times import Clock
from planets.files.cells.values import BadCell
from planets.files.sheets.sheet import key, letter
from planets.files.tables.book import Book
from planets.files.tables.calendar_tables import read_settings, read_slots, regular_calendar
from planets.files.tables.columns import AMOUNT, Timing
from planets.files.tables.headers import bare
from planets.files.tables.job_table import read_jobs
from planets.files.tables.rows import Field, Findings, Rows
from planets.network.model import Network
from planets.plan.validation import week_problems
from planets.week.model import Generator, Resource, Settings, Week

_NO_NETWORK = Network((), ())


def week_from(book: Book, network: Network | None, findings: Findings) -> Week:
    """As much of the week as can be read, with stand-ins for bad cells. Without a network, places go unchecked."""
    own, known = Findings(list(book.problems), list(book.warnings)), network or _NO_NETWORK
    settings, clock = _settings_and_clock(book, own)
    resource_rows, generator_rows = own.rows(book, "resources"), own.rows(book, "generators")
    resources = _resources(resource_rows, clock) if resource_rows else ()
    generators = generator_rows.elements(Generator, {"nodes": Ids(known.node_index).several}) if generator_rows else ()
    if table := book.tables.get("jobs"):
        book = book.with_table(replace(table, reserved=frozenset(key(resource.id) for resource in resources)))
    job_rows = own.rows(book, "jobs")
    jobs = read_jobs(job_rows, Ids([*known.branch_index, *known.node_index]), resources, clock) if job_rows else ()

    week = Week(jobs, clock.calendar, resources, generators, settings, book.name, tuple(own.warnings))
    unchecked = [] if network else ["place", "nodes"]
    unchecked += [] if clock.known else ["profile"]
    own.add_consequences([each for each in week_problems(known, week) if each.column not in unchecked], book)
    findings.problems += own.problems
    return week


def _settings_and_clock(book: Book, findings: Findings) -> tuple[Settings, Clock]:
    order, known_problems = _date_order(book), len(findings.problems)
    setting_rows, slot_rows = findings.rows(book, "settings"), findings.rows(book, "slots")
    settings, timing = read_settings(setting_rows, order) if setting_rows else (Settings(), Timing())
    listed = read_slots(slot_rows, timing, order) if slot_rows and slot_rows.table.rows else None
    if listed and slot_rows and (timing.slots not in (Timing().slots, len(listed))):
        message = f"This table has {len(listed)} slots, and is followed. The setting slots, {timing.slots}, is not."
        slot_rows.warn(message, "Remove one of the two.", None)
    known = len(findings.problems) == known_problems and not book.unreadable
    return settings, Clock(listed or regular_calendar(timing), order, bool(listed or timing.week_start), known)


def _date_order(book: Book) -> Order | None:
    """From the headers and cells that hold dates, in all of the week's tables."""
    return order_of(
        cell
        for table in book.tables.values()
        for name in ("earliest", "due", "fixed", "start", "end", "setting", "value")
        if (position := table.columns.get(name)) is not None
        for cell in (table.headers[position], *(cell for _, cell in table.filled(position)))
    )


def _resources(rows: Rows, clock: Clock) -> tuple[Resource, ...]:
    fields, by_slot, resources = rows.fields(), _override_fields(rows, clock), []
    for row in rows.table.rows:
        record = rows.record(row, fields)
        overrides = {slot: value for slot, how in by_slot.items() if (value := rows.value(row, how)) is not None}
        if "id" in record:
            resources.append(Resource(**record, overrides=overrides, origin=rows.origin(row)))
    rows.finish(rows.table.extras)
    return tuple(resources)


def _override_fields(rows: Rows, clock: Clock) -> dict[int, Field]:
    by_slot: dict[int, Field] = {}
    top = rows.table.header_row
    for position, header in rows.table.extras.items():
        how = rows.field(AMOUNT, position)
        slots = _slots_named(header, clock)
        has_numbers = any(isinstance(how.read(cell), float) for _, cell in rows.table.filled(position))
        if has_numbers and clock.known and not set(slots) & set(clock.calendar.numbers):
            remedy = f"To override the capacity, head it with a slot from 1 to {len(clock.calendar)}."
            rows.warn(
                f"{rows.table.label(position)} is not a slot of the week, and has no effect.", remedy, top, position
            )
        for slot in slots:
            if by_slot.setdefault(slot, how) is not how:
                message = f"Columns {letter(by_slot[slot].position)} and {letter(position)} are both for slot {slot}."
                rows.complain(message, "Remove one of them.", top, position)
    return dict(sorted(by_slot.items()))


def _slots_named(header: str, clock: Clock) -> list[int]:
    try:
        return clock.slots_named(bare(header))
    except BadCell:
        return []
