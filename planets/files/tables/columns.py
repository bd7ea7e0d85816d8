"""Every table, column and setting, declared once. The readers, the writers and the manual all follow from this."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from planets.files import limits, units
from planets.files.sheets.sheet import key
from planets.files.tables.layout import Column, Layout
from planets.network.model import Branch, Node
from planets.week.calendar import Slot
from planets.week.model import Generator, Job, Resource, Settings


@dataclass(frozen=True, slots=True, kw_only=True)
class Timing:
    """The settings that make a regular calendar."""

    week_start: date | None = None
    slots: int = 15
    slot_hours: float = 8
    timezone: str | None = None


def _spellings(**words: str) -> dict[str, str]:
    return {key(other): word.replace("_", "-") for word, others in words.items() for other in others.split(", ")}


def _signed(name: str, note: str, unit: units.Units, also: str = "", most: float = 1e7) -> Column:
    return Column(name, "number", note, low=-most, high=most, units=unit, also=also)


def _cost(name: str, note: str, **more: Any) -> Column:
    return Column(name, "number", note, high=1e7, units=units.MONEY, **more)


def _id(note: str, also: str, name: str = "id") -> Column:
    return Column(name, "id", note, required=True, also=also, attribute="id")


_DEVICES = _spellings(
    breaker="circuit breaker, cb, recloser",
    load_break="load break switch, load switch, lbs, ls, switch disconnector",
    disconnector="isolator, disconnect, disconnect switch, ds",
    fuse="fused, cutout, fuse cutout",
)
_PLAIN = dict.fromkeys(("no", "false", "line", "cable", "plain"), "")
_STATES = _spellings(open="opened, normally open, no, o, off", closed="close, normally closed, nc, c, on")

# One column to a line or two reads as the table that it is.
# fmt: off
NODES = Layout("nodes", "Busbars, joints and load points.", (
    _id("The node's name in the other tables.", "node id, bus id, node, bus, node no, bus no, no, number"),
    Column("kv", "number", "Nominal line-to-line voltage.", required=True, low=0.1, high=1200, units=units.KV,
           also="nominal voltage, voltage, nominal kv, base kv, vn, un", stand_in=1.0),
    Column("source", "flag", "yes for a substation busbar: an ideal source.", also="is source, slack",
           near="substation"),
    Column("v_pu", "number", "The voltage that a source holds.", low=0.5, high=1.5, units=units.PER_UNIT,
           also="vm pu, source voltage, setpoint"),
    _signed("angle_deg", "A source's voltage angle.", units.DEGREE, "angle", 360),
    _signed("p_kw", "Three-phase demand, at constant power. Negative is net generation.", units.KW,
            "p, active power, demand, load, kw, mw"),
    _signed("q_kvar", "Reactive demand.", units.KVAR, "q, reactive power, kvar, mvar"),
    Column("profile", "reference", "The column of profiles that scales the demand. Empty is flat.",
           also="load profile, demand profile"),
    _signed("gen_kw", "Generation, where the node has demand as well.", units.KW, "generation, gen"),
    _signed("gen_kvar", "Reactive generation.", units.KVAR),
    Column("gen_profile", "reference", "The column of profiles that scales the generation.", also="generation profile"),
    _signed("shunt_kw", "What a constant impedance draws at nominal voltage.", units.KW),
    _signed("shunt_kvar", "Its reactive part: negative for a capacitor.", units.KVAR),
    Column("customers", "whole", "How many are connected.", high=1e7,
           also="number of customers, no of customers, customer count, consumers"),
    Column("weight", "number", "How much their energy counts: more for a hospital.", high=1e4, also="weighting"),
    _signed("x", "Position on the map, eastwards.", {}, "easting, longitude, lon", limits.NUMBER),
    _signed("y", "Position on the map, northwards.", {}, "northing, latitude, lat", limits.NUMBER),
    Column("name", "text", "What people call it.", also="label, description"),
), Node, required=True, also="buses, busbars")

BRANCHES = Layout("branches", "Lines, switches and transformers.", (
    _id("The branch's name in jobs and switching steps.", "branch id, line id, branch, line, no, number"),
    Column("from", "reference", "The node at one end; a transformer's high-voltage side.", required=True,
           also="from node, from bus, node 1, bus 1", attribute="from_node", stand_in=""),
    Column("to", "reference", "The node at the other end. Impedance and rating are referred to this side.",
           required=True, also="to node, to bus, node 2, bus 2", attribute="to_node", stand_in=""),
    Column("r_ohm", "number", "Resistance of the whole branch. Zero is ordinary.", high=1e6, units=units.OHM,
           also="r, resistance"),
    _signed("x_ohm", "Reactance of the whole branch.", units.OHM, "x, reactance", 1e6),
    Column("max_a", "number", "Current rating. Empty is unlimited.", above_low=True, units=units.AMPERE,
           also="rating, ampacity, max current, rated current, i max, max i, max", near="limit, capacity"),
    Column("switch", "choice", "The kind of switch. Empty for a plain line.",
           choices={"": None} | {device: device for device in _DEVICES.values()}, spellings=_DEVICES | _PLAIN,
           also="switch type, device", near="type, kind", stand_in="breaker"),
    Column("normal", "choice", "A switch's normal state.", choices={"closed": False, "open": True}, spellings=_STATES,
           also="normal state, normal position, normally, state, status", near="open, normally open, closed",
           attribute="normally_open", stand_in=True),
    _cost("change_cost", "Overrides the setting for this switch."),
    _cost("away_cost", "Overrides the setting for this switch."),
    Column("locked", "flag", "yes if the switch must not be operated.", near="lock, inoperable"),
    Column("remote", "flag", "yes if the control room can operate it.", also="remote control, remote controlled"),
    Column("parallel", "flag", "no if closing it must never make a parallel, however short.", also="may parallel"),
    Column("g_us", "number", "Shunt conductance of the whole branch: iron loss.", units=units.MICROSIEMENS),
    _signed("b_us", "Shunt susceptance: positive for a cable, negative for magnetising.", units.MICROSIEMENS,
            most=limits.NUMBER),
    Column("ratio", "number", "A transformer's off-nominal ratio. Above 1 lowers the voltage on the to side.",
           low=0.1, high=10, units=units.PER_UNIT, also="tap ratio"),
    _signed("shift_deg", "By how much a transformer's to side lags.", units.DEGREE, "shift, phase shift", 720),
    Column("name", "text", "What people call it.", also="label, description"),
), Branch, required=True, also="lines, edges")

PROFILES = Layout("profiles", "How demand and generation vary from slot to slot.", (
    Column("slot", "whole", "1, 2, 3 and so on, with none left out.", required=True, low=1, high=limits.PROFILE_SLOTS,
           also="slot no, slot number"),
), also="load profiles, demand profiles", extras="One column for each profile, with its factor in each slot.")
FACTOR = Column("factor", "number", "Scales the powers of the nodes that name it.", high=1000, units=units.PER_UNIT,
                required=True, stand_in=1.0)

JOBS = Layout("jobs", "The work to be planned.", (
    _id("The job's name in the plan.", "job id, job no, job number, job ref, task id, work order, wo, job, task, ref, "
        "reference, no, nr, number"),
    Column("description", "text", "What is to be done.", also="desc, job description, work, title, details, name"),
    Column("place", "list", "One or more branches or nodes. Where both have the id, it is the branch.", required=True,
           also="places, location, locations, asset, assets, asset id, equipment, element, where, site, branch",
           attribute="places", stand_in=()),
    Column("duration", "duration", "Consecutive slots; or a time such as 6 h or 1 day, rounded up to slots.",
           required=True, units={**units.SLOTS, **units.HOURS, **units.DAYS},
           also="dur, time needed, length, slots, shifts, hours, days", stand_in=1),
    Column("priority", "whole", "1 is the most urgent.", low=1, high=5, also="prio, pri, urgency"),
    Column("earliest", "slot", "The first slot it may start in, or a date and time.",
           also="earliest start, earliest date, earliest slot, earliest start date, not before, start after",
           near="start, from, begin, release"),
    Column("due", "slot", "The last slot it may run in, or a date and time. Empty is the end of the week.",
           also="due date, due by, due slot, deadline, latest, latest finish, latest end, finish by, complete by",
           near="end, finish, until, to"),
    Column("soft_due", "flag", "yes if it may end late, at a cost.",
           also="soft, soft deadline, soft due date, may be late"),
    Column("fixed", "slot", "The slot it must start in, or a date and time.",
           also="fixed start, fixed date, fixed slot, must start", near="start, date"),
    Column("after", "list", "Jobs that must have ended before it starts.",
           also="predecessors, depends on, dependencies, after job, follows, prerequisites", near="before"),
    Column("not_with", "list", "Jobs that it must not overlap.", also="not together with, apart from"),
    Column("together_with", "list", "Jobs to run with it: the shorter runs within the longer.", also="together"),
    Column("fault", "flag", "yes for an urgent repair: the place is out from earliest until the job ends.",
           also="is fault, fault repair", near="emergency, urgent"),
    Column("notified", "flag", "yes if customers were told, so that a replan keeps its start.",
           also="customers notified, customers told"),
), Job, required=True, also="job list, job sheet, tasks, work, work orders",
    extras="One column for each resource, with the units that the job holds while it runs.")
AMOUNT = Column("amount", "number", "The units that the job holds while it runs.", high=1e6)

RESOURCES = Layout("resources", "Crews, vehicles and whatever else jobs compete for.", (
    _id("The header of its column in jobs.", "resource name, resource id, name, id", name="resource"),
    Column("capacity", "number", "The units there are in each slot.", required=True, high=1e6,
           also="available, availability, quantity, count, units, limit, max", stand_in=0.0),
), Resource, extras="A column headed by a slot number overrides the capacity in that slot.")

GENERATORS = Layout("generators", "Transportable generators, each able to carry one island.", (
    _id("The generator's name in the plan.", "generator id, generator, unit, name"),
    Column("rating_kva", "number", "The most it can carry.", required=True, above_low=True, high=1e6, units=units.KVA,
           also="rating, kva, size", stand_in=1.0),
    _cost("cost", "For each slot it runs.", also="cost per slot"),
    Column("nodes", "list", "Where it can be connected. Empty is anywhere.", also="connection points, places"),
), Generator, also="gensets, mobile generators")

SLOTS = Layout("slots", "Slots at times of your own, in place of the settings slots and slot_hours.", (
    Column("slot", "whole", "1, 2, 3 and so on, with none left out.", required=True, low=1, high=limits.SLOTS,
           also="slot no, slot number"),
    Column("start", "time", "Its date and time.", required=True, also="start time, starts, from, begin"),
    Column("end", "time", "Its date and time; or a time alone, the next after the start.", required=True,
           also="end time, ends, to, until, finish"),
    _cost("work_cost", "For each job that runs in it: a night or weekend premium.", also="premium, cost"),
), Slot, also="shifts")

SETTINGS = Layout("settings", "The calendar, the limits and the costs.", (
    Column("setting", "id", "The setting's name.", required=True, also="parameter, option, key, name"),
    Column("value", "text", "Empty keeps the default.", required=True, also="values"),
), also="parameters, options, config")

TIMING = Layout("timing", "", (
    Column("week_start", "time", "The date of slot 1; at 06:00, unless it has a time. Empty is next Monday.",
           also="start date, week starting, week commencing, week of, start"),
    Column("slots", "whole", "How many slots there are, back to back.", low=1, high=limits.SLOTS,
           also="number of slots, slot count"),
    Column("slot_hours", "number", "The length of a slot.", low=1 / 60, high=168, units=units.HOURS,
           also="slot length, hours per slot, slot duration"),
    Column("timezone", "text", "Such as Europe/Madrid. A slot that spans a clock change then has its true length."),
), Timing)

RULES = Layout("rules", "", (
    Column("upstream_first", "flag", "A job ends before any job whose work area its own feeds."),
    Column("v_min", "number", "The lowest voltage allowed.", high=1.5, units=units.PER_UNIT,
           also="min voltage, minimum voltage"),
    Column("v_max", "number", "The highest voltage allowed.", low=0.5, high=10, units=units.PER_UNIT,
           also="max voltage, maximum voltage"),
    _cost("wait_cost", "For each slot a job waits after earliest, times 5 less its priority."),
    _cost("late_cost", "For each slot a job ends after a soft due."),
    _cost("change_cost", "For each operation of a switch."),
    _cost("away_cost", "For each switch and slot out of the normal state."),
    _cost("lost_load_cost", "For each weighted kWh unserved. Empty puts energy before any cost.",
          also="value of lost load, voll"),
    _cost("move_cost", "For each job that a replan moves."),
    Column("move_kwh", "number", "The least saving of energy for which a replan moves a job.", units=units.KWH),
    Column("notice_hours", "number", "A replan flags customers newly cut off sooner than this.", high=1e4,
           units=units.HOURS),
    Column("short_time_overload", "number", "The multiple of a rating allowed between two switching steps.",
           low=1, high=10, units=units.PER_UNIT),
    Column("disconnector_in_loop", "flag", "yes if a disconnector or fuse may make or break a closed loop."),
), Settings)
# fmt: on

ALL_SETTINGS = Layout("settings", "", TIMING.columns + RULES.columns)
SETTING_DEFAULTS = TIMING.defaults | RULES.defaults
NETWORK_TABLES = (NODES, BRANCHES, PROFILES)
WEEK_TABLES = (JOBS, RESOURCES, SETTINGS, GENERATORS, SLOTS)
HEADER_KEYS = frozenset(name for layout in NETWORK_TABLES + WEEK_TABLES for name in layout.by_key)
