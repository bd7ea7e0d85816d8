"""Replans on tests.support.two_feeders. The old plan has A on b in slots 1 and 2, and B on e in slot 3."""

from dataclasses import replace

import pytest

from planets import Booking, InputError, Job, Resource, check_plan, plan_week, replan_week
from tests.support import case_of, two_feeders

A = Job("A", ("b",), 2, priority=1, needs={"crew": 1})
B = Job("B", ("e",), 1, earliest=3, needs={"crew": 1})
CREW = Resource("crew", 1)


@pytest.fixture(scope="module")
def old():
    case = case_of(two_feeders(), [A, B], slots=5, resources=[CREW])
    plan = plan_week(case.network, case.week, reproducible=True)
    assert plan.jobs == {"A": Booking(1, 2), "B": Booking(3, 3)}
    return plan


def replan(previous, now, jobs, network=None, resources=(CREW,), **settings):
    case = case_of(network or two_feeders(), jobs, slots=5, resources=resources, **settings)
    plan = replan_week(case.network, case.week, previous, now, reproducible=True)
    assert check_plan(case.network, case.week, plan).valid
    assert plan.slots[: now - 1] == previous.slots[: now - 1]
    done = [step for step in previous.steps if step.before_slot < now]
    assert list(plan.steps[: len(done)]) == done
    return plan


def test_with_nothing_new_nothing_changes(old):
    plan = replan(old, 2, [A, B])
    assert (plan.jobs, plan.slots, plan.steps, plan.score) == (old.jobs, old.slots, old.steps, old.score)


def test_a_fault_is_isolated_at_once_though_it_waits_and_makes_the_tie_useless(old):
    plan = replan(old, 2, [A, B, Job("F", ("d",), 1, fault=True, needs={"crew": 1})])
    assert plan.jobs["A"] == Booking(1, 2)
    assert plan.jobs["F"].start == 3
    assert all({"S4", "S5"} <= state.open for state in plan.slots[1:3])
    # Slot 1: b. Slot 2: b, d, and c, f and e with no way left. Slot 3: d. Then B: e.
    assert plan.score.unserved_kwh == 8 * (200 + (200 + 400 + 300 + 50 + 500) + 400 + 500)


def test_an_overrun_keeps_its_permit_and_moves_what_needed_its_crew(old):
    plan = replan(old, 3, [replace(A, duration=3), B])
    assert plan.jobs == {"A": Booking(1, 3), "B": Booking(4, 4)}
    assert [step.before_slot for step in plan.steps if step.job == "A" and step.action == "release"] == [4]


def test_a_notified_job_keeps_its_start_or_is_left_out(old):
    plan = replan(old, 3, [replace(A, duration=3), replace(B, notified=True)])
    assert "B takes 1 slot and was notified for Mon 22:00" in plan.deferred["B"]


def test_a_cancelled_job_under_way_is_released_now(old):
    plan = replan(old, 2, [B])
    assert plan.slots[1].open == {"T"}
    assert [step.before_slot for step in plan.steps if step.job == "A" and step.action == "release"] == [2]


def test_work_under_way_goes_on_when_its_crew_is_withdrawn(old):
    plan = replan(old, 2, [A, B], resources=[Resource("crew", 1, {2: 0, 3: 0})])
    assert plan.jobs == {"A": Booking(1, 2), "B": Booking(4, 4)}
    assert "Work under way (A) needs 1 of `crew`" in plan.notes[0]


@pytest.mark.parametrize(("move_kwh", "start"), [(0, 5), (39, 5), (41, 3)])
def test_a_move_must_save_enough_energy(old, move_kwh, start):
    base = two_feeders()
    nodes = tuple(replace(node, profile="p") for node in base.nodes)
    network = replace(base, nodes=nodes, profiles={"p": (1, 1, 1, 1, 0.99)})  # B saves 40 kWh in slot 5
    assert replan(old, 2, [A, B], network=network, move_kwh=move_kwh).jobs["B"].start == start


def test_a_replan_can_be_replanned_and_remembers_when_the_fault_came(old):
    jobs = [A, B, Job("F", ("f",), 1, fault=True, needs={"crew": 1})]
    first = replan(old, 2, jobs)
    second = replan(first, 3, jobs)
    assert second.history.faults_from == {"F": 2}
    assert second.slots == first.slots
    with pytest.raises(InputError, match="had passed by then"):
        replan(second, 2, jobs)


def test_a_job_already_handed_back_cannot_overrun(old):
    with pytest.raises(InputError, match="A was handed back after slot 2"):
        replan(old, 4, [replace(A, duration=4), B])


def test_the_previous_plan_must_be_of_this_week(old):
    with pytest.raises(InputError, match="Set week_start to 2027-01-18"):
        replan(replace(old, starts_at=old.starts_at.replace(day=18)), 2, [A, B])
