"""The tables of a week, but for its settings."""

from planets.files import limits, units
from planets.files.cells.column import Column
from planets.files.tables.columns.kinds import choice, cost, identifier
from planets.files.tables.layout import Layout
from planets.week.calendar import Slot
from planets.week.model import Generator, Job, LogEntry, Protection, Resource

_SPLITS = {
    "no": "n, false, 0, never, one sitting",
    "restore": "yes, y, true, 1, x, restored, restore supply, restore between, daily",
    "hold": "held, hold isolated, keep isolated, stay isolated, continuous",
}
_ACTIONS = {
    "open": "opened", "close": "closed", "lock": "locked", "unlock": "unlocked", "test": "tested, proved dead",
    "earth": "earthed, ground, grounded", "unearth": "unearthed, unground, ungrounded, earths off",
    "permit": "permit issued, start, started",
    "release": "released, permit cancelled, finish, finished, done",
    "isolate": "isolated", "reconnect": "reconnected", "trip": "tripped",
    "overrun": "overruns, overran, overrunning, late, delay, delayed",
    "stuck": "jammed, failed, would not move, will not move, inoperable, would not open, would not close, "
    "will not open, will not close, won't open, won't close, won't move, failed to open, failed to close",
}  # fmt: skip

# One column to a line or two reads as the table that it is.
# fmt: off
JOBS = Layout("jobs", "The work to be planned.", (
    identifier("The job's name in the plan.",
               "job id, job no, job number, job ref, task id, work order, wo, job, task, ref, "
               "reference, no, nr, number",
               exported="order, order number, order no, wonum, work order number, work order no, work order id, "
               "wo number, wo no, aufnr, auftrag, notification"),
    Column("description", "text", "What is to be done.",
           also="desc, job description, short text, opr short text, work, title, details, name",
           exported="operation short text, order description, summary, ktext, kurztext"),
    Column("place", "list", "One or more branches or nodes. Where both have the id, it is the branch.", required=True,
           also="places, location, locations, asset, assets, asset id, equipment, element, where, site, branch",
           exported="functional location, functional loc, func location, funct location, func loc, floc, tplnr, equnr, "
           "assetnum, asset number, asset no, equipment number, equipment no, equipment id, location id, "
           "technischer platz, techn platz, node", attribute="places", stand_in=()),
    Column("duration", "duration", "A time such as 2.5 h or 90 min. A bare number is slots; on the clock, hours.",
           required=True, units={**units.SLOTS, **units.HOURS, **units.DAYS},
           also="dur, time needed, length, slots, shifts, hours, days",
           exported="normal duration (h), norm duration (h), norm duratn (h), estdur (h), estimated duration (h), "
           "est duration (h), dauno (h), dauer (h), dauer normal (h)", stand_in=1),
    Column("priority", "whole", "1 is the most urgent.", low=1, high=5, also="prio, pri, urgency",
           exported="wopriority, priority text, priok, priorität"),
    Column("earliest", "slot", "The date and time from which it may start, or a slot.",
           also="earliest start, earliest date, earliest slot, earliest start date, not before, start after",
           exported="start no earlier than, sneconstraint, basic start date, bas start date, basic start, "
           "target start, target start date, targstartdate, required start, earl start date, gstrp, eckstarttermin, "
           "available from, window, time window, outage window",
           near="start, from, begin, release"),
    Column("due", "slot", "The date and time by which it must end, or its last slot. Empty is the week's end.",
           also="due date, due by, due slot, deadline, latest, latest finish, latest end, finish by, complete by",
           exported="finish no later than, fnlconstraint, required by, needed by, need by, required date, "
           "required end, required finish, basic finish date, basic fin date, basic finish, basic end date, "
           "target finish, target finish date, target completion, target date, targcompdate, latest finish date, "
           "not after, no later than, must finish by, done by, must be done by, to be done by, "
           "required by date, required completion, gltrp, eckendtermin",
           near="end, finish, until, to"),
    Column("soft_due", "flag", "yes if it may end late, at a cost.",
           also="soft, soft deadline, soft due date, may be late"),
    Column("fixed", "slot", "The date and time at which it must start, or a slot.",
           also="fixed start, fixed date, fixed slot, must start", near="start, date"),
    Column("after", "list", "Jobs that must have ended before it starts.",
           also="predecessors, depends on, dependencies, after job, follows, prerequisites", near="before"),
    Column("not_with", "list", "Jobs that it must not overlap.", also="not together with, apart from"),
    Column("together_with", "list", "Jobs to run with it: the shorter runs within the longer.", also="together"),
    Column("fault", "flag", "yes for an urgent repair: the place is out from earliest until the job ends.",
           also="is fault, fault repair", near="emergency, urgent"),
    Column("notified", "flag", "yes if customers were told, so that a replan keeps its start.",
           also="customers notified, customers told"),
    choice("split", "no: one sitting. restore: several, and supply may return between them. hold: several, and the "
           "area stays isolated.", _SPLITS, also="may split, splittable, can be split", only="clock"),
    Column("recall", "duration", "The time its crew needs to hand the area back in an emergency.", units=units.HOURS,
           also="recall time, emergency return to service, erts", lenient=True),
    Column("approved", "flag", "yes if its switching sheet is approved, so that a replan changes it only if it must.",
           also="sheet approved", lenient=True),
    Column("missed", "flag", "yes if it did not happen, though the previous plan has it begun.",
           also="not done, did not happen", lenient=True),
    Column("status", "text", "cancelled, done or on hold leaves it out; not done is the same as missed.",
           exported="system status, user status, sys status, job status, order status, work order status, wo status, "
           "state, op system status, operation status, anwenderstatus", read_only=True),
), Job, required=True, also="job list, job sheet, tasks, work, work orders",
    extras="One column for each resource, with the units that the job holds while it runs.")
