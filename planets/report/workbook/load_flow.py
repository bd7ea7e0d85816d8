"""The state of the network: a row for each slot, or on the clock for each position of the switches."""

from collections.abc import Sequence
from itertools import groupby

from planets.report import wording
from planets.report.digest import Digest
from planets.report.digest.scale import hull
from planets.report.digest.states import StateFacts, worst
from planets.report.workbook.sheet import Book, Cell, Column, Sheet, styled

_LIMITS = (
    Column("Highest loading", 10, "percent"),
    Column("On branch", 13),
    Column("Lowest voltage, pu", 11, "per unit"),
    Column("At node", 13),
    Column("Highest voltage, pu", 11, "per unit"),
)
_LOSSES = (Column("Losses, kW", 10, "tenths"), Column("Losses if normal, kW", 11, "tenths"))
_SUPPLY = (
    Column("Switches off normal", 10, "whole"),
    Column("Customers off", 11.5, "whole"),
    Column("Unserved kWh", 11, "whole"),
)


def load_flow(book: Book, digest: Digest) -> None:
    settings, on_clock = digest.case.week.settings, digest.on_clock
    first = Column("After sheet.step", 11, "centre") if on_clock else Column("Slot", 7, "centre")
    when = (first, Column("Start", 17, "date"), Column("End", 17, "date"))
    sheet = Sheet(book, "Load flow", [*when, *_LIMITS, *(() if on_clock else _LOSSES), *_SUPPLY])
    sheet.title()
    band = f"{settings.v_min:g} to {settings.v_max:g} pu"
    marked = f"over its rating, or outside {band}." if digest.loading else f"outside {band}. No branch has a rating."
    demand = "of each switch state, at the worst demand while it lasts" if on_clock else "at each slot's demand"
    phases = ", on the worst phase" if digest.case.network.three_phase else ""
    sheet.text(f"AC load flow {demand}{phases}. Marked: {marked}", "quiet")
    runs = groupby(digest.states, key=lambda facts: _name(digest, facts))
    sheet.table(([name, *_cells(digest, list(states))] for name, states in runs), "")


def _name(digest: Digest, facts: StateFacts) -> Cell:
    if not digest.on_clock:
        return facts.times.start
    return wording.step_number(digest, facts.after_step) if facts.after_step else None


def _cells(digest: Digest, states: Sequence[StateFacts]) -> list[Cell]:
    settings, scale, first = digest.case.week.settings, digest.scale, states[0]
    times, read = hull(facts.times for facts in states), first.readings
    loading, voltage = worst((each.loading for each in states), 1), worst((each.voltage for each in states), -1)
    highest = max(facts.readings.max_v_pu for facts in states)
    return [
        *(scale.start(times.start), scale.end(times)),
        *((styled(loading.value, "alert", when=loading.value > 1), loading.element) if loading else (None, None)),
        styled(voltage.value, "alert", when=voltage.value < settings.v_min) if voltage else None,
        voltage.element if voltage else styled("no solution", "alert"),
        styled(highest, "alert", when=highest > settings.v_max) if voltage else None,
        *(() if digest.on_clock else (read.loss_kw, (read.normal or read).loss_kw)),
        len(first.state.open ^ digest.case.network.normal.open),
        first.customers_off if digest.counts_customers else None,
        sum(facts.unserved_kwh for facts in states),
    ]
