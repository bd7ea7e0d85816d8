from dataclasses import fields, replace
from datetime import datetime, time

import pytest

from planets.api import plan_week
from planets.network.model import Branch, Node
from planets.plan.case import Case
from planets.plan.changes import changes, with_inputs
from planets.plan.changes.differences import input_differences
from planets.plan.model import History
from planets.week.calendar import Calendar
from planets.week.hours import ForecastRow
from planets.week.model import Generator, Job, LogEntry, Protection, Resource, Settings
from tests.clock_cases import SPUR_JOB, SPUR_STEPS, at, clock_case, clock_plan, hours, spur
from tests.support import MONDAY, case_of, two_feeders

JOB = Job("J", ("b",), 1, earliest=2)
CASE = case_of(two_feeders(), [JOB], resources=[Resource("crew", 1)], generators=[Generator("G", 10)])


@pytest.fixture(scope="module")
def previous():
    return with_inputs(CASE, plan_week(CASE.network, CASE.week))


def week_with(case=CASE, **changed):
    return Case(case.network, replace(case.week, **changed))


def network_with(table, position, **changed):
    rows = list(getattr(CASE.network, table))
    rows[position] = replace(rows[position], **changed)
    return Case(replace(CASE.network, **{table: tuple(rows)}), CASE.week)


def another(value):
    if isinstance(value, bool):
        return not value
    if isinstance(value, str):
        return value + "x"
    if isinstance(value, tuple | dict):
        return ("c",) if isinstance(value, tuple) else {1: 2}
    return 1 + (value or 0)


def test_the_same_inputs_in_another_order_do_not_differ(previous):
    network = replace(CASE.network, nodes=CASE.network.nodes[::-1], branches=CASE.network.branches[::-1])
    assert input_differences(Case(network, CASE.week), previous) == []


@pytest.mark.parametrize("kind", [Node, Branch, Job, Resource, Generator, Settings])
def test_every_column_is_noticed(previous, kind):
    table = {Node: "nodes", Branch: "branches", Settings: "settings"}.get(kind, f"{kind.__name__.lower()}s")
    for name in (field.name for field in fields(kind) if field.compare):
        if kind in (Node, Branch):
            case = network_with(table, 1, **{name: another(getattr(getattr(CASE.network, table)[1], name))})
        else:
            row = CASE.week.settings if kind is Settings else getattr(CASE.week, table)[0]
            row = replace(row, **{name: another(getattr(row, name))})
            case = week_with(**{table: row if kind is Settings else (row,)})
        assert input_differences(case, previous), name


def test_differences_are_said_in_the_sheets_terms(previous):
    for case, words in [
        (week_with(jobs=(replace(JOB, earliest=3, due=4),)), "Job J: earliest was 2, is 3 and due was empty, is 4."),
        (week_with(generators=()), "Generator G is no longer listed."),
        (network_with("branches", 1, max_a=90), "branches: S2 is new or changed; the difference is in max_a."),
        (week_with(calendar=Calendar.regular(MONDAY, 4, 6)), "slot 1 was 2027-01-11 06:00 to 2027-01-11 14:00, is"),
        (Case(replace(CASE.network, profiles={"homes": (1, 2, 3, 4)}), CASE.week), "Profiles: homes changed."),
    ]:
        (found,) = changes(case, previous, previous, ()).inputs
        assert words in found


def test_on_the_clock_too():
    case = clock_case(spur(), [SPUR_JOB])
    previous = with_inputs(case, clock_plan(case, SPUR_STEPS))
    for changed, words in [
        ({"jobs": (replace(SPUR_JOB, due=at("Tue 12:00")),)}, "Job J: due was empty, is 2027-01-12 12:00."),
        ({"forecast": (ForecastRow(time(8), {"homes": 2}),)}, "Forecast: homes changed."),
        ({"protected": (Protection("c", hours(8, 9, [0])),)}, "Protected: c was empty, is Mon 08:00-09:00."),
        ({"log": (LogEntry(datetime(2027, 1, 11, 9), "stuck", "S"),)}, "Log: stuck S at 2027-01-11 09:00 is new."),
        ({"horizon": replace(case.horizon, days=8)}, "Calendar: days was 7, is 8."),
    ]:
        assert input_differences(week_with(case, **changed), previous) == [words]


def test_a_plan_without_a_record_gives_away_what_it_can(previous):
    bare = replace(previous, inputs={})
    assert input_differences(CASE, bare) == []
    for case, words in [
        (week_with(calendar=Calendar.regular(MONDAY, 4, 6)), "slot 2 began at 2027-01-11 14:00"),
        (network_with("nodes", 2, p_kw=300), "lost 1,600 kWh then, and would lose 2,400 kWh"),
        (network_with("branches", 6, max_a=1), "T carries"),
        (week_with(jobs=(replace(JOB, duration=2),)), "takes 2 slots"),
    ]:
        assert words in " ".join(input_differences(case, bare))


@pytest.mark.parametrize("recorded", [True, False])
def test_a_begun_job_whose_earliest_is_later_may_not_have_happened(previous, recorded):
    previous = replace(previous, notes=(), inputs=previous.inputs if recorded else {})
    replanned = replace(previous, history=History(3, previous.jobs))
    notes = with_inputs(week_with(jobs=(replace(JOB, earliest=4),)), replanned, previous).notes
    assert "write yes in its `missed` column" in notes[-1]
    assert len(with_inputs(CASE, replanned, previous).notes) == (not recorded)
