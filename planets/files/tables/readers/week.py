"""A week from its tables."""

from dataclasses import replace

from planets.errors import Origin, Problem
from planets.files.cells.dates import Order
from planets.files.cells.ids import Ids
from planets.files.cells.times import ClockTimes, SlotTimes
from planets.files.sheets.sheet import key, shown
from planets.files.tables.book import Book
from planets.files.tables.columns import Timing
from planets.files.tables.readers.date_order import date_order
from planets.files.tables.readers.forecast import read_forecast
from planets.files.tables.readers.generators import read_generators
from planets.files.tables.readers.jobs import read_jobs
from planets.files.tables.readers.log import read_log
from planets.files.tables.readers.protected import read_protected
from planets.files.tables.readers.resources import read_resources
from planets.files.tables.readers.rows import Findings
from planets.files.tables.readers.settings import horizon_of, read_settings, regular_calendar
from planets.files.tables.readers.slots import read_slots
from planets.network.model import Network
from planets.plan.validation import week_problems
from planets.week.calendar import Calendar
from planets.week.model import Settings, Week
from planets.words import counted, listing

_NO_NETWORK = Network((), ())


def week_from(book: Book, network: Network | None, findings: Findings) -> Week:
    """As much of the week as can be read, with stand-ins for bad cells. Without a network, places go unchecked."""
    own, known = Findings(list(book.problems), list(book.warnings), "slots"), network or _NO_NETWORK
    order, said = date_order(book, lambda each: _settings_and_times(book, Findings(kind="slots"), each)[1])
    own.warnings += said
    settings, times = _settings_and_times(book, own, order)
    nodes, own.places = Ids(known.node_index), Ids([*known.branch_index, *known.node_index])
    resources = read_resources(rows, times) if (rows := own.rows(book, "resources")) else ()
    generators = read_generators(rows, nodes) if (rows := own.rows(book, "generators")) else ()
    if table := book.tables.get("jobs"):
        book = book.with_table(replace(table, reserved=frozenset(key(resource.id) for resource in resources)))
    jobs = read_jobs(rows, known, resources, times, _logged_jobs(book)) if (rows := own.rows(book, "jobs")) else ()
    week = Week(jobs, times.calendar, resources, generators, settings, book.name)

    if rows := own.rows(book, "protected"):
        week = replace(week, protected=read_protected(rows, nodes, times))
    if rows := own.rows(book, "log"):
        week = replace(week, log=read_log(rows, Ids(known.branch_index), Ids(week.job_by_id), times))
    rows = own.rows(book, "forecast")
    if isinstance(times, ClockTimes):
        profiles = {name for node in known.nodes for name in (node.profile, node.gen_profile) if name}
        forecast = read_forecast(rows, profiles, times) if rows and rows.table.rows else ()
        week = replace(week, horizon=times.horizon, forecast=forecast)
    own.warnings += _about_profiles(known, week, book)

    unchecked = [] if network else ["place", "nodes", "node", "switch"]
    unchecked += [] if times.known else ["profile"]
    factored = replace(known, profiles={name: factors for name, factors in known.profiles.items() if factors})
    problems = week_problems(known if factored.profiles == known.profiles else factored, week)
    problems = list({(p.message if p.column == "profile" else p): p for p in reversed(problems)}.values())[::-1]
    own.add_consequences([each for each in problems if each.column not in unchecked], book)
    findings.problems += own.problems
    return replace(week, warnings=tuple(each for each in own.warnings if each not in known.warnings))


def _logged_jobs(book: Book) -> set[str]:
    log = book.tables.get("log")
    return {shown(cell) for _, cell in log.filled(log.columns["job"])} if log and "job" in log.columns else set()


def _settings_and_times(book: Book, findings: Findings, order: Order | None) -> tuple[Settings, SlotTimes | ClockTimes]:
    known_problems = len(findings.problems)
    setting_rows = findings.rows(book, "settings")
    settings, timing = read_settings(setting_rows, order) if setting_rows else (Settings(), Timing())
    slot_rows = findings.rows(book, "slots")
    listed = read_slots(slot_rows, timing, order) if slot_rows and slot_rows.table.rows else None
    if listed and slot_rows and (timing.slots not in (Timing().slots, len(listed))):
        message = f"This table has {len(listed)} slots, and is followed. The setting slots, {timing.slots}, is not."
        slot_rows.warn(message, "Remove one of the two.", None)
    dated, known = bool(listed or timing.week_start), len(findings.problems) == known_problems and not book.unreadable
    if timing.clock:
        return settings, ClockTimes(horizon_of(timing).calendar, order, dated, known)
    return settings, SlotTimes(listed or regular_calendar(timing), order, dated, known)


def _about_profiles(network: Network, week: Week, book: Book) -> list[Problem]:
    """Profiles go by slot number, and so fit only the calendar that they were made for."""
    used = sorted({name for node in network.nodes for name in (node.profile, node.gen_profile) if name})
    if week.horizon:
        if not used or week.forecast:
            return []
        message = f"The week has no forecast, so {listing(used)} are not scaled: demand is as written, at every hour."
        remedy = "Add a forecast table. The network's profiles table is not used on the clock."
        return [Problem(message, remedy, Origin(str(book.path)))]
    profiles, slots = [network.profiles.get(name, ()) for name in used], week.calendar.slots
    count = min((len(each) for each in profiles if len(set(each)) > 1), default=0)
    usual = Calendar.regular(slots[0].start.date(), len(slots)).slots
    if count <= len(slots) or all((a.start, a.end) == (b.start, b.end) for a, b in zip(slots, usual, strict=True)):
        return []
    message = (
        f"The profiles have {count} rows, but this calendar has {counted(len(slots), 'slot')} at times of its own, so "
        "they were not made for it. They go by slot number: a day shift may get the night's demand."
    )
    table = book.tables.get("slots") or book.tables.get("settings")
    remedy = "Give the profiles one row for each of these slots, or plan on the clock with a forecast."
    return [Problem(message, remedy, table.sheet.origin() if table else None)]