AMOUNT = Column("amount", "number", "The units that the job holds while it runs.", high=1e6)

RESOURCES = Layout("resources", "Crews, vehicles and whatever else jobs compete for.", (
    identifier("The header of its column in jobs.", "resource name, resource id, name, id", name="resource"),
    Column("capacity", "number", "The units there are.", required=True, high=1e6,
           also="available, availability, quantity, count, units, limit, max",
           exported="number, how many, headcount, qty", stand_in=0.0),
    Column("hours", "hours", "When it works, such as Mon-Fri 08:00-17:00. Empty is always.", only="clock",
           also="working hours, work hours, shift, shifts, shift hours, working time"),
    Column("days", "hours", "The days on which it works, if they are not in hours.", only="clock", read_only=True,
           exported="working days, work days, weekdays"),
    Column("start", "hours", "When its day starts, in place of hours.", only="clock", read_only=True,
           exported="start time, shift start, from, begin"),
    Column("end", "hours", "When its day ends.", only="clock", read_only=True,
           exported="end time, shift end, to, until, finish"),
    Column("off", "dates", "Dates on which it does not work.", only="clock",
           also="days off, dates off, holidays, leave, unavailable, not available"),
), Resource, extras="The row operator is the people who switch by hand, on the clock. In a week of slots, a column "
    "headed by a slot number overrides the capacity in that slot.")

GENERATORS = Layout("generators", "Transportable generators, each able to carry one island.", (
    identifier("The generator's name in the plan.", "generator id, generator, unit, name"),
    Column("rating_kva", "number", "The most it can carry.", required=True, above_low=True, high=1e6, units=units.KVA,
           also="rating, kva, size", stand_in=1.0),
    cost("cost", "For each slot it runs; on the clock, each hour.", also="cost per slot"),
    Column("nodes", "list", "Where it can be connected. Empty is anywhere.", also="connection points, places"),
    Column("in_service", "flag", "no leaves it out.",
           exported="available, availability, status, active", read_only=True),
), Generator, also="gensets, mobile generators")

SLOTS = Layout("slots", "Slots at times of your own, in place of the settings slots and slot_hours.", (
    Column("slot", "whole", "1, 2, 3 and so on, with none left out.", required=True, low=1, high=limits.SLOTS,
           also="slot no, slot number"),
    Column("start", "time", "Its date and time.", required=True, also="start time, starts, from, begin",
           exported="start date, time, hours, period"),
    Column("end", "time", "Its date and time; or a time alone, the next after the start. start may hold both.",
           also="end time, ends, to, until, finish", exported="end date"),
    cost("work_cost", "For each job that runs in it: a night or weekend premium.", also="premium, cost"),
), Slot, also="shifts", only="slots")

FORECAST = Layout("forecast", "How demand and generation vary with time. Without it, they are as written.", (
    Column("time", "time", "From when the factors hold: 08:00 is daily, Mon 08:00 weekly, and a date and time once.",
           required=True, also="date and time, datetime, timestamp, from, start, time of day, hour, when"),
    Column("day", "time", "The date or the days of the week, if they are not in time.", also="date, weekday, days"),
), also="load forecast, demand forecast", only="clock",
    extras="One column for each profile, with its factor from that time until the next row's.")

PROTECTED = Layout("protected", "Times at which planned work must not cut a node off.", (
    Column("node", "list", "One or more nodes.", required=True, also="nodes, node id, bus, place, customer, site, id",
           stand_in=()),
    Column("when", "hours", "Hours such as Mon-Fri 08:00-16:00, or dates such as 2027-01-11 to 2027-01-13.",
           required=True, also="hours, time, times, period, dates, date, from, start",
           exported="days, day, weekdays, start date, start time, from date, from time, window", stand_in=()),
    Column("until", "time", "The end, if when has only the start.", also="to, end",
           exported="end date, to date, end time, to time, finish", read_only=True),
    Column("reason", "text", "Why, for the report.", also="why, description, comment, remark, note"),
), Protection, also="protected times, protected nodes, embargoes", only="clock")

LOG = Layout("log", "What really happened, for a replan to start from.", (
    Column("time", "time", "Its date and time.", required=True, also="date and time, datetime, timestamp, when, at"),
    choice("action", "A step that was done; overrun, with a job; or stuck, with a switch.", _ACTIONS, required=True,
           also="event, step, operation, what"),
    Column("switch", "reference", "The switch that it concerns.", also="switch id, device, branch"),
    Column("job", "reference", "The job that it concerns.", also="job id, work order, order"),
    Column("duration", "duration", "For an overrun: how much longer the job takes. A bare number is hours.",
           units=units.HOURS, also="overrun, extra time, delay, minutes, hours", attribute="minutes"),
), LogEntry, also="switching log, event log, control log", lenient=True)

HEADERS = Layout("headers", "Your own headers, sheet names and status words, and what each means.", (
    Column("header", "text", "As it stands in your file.", required=True,
           also="your header, my header, their header, theirs, from, source, name"),
    Column("means", "text", "Our name for it, with a unit if need be: duration (h). remark if it is not to be read.",
           required=True, also="meaning, column, our column, our name, ours, planets, to, maps to, read as, field"),
    Column("table", "text", "The table that it is in. Empty is any.", also="sheet"),
), also="header map, column map, mapping, columns, aliases", lenient=True)
# fmt: on
