"""Edits that look harmless on paper, and are not. Each plan is valid until one thing in it is changed."""

from dataclasses import replace

import pytest

from planets.plan.model import Booking, History, Plan
from planets.plan.verdict import judge
from planets.switching.precautions import with_precautions
from planets.switching.programme import sequence_week
from planets.week.model import Generator, Job
from tests.clock_cases import at, clock_case, clock_plan, faults, job, work
from tests.plan import test_clock_faults as fault_week
from tests.support import case_of, network_of, switch, tie, two_feeders
from tests.switching.weeks import altered, one_job, opened, written

WITH_GENERATOR = "08:00 open S6; 08:15 connect G f @2; 10:00 disconnect G f @2; 10:15 close S6"


@pytest.mark.parametrize(
    ("right", "wrong"), [("08:15 connect", "08:03 connect"), ("10:15 close", "10:03 close")], ids=["on", "off"]
)
def test_a_generator_and_the_grid_are_never_switched_at_once(right, wrong):
    case = clock_case(two_feeders(), [], generators=[Generator("G", 60)])
    assert faults(case, WITH_GENERATOR) == ""
    assert "it relies on step" in faults(case, WITH_GENERATOR.replace(right, wrong))


def test_no_test_starts_while_a_generator_still_feeds_the_area():
    case = clock_case(two_feeders(), [job("J", "f")], generators=[Generator("G", 60)])
    steps = f"07:00 open S6; 07:15 connect G f @2; {work('J', 'S6', '09:00', '11:00')}; 12:00 close S6"
    assert faults(case, f"{steps}; 08:50 disconnect G f @2") == ""
    assert "it relies on step" in faults(case, f"{steps}; 08:54 disconnect G f @2")


def test_no_test_starts_while_another_job_is_still_isolating_the_generation():
    case = clock_case(altered(two_feeders(), f={"gen_kw": 20}), [job("J", "f"), job("K", "f")])
    steps = f"07:00 open S6; {work('J', 'S6', '09:00', '11:00')}; {work('K', 'S6', '10:00', '12:00', by=3)}"
    steps += "; 12:30 reconnect f K @2; 13:00 close S6"
    assert faults(case, f"{steps}; 08:50 isolate f K @2", rules=2) == ""
    assert "it relies on step" in faults(case, f"{steps}; 08:54 isolate f K @2", rules=2)


@pytest.mark.parametrize(("barred", "fault"), [(False, ""), (True, "paralleling is barred")])
def test_a_loop_that_was_closed_dead_is_judged_when_it_is_made_live(barred, fault):
    branches = [switch("S1", "SUB", "a"), switch("S2", "a", "b"), switch("S3", "a", "c")]
    network = network_of([*branches, tie("T", "b", "c", parallel=not barred)], {"b": 10, "c": 10})
    found = faults(clock_case(network, []), "08:00 open S1; 08:20 close T; 08:40 close S1; 09:00 open T")
    assert fault in found
    assert bool(found) == bool(fault)


def test_a_repair_that_is_given_up_leaves_its_area_dead():
    case = clock_case(fault_week.NETWORK, [replace(fault_week.FAULT, duration=600)], fault_week.STAFF)
    history = History(at("05:00"), {"F": Booking(at("04:00"), at("14:00"))})
    assert "live before it is repaired" in faults(case, fault_week.STEPS, history=history, deferred={"F": "no cable"})


def test_a_warning_before_the_permit_reaches_no_crew():
    case = clock_case(two_feeders(), [job("J", "b")])
    steps = f"07:00 open S3; 07:15 open S2; {work('J', 'S2 S3', '09:00', '11:00')}; 10:00 close T"
    plan = clock_plan(case, f"{steps}; 12:10 close S2; 12:25 close S3; 12:40 open T", rules=2)
    steps = list(with_precautions(case, plan.steps))
    assert judge(case, replace(plan, steps=tuple(steps))).valid
    warning = steps.pop([step.action for step in steps].index("warn"))
    steps.insert(0, replace(warning, time=steps[0].time))
    assert "is not warned" in str(judge(case, replace(plan, steps=tuple(steps))).violations[0])


def test_what_a_fault_leaves_out_of_the_normal_state_is_said():
    case = clock_case(fault_week.NETWORK, [fault_week.FAULT], fault_week.STAFF)
    plan = clock_plan(case, f"{fault_week.RESTORATION}; Tue 09:00 open S9", deferred={"F": "no cable"})
    verdict = judge(case, plan)
    assert verdict.valid
    assert "leave S2, S3, S9 and T out of the normal state" in " ".join(verdict.warnings)


def test_a_trip_in_a_slot_week_is_said_to_change_nothing():
    case, plan = one_job(two_feeders())
    steps = sequence_week(case, plan)
    verdict = judge(case, replace(plan, steps=(replace(steps[0], action="trip", switch="S4"), *steps)))
    assert "taken for remarks, which change nothing: trip" in " ".join(verdict.warnings)


def test_a_repair_that_ends_after_the_week_is_said_to():
    case = case_of(two_feeders(), [Job("F", ("f",), 3, fault=True, earliest=2)], slots=2)
    verdict = judge(case, Plan(jobs={"F": Booking(2, 4)}, slots=(case.network.normal, opened("S6 T"))))
    assert verdict.valid
    assert "F ends 2 slots after the week" in " ".join(verdict.warnings)


@pytest.mark.parametrize("fault", [True, False])
def test_only_for_a_fault_may_a_fuse_at_the_source_be_operated_on_load(fault):
    network = network_of([replace(switch("S1", "SUB", "a"), switch="fuse")], {"a": 10})
    case = case_of(network, [Job("F", ("a",), 1, fault=fault)], slots=2)
    plan = Plan(jobs={"F": Booking(1, 1)}, slots=(opened("S1"), network.normal))
    verdict = judge(case, replace(plan, steps=written("open S1, permit F", "release F, close S1")))
    assert verdict.valid == fault
    if fault:
        assert "no load-breaking switch stands above it" in " ".join(verdict.warnings)
        steps = sequence_week(case, plan)
        assert judge(case, replace(plan, steps=steps, rules=2)).valid
        assert all("switched off" in step.effect for step in steps if step.action in ("open", "close"))
