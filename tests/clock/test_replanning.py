"""Replans and faults. S1 and S4 are breakers, and each of a to f has 10 customers.

SUB1 -S1- a -S2- b -S3- c -S6- f
                        :T
SUB2 -S4- d -S5------- e
"""

from dataclasses import replace
from datetime import timedelta

import pytest

from planets import InputError
from planets.network.model import Network
from planets.plan.timeline import Timeline
from planets.week.model import LogEntry, Resource
from tests.clock.planning import changed, operations, planned, replanned, times
from tests.clock_cases import START, at, clock_case, hours, job
from tests.support import two_feeders
from tests.switching.weeks import altered

RING = altered(two_feeders(), S1={"switch": "breaker"}, S4={"switch": "breaker"})
REMOTE_RING = Network(RING.nodes, tuple(replace(each, remote=True) for each in RING.branches))
STAFF = [Resource("crew", 1, hours=hours(8, 17)), Resource("operator", 2, hours=hours(6, 20))]


def week(*jobs, network=RING, **settings):
    return clock_case(network, jobs, STAFF, upstream_first=False, **settings)


def routine(id, place, length=3, **fields):
    return job(id, place, length, needs={"crew": 1}, **fields)


def fault(place, when, length=3):
    return routine("F", place, length, fault=True, earliest=at(when))


def logged(when, action, **fields):
    return (LogEntry(START + timedelta(minutes=at(when)), action, **fields),)


def minutes_off(case, plan):
    off = dict.fromkeys("abcdef", 0)
    for cut in Timeline(case, plan.steps).interruptions:
        for node in cut.nodes:
            off[case.network.nodes[node].id] += cut.end - cut.start
    return off


@pytest.mark.parametrize("now", ["00:00", "07:31", "07:42", "09:00", "13:22"])
def test_a_replan_with_nothing_new_changes_nothing(now):
    case = week(routine("A", "b"), routine("B", "b", 2), routine("C", "d", earliest=at("Tue 08:00")))
    before = planned(case)
    after = replanned(case, before, now)
    steps = ([replace(step, max_loading=None, min_v_pu=None) for step in plan.steps] for plan in (after, before))
    assert next(steps) == next(steps)
    assert after.sheets == before.sheets


def test_on_a_ring_with_remote_switches_the_healthy_sections_are_back_in_five_minutes():
    case = week(network=REMOTE_RING)
    plan = replanned(case := changed(case, fault("b", "09:30")), planned(week(network=REMOTE_RING)), "09:30")
    off = minutes_off(case, plan)
    assert (operations(plan)[0], times(plan, "trip"), plan.steps[0].by) == ("trip S1", ["Mon 09:30"], "protection")
    assert all(0 < off[node] <= 5 for node in "acf") and off["d"] == off["e"] == 0
    assert 180 < off["b"] < 240
    assert plan.score.customer_minutes == 10 * sum(off.values())


def test_the_minutes_between_a_fault_and_the_replan_are_counted():
    plan = replanned(case := week(fault("b", "09:30")), planned(week()), "14:00")
    assert times(plan, "trip") == ["Mon 09:30"]
    assert minutes_off(case, plan)["a"] > 270


def test_nothing_is_switched_until_the_fault_is_located():
    case = week(fault("b", "09:30"), network=REMOTE_RING, locate_minutes=40)
    assert times(planned(case), "open")[0] == "Mon 10:11"


def test_a_fault_in_the_state_of_an_outage_trips_the_breaker_that_feeds_it_then():
    case = week(routine("A", "b"))
    plan = replanned(changed(case, fault("f", "09:30")), planned(case), "09:30")
    assert [each for each in operations(plan) if "trip" in each] == ["trip S4"]


def test_a_repair_that_leaves_customers_off_comes_before_routine_work():
    case = week(routine("A", "d", 8, earliest=at("Tue 00:00")))
    plan = replanned(changed(case, fault("f", "Tue 06:30")), planned(case), "Tue 06:30")
    assert plan.jobs["F"].start < at("Tue 08:00") and plan.jobs["F"].end <= plan.jobs["A"].start


def test_a_crew_is_called_out_at_night_and_the_plan_says_so():
    plan = planned(week(fault("f", "Tue 01:00")))
    assert plan.jobs["F"].end < at("Tue 06:00")
    assert any("called out for 3 h" in note and "300" in note for note in plan.notes)


@pytest.mark.parametrize(("recall", "repaired_by"), [(20, "14:00"), (None, "20:00")])
def test_a_crew_is_recalled_only_from_a_job_that_can_be_handed_back(recall, repaired_by):
    case = week(routine("A", "e", 8, recall=recall))
    plan = replanned(changed(case, fault("f", "09:00")), planned(case), "09:00")
    assert at(repaired_by) - 120 < plan.jobs["F"].end <= at(repaired_by)
    assert any("A is recalled" in note for note in plan.notes) == bool(recall)
    assert not plan.deferred


def test_an_overrun_puts_off_the_hand_back_and_the_crews_next_job():
    case = week(routine("A", "b", priority=1), routine("B", "e"))
    plan = replanned(changed(case, log=logged("10:30", "overrun", job="A", minutes=90)), planned(case), "10:30")
    assert times(plan, "release", "A") == ["Mon 12:30"]
    assert plan.jobs["B"].start >= at("12:30")


def test_a_step_that_was_done_late_keeps_its_real_time():
    case = week(routine("A", "b"))
    plan = replanned(changed(case, log=logged("08:40", "permit", job="A")), planned(case), "09:00")
    assert (times(plan, "permit"), times(plan, "release")) == (["Mon 08:40"], ["Mon 11:40"])


def test_a_switch_that_would_not_close_is_made_up_for_by_the_tie():
    case = week(routine("A", "b"))
    before = planned(case)
    when = times(before, "close", "S3")[0]
    plan = replanned(case := changed(case, log=logged(when, "stuck", switch="S3")), before, at(when) + 1)
    end = Timeline(case, plan.steps).stages[-1]
    assert (end.state.open, end.dead) == ({"S3"}, set())
    assert any("does not return to normal" in note for note in plan.notes)


def test_a_log_that_contradicts_the_plan_is_refused():
    case = week(routine("A", "b"))
    with pytest.raises(InputError, match="S5 is closed already"):
        replanned(changed(case, log=logged("09:00", "close", switch="S5")), planned(case), "09:30")


def test_a_job_that_did_not_happen_is_planned_again():
    case = week(routine("A", "b"))
    plan = replanned(changed(case, routine("A", "b", missed=True)), planned(case), "Tue 05:00")
    assert times(plan, "permit") == ["Tue 08:00"]


@pytest.mark.parametrize(("approved", "outages"), [(False, 1), (True, 2)])
def test_an_approved_sheet_is_not_changed_to_take_in_a_new_job(approved, outages):
    case = week(routine("A", "f", earliest=at("Wed 00:00"), approved=approved))
    plan = replanned(changed(case, routine("B", "f", 2)), planned(case), "Mon 12:00")
    assert operations(plan).count("open S6") == outages
