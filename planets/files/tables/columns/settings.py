"""The settings of a week."""

from dataclasses import dataclass
from datetime import date

from planets.files import limits, units
from planets.files.cells.column import Column
from planets.files.tables.columns.kinds import choice, cost, minutes
from planets.files.tables.layout import Layout
from planets.week.model import Settings


@dataclass(frozen=True, slots=True, kw_only=True)
class Timing:
    """The settings that say when the week is, and how it is divided."""

    clock: bool = False
    week_start: date | None = None
    days: int = 7
    slots: int = 15
    slot_hours: float = 8
    timezone: str | None = None


_OBJECTIVES = {"energy": "kwh, unserved energy, ens", "customer_minutes": "cml, cmi, saidi, customers"}
_MAP_UNITS = {"km": "kilometres, kilometers", "m": "metres, meters", "degrees": "deg, degree, lat lon, wgs84"}

# One column to a line or two reads as the table that it is.
# fmt: off
SETTINGS = Layout("settings", "The calendar, the limits and the costs. On the clock, a cost per slot is per hour.", (
    Column("setting", "id", "The setting's name.", required=True, also="parameter, option, key, name"),
    Column("value", "text", "Empty keeps the default.", required=True, also="values"),
), also="parameters, options, config")

TIMING = Layout("timing", "", (
    Column("clock", "flag", "yes to plan in hours and minutes, and not in slots.", also="on the clock"),
    Column("week_start", "time", "The first day. A bare date is 06:00; on the clock, 00:00. Empty is next Monday.",
           also="start date, week starting, week commencing, week of, start"),
    Column("days", "whole", "How many days are planned.", low=1, high=limits.DAYS, only="clock",
           units={**units.DAYS, "week": 7, "weeks": 7}, also="horizon, number of days"),
    Column("slots", "whole", "How many slots there are, back to back.", low=1, high=limits.SLOTS,
           also="number of slots, slot count", only="slots"),
    Column("slot_hours", "number", "The length of a slot.", low=1 / 60, high=168, units=units.HOURS,
           also="slot length, hours per slot, slot duration", only="slots"),
    Column("timezone", "text", "Such as Europe/Madrid. With it, clock changes are counted."),
), Timing)

RULES = Layout("rules", "", (
    Column("upstream_first", "flag", "A job ends before any job whose work area its own feeds."),
    Column("v_min", "number", "The lowest voltage allowed.", high=1.5, units=units.PER_UNIT,
           also="min voltage, minimum voltage"),
    Column("v_max", "number", "The highest voltage allowed.", low=0.5, high=10, units=units.PER_UNIT,
           also="max voltage, maximum voltage"),
    cost("wait_cost", "For each slot a job waits after earliest, times 5 less its priority."),
    cost("late_cost", "For each slot a job ends after a soft due."),
    cost("change_cost", "For each operation of a switch."),
    cost("away_cost", "For each switch and slot out of the normal state."),
    cost("lost_load_cost", "For each weighted kWh unserved. Empty puts energy before any cost.",
          also="value of lost load, voll"),
    cost("move_cost", "For each job that a replan moves."),
    Column("move_kwh", "number", "The least saving of energy for which a replan moves a job.", units=units.KWH),
    Column("notice_hours", "number", "A replan flags customers newly cut off sooner than this.", high=1e4,
           units=units.HOURS),
    Column("short_time_overload", "number", "The multiple of a rating allowed between two switching steps.",
           low=1, high=10, units=units.PER_UNIT),
    Column("disconnector_in_loop", "flag", "yes if a disconnector or fuse may make or break a closed loop."),
    Column("max_customers_at_risk", "whole", "The most that one more fault may strand, beyond the normal state.",
           high=1e7, also="customers at risk"),
    cost("risk_cost", "For each such customer and slot."),
    choice("objective", "What is made least first. Cost comes second.", _OBJECTIVES, only="clock"),
    Column("max_outage_hours", "number", "The longest that planned work may keep a customer off.", above_low=True,
           high=1e4, units=units.HOURS, also="max outage, longest outage", only="clock"),
    Column("notice_days", "whole", "Clear days, Monday to Friday, between planned_on and a planned cut.",
           high=limits.DAYS, units=units.DAYS, only="clock"),
    Column("planned_on", "time", "The date from which notice counts. Empty is today.", only="clock"),
    minutes("manual_minutes", "One open or close by an operator."),
    minutes("remote_minutes", "One open or close by control."),
    minutes("lock_minutes", "One lock or unlock."),
    minutes("earth_minutes", "One test, earth or unearth."),
    Column("travel_kmh", "number", "An operator's speed, in a straight line.", above_low=True, high=1e6,
           units=units.SPEED, also="travel speed", only="clock"),
    minutes("travel_minutes", "Between two sites, where either has no position.", "travel time"),
    choice("map_units", "The unit of the nodes' x and y. Empty is guessed.", _MAP_UNITS, only="clock"),
    minutes("locate_minutes", "From a trip until the faulted zone is known."),
    minutes("short_time_minutes", "The longest that a parallel, or a current above max_a, may last."),
    cost("call_out_cost", "For each hour that a repair is worked outside its crew's hours.", only="clock"),
    cost("recall_cost", "For each job whose crew is recalled for a fault.", only="clock"),
), Settings)
# fmt: on

ALL_SETTINGS = Layout("settings", "", TIMING.columns + RULES.columns)
SETTING_DEFAULTS = TIMING.defaults | RULES.defaults
