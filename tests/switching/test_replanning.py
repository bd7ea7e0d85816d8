"""Faults, replans and work that outlasts the week, on `two_feeders`."""

from dataclasses import replace

import pytest

from planets.plan.model import Booking, History, Plan
from planets.plan.replay import step_violations
from planets.switching.errors import NoSafeOrderError
from planets.switching.programme import sequence_week
from planets.week.model import Job
from tests.support import case_of, line, network_of, switch, tie, two_feeders
from tests.switching.weeks import opened, sequenced, text, written

NETWORK = two_feeders()
NORMAL, B_OUT = NETWORK.normal, opened("S2 S3")
HAND_BACK = "release J, unearth J, unlock S2 J, unlock S3 J, close S2, close S3, open T"


def done_before_slot_2():
    """The steps of a plan in which J, on b, runs in slots 1 and 2."""
    plan = Plan(jobs={"J": Booking(1, 2)}, slots=(B_OUT, B_OUT, NORMAL, NORMAL))
    return tuple(step for step in sequenced(case_of(NETWORK, [Job("J", ("b",), 2)]), plan) if step.before_slot < 2)


def replanned(jobs, bookings, *later_slots, **faults_from):
    history = History(2, {"J": Booking(1, 2)}, faults_from)
    return case_of(NETWORK, jobs), Plan(jobs=bookings, slots=(B_OUT, *later_slots), history=history)


def test_a_fault_is_isolated_before_any_tie_closes_and_waits_locked_for_its_crew():
    case = case_of(NETWORK, [Job("F", ("b",), 1, fault=True)], slots=2)
    steps = sequenced(case, Plan(jobs={"F": Booking(2, 2)}, slots=(B_OUT, B_OUT)))
    assert text(steps, 1) == "open S2!, open S3, close T, lock S2 F, lock S3 F"
    assert text(steps, 2) == "test F, earth F, permit F"


def test_a_fault_is_isolated_even_if_that_overloads_what_is_left():
    """SUB -L- a -S1- b -S2- g ·T· a. Without the wind farm at g, L is overloaded until the tie brings it back."""
    branches = [line("L", "SUB", "a", max_a=20), switch("S1", "a", "b"), switch("S2", "b", "g"), tie("T", "g", "a")]
    case = case_of(network_of(branches, {"a": 1000, "g": -900}), [Job("F", ("b",), 1, fault=True)], slots=1)
    steps = sequenced(case, Plan(jobs={"F": Booking(1, 1)}, slots=(opened("S1 S2"),)))
    assert text(steps, 1).startswith("open S1!, open S2, close T")
    assert "do not pause here, for L carries 52.6 A" in steps[0].effect


def test_only_a_fault_may_switch_two_circuits_of_which_neither_can_carry_the_load_alone():
    network = network_of([switch(f"S{k}", "SUB", "a", max_a=30) for k in (1, 2)], {"a": 1000})
    plan = Plan(jobs={"J": Booking(1, 1)}, slots=(opened("S1 S2"),))
    steps = sequenced(case_of(network, [Job("J", ("a",), 1, fault=True)], slots=1), plan)
    out, back = (step.effect for step in steps if step.switch == "S1" and not step.job)
    assert "operate S2 at the same moment, or S2 carries 52.6 A" in out
    assert "operate S2 at the same moment, or S1 carries 52.6 A" in back

    planned = case_of(network, [Job("J", ("a",), 1)], slots=1)
    with pytest.raises(NoSafeOrderError, match="S2 carries"):
        sequence_week(planned, plan)
    assert "S2 carries 52.6 A" in step_violations(planned, replace(plan, steps=steps))[0].message


@pytest.mark.parametrize("booked", [{"F": Booking(1, 5)}, {}])
@pytest.mark.parametrize("after_week", [B_OUT, None])
def test_a_fault_that_outlasts_the_week_stays_locked(booked, after_week):
    case = case_of(NETWORK, [Job("F", ("b",), 5, fault=True), Job("K", ("f",), 1)], slots=1)
    deferred = {} if booked else {"F": "no crew"}
    plan = Plan(jobs={"K": Booking(1, 1), **booked}, deferred=deferred, slots=(opened("S2 S3 S6"),))
    steps = sequenced(case, replace(plan, after_week=after_week))
    assert ("permit F" in text(steps, 1)) == bool(booked)
    assert text(steps, 2) == "release K, unearth K, unlock S6 K" + (", close S6" if after_week else "")


def test_a_job_that_overruns_goes_on_under_its_permit():
    kept = done_before_slot_2()
    steps = sequenced(*replanned([Job("J", ("b",), 3)], {"J": Booking(1, 3)}, B_OUT, B_OUT, NORMAL), kept)
    assert steps[: len(kept)] == kept
    assert [text(steps, slot) for slot in (2, 3, 4)] == ["", "", HAND_BACK]


def test_a_cancelled_job_is_released_at_once():
    assert text(sequenced(*replanned([], {}, NORMAL, NORMAL, NORMAL), done_before_slot_2()), 2) == HAND_BACK


def test_a_cancelled_job_is_released_even_if_the_old_plan_had_no_steps():
    assert text(sequenced(*replanned([], {}, NORMAL, NORMAL, NORMAL)), 2) == "release J, close S2, close S3, open T"


def test_where_the_old_plan_had_no_steps_the_past_is_written_afresh():
    steps = sequenced(*replanned([Job("J", ("b",), 2)], {"J": Booking(1, 2)}, B_OUT, NORMAL, NORMAL))
    assert text(steps, 1) == text(done_before_slot_2(), 1)
    assert [text(steps, slot) for slot in (2, 3)] == ["", HAND_BACK]


def test_a_permit_that_stands_without_locks_gets_them():
    kept = written("close T, open S3, open S2, permit J")
    steps = sequenced(*replanned([Job("J", ("b",), 2)], {"J": Booking(1, 2)}, B_OUT, NORMAL, NORMAL), kept)
    assert text(steps, 2) == "lock S2 J, lock S3 J, test J, earth J"


def test_a_running_job_whose_area_grows_is_handed_back_first():
    case, plan = replanned([Job("J", ("a", "b"), 2)], {"J": Booking(1, 2)}, opened("S1 S3"), NORMAL, NORMAL)
    assert text(sequenced(case, plan, done_before_slot_2()), 2) == (
        "release J, unearth J, unlock S2 J, unlock S3 J, open S1, close S2, "
        "lock S1 J, lock S3 J, test J, earth J, permit J"
    )


def test_a_fault_on_the_tie_feeder_leaves_the_running_job_alone():
    jobs, bookings = [Job("J", ("b",), 2), Job("F", ("e",), 1, fault=True)], {"J": Booking(1, 2), "F": Booking(2, 2)}
    case, plan = replanned(jobs, bookings, opened("S2 S3 S5 T"), NORMAL, NORMAL, F=2)
    steps = sequenced(case, plan, done_before_slot_2())
    assert text(steps, 2) == "open S5, open T, lock S5 F, lock T F, test F, earth F, permit F"


def test_the_past_is_not_judged_but_its_permits_hold():
    case, plan = replanned([Job("J", ("b",), 2)], {"J": Booking(1, 2)}, B_OUT, NORMAL, NORMAL)
    muddled = "permit J, open S2, open S3, close T"

    def faults(*boundaries):
        return [fault.message for fault in step_violations(case, replace(plan, steps=written(*boundaries)))]

    assert faults(muddled, "", "release J, close S2, close S3, open T") == []
    assert faults("", "", "release J, close S2, close S3, open T") == []
    assert "while it is under permit" in faults(muddled, "", "close S2, release J, close S3, open T")[0]
