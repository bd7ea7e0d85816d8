"""Replans on tests.support.two_feeders. The old plan has A on b in slots 1 and 2, and B on e in slot 3."""

from dataclasses import replace

import pytest

from planets import Booking, InputError, Job, Resource, check_plan, plan_week, replan_week
from tests.support import case_of, tie, two_feeders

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


def cheap_in(slot, factor=0.1):
    base = two_feeders()
    nodes = tuple(replace(node, profile="p") for node in base.nodes)
    return replace(base, nodes=nodes, profiles={"p": tuple(factor if k == slot else 1 for k in range(1, 6))})


def test_a_repair_that_leaves_customers_off_goes_before_routine_work(old):
    # With B first, e would save 450 kW for a slot, and f would lose only 50 kW for another.
    plan = replan(old, 3, [A, B, Job("F", ("f",), 1, fault=True, needs={"crew": 1})], network=cheap_in(3))
    assert (plan.jobs["F"].start, plan.jobs["B"].start) == (3, 4)
    assert plan.status == "feasible"
    assert plan.bound.unserved_kwh <= 8 * (2 * 200 + 50 + 5 + 50) < plan.score.unserved_kwh


def test_a_repair_that_must_wait_says_so(old):
    plan = replan(old, 3, [A, replace(B, notified=True), Job("F", ("f",), 1, fault=True, needs={"crew": 1})])
    assert any("F leaves customers off, but its repair waits until Tue 06:00" in note for note in plan.notes)


def test_a_fault_inside_a_slot_is_warned_of(old):
    plan = replan(old, 3, [A, B, Job("F", ("f",), 1, fault=True, earliest=2)])
    assert any("Up to 8 h without supply are not counted" in note for note in plan.notes)


def test_an_approved_job_moves_only_if_it_must(old):
    approved = replace(B, approved=True)
    assert replan(old, 2, [A, B], network=cheap_in(5)).jobs["B"].start == 5
    assert replan(old, 2, [A, approved], network=cheap_in(5)).jobs["B"].start == 3
    assert replan(old, 3, [replace(A, duration=3), approved]).jobs["B"].start == 4


def test_an_approved_job_keeps_its_switching_though_another_tie_has_become_cheaper(old):
    base = two_feeders(change_cost=40)
    network = replace(base, branches=(*base.branches, tie("U", "c", "d")))
    before = replace(old, slots=tuple(replace(state, open=state.open | {"U"}) for state in old.slots))
    assert replan(before, 1, [A, B], network=network).slots[0].open == {"S2", "S3", "T"}
    assert replan(before, 1, [replace(A, approved=True), B], network=network).slots[0].open == {"S2", "S3", "U"}


@pytest.mark.parametrize("now", [2, 3])
def test_a_job_that_did_not_happen_is_planned_again_and_its_outage_is_not_counted(old, now):
    case = case_of(two_feeders(), [replace(A, missed=True, earliest=4), B], slots=5, resources=[CREW])
    plan = replan_week(case.network, case.week, old, now, reproducible=True)
    assert plan.jobs == {"A": Booking(4, 5), "B": Booking(3, 3)}
    assert plan.slots[0] == plan.slots[1] == case.network.normal
    assert plan.score.unserved_kwh == old.score.unserved_kwh
    assert [step.before_slot for step in plan.steps if step.job == "A" and step.action == "permit"] == [4]
    assert any("The switching for A is taken as not done" in note for note in plan.notes)
