import random
import re
from dataclasses import replace
from datetime import date, datetime
from itertools import combinations
from math import sqrt

import pytest

from planets.network.model import Placement, State
from planets.network.radiality import loops
from planets.network.topology import live_nodes
from planets.plan.case import Case
from planets.plan.model import Booking, History, Plan, Step
from planets.plan.outages import outages
from planets.plan.score import score
from planets.week.calendar import Calendar, Slot
from planets.week.model import Generator, Job
from tests.report.weeks import edited, plan_of, sequenced
from tests.support import case_of, line, network_of, switch, tie, two_feeders
from tests.switching import random_weeks

ON_B = Job("J1", ("b",), 1)


def cut_at(lost, node):
    (cut,) = [cut for cut in lost.cuts if node in cut.nodes]
    return cut


def beyond_b(network, unusable=frozenset(), **settings):
    """The cause for c, with b worked on in slot 2 and the tie left open."""
    case = case_of(network, [ON_B], **settings)
    return cut_at(outages(case, plan_of(case, {"J1": 2}, {2: "S2 S3 T"}), unusable), "c").cause


def test_a_work_area_is_one_cut_over_all_its_slots():
    case = case_of(two_feeders(), [replace(ON_B, duration=2)])
    lost = outages(case, plan_of(case, {"J1": 2}, {2: "S2 S3", 3: "S2 S3"}))
    (cut,) = lost.cuts
    assert (cut.nodes, cut.cause.kind, cut.cause.jobs) == (("b",), "work area", ("J1",))
    assert (cut.start, cut.end) == (datetime(2027, 1, 11, 14), datetime(2027, 1, 12, 6))
    assert (cut.customers, cut.customer_minutes, cut.unserved_kwh) == (10, 10 * 16 * 60, 200 * 16)
    assert (lost.customers, lost.longest_hours) == (10, 16)


def test_a_spur_has_no_other_path():
    case = case_of(two_feeders(), [Job("J1", ("c",), 1)])
    cause = cut_at(outages(case, plan_of(case, {"J1": 1}, {1: "S3 S6 T"})), "f").cause
    assert (cause.kind, cause.jobs) == ("no other path", ("J1",))


def test_a_tie_into_another_work_area_is_no_path():
    case = case_of(two_feeders(), [ON_B, Job("J2", ("e",), 1)])
    cause = cut_at(outages(case, plan_of(case, {"J1": 1, "J2": 1}, {1: "S2 S3 S5 T"})), "c").cause
    assert (cause.kind, cause.jobs) == ("no other path", ("J1", "J2"))


def test_a_tie_that_may_not_be_closed_is_named():
    for cause in (beyond_b(two_feeders(locked=True)), beyond_b(two_feeders(), unusable=frozenset({"T"}))):
        assert cause.kind == "no other path"
        assert "T is locked or cannot be operated" in cause.text


def test_the_branch_that_limits_a_transfer_is_named_with_its_current():
    cause = beyond_b(edited(two_feeders(), S4={"max_a": 55}))
    assert (cause.kind, cause.element) == ("limit", "S4")
    amps = float(re.search(r"closing T would put ([\d.]+) A on S4", cause.text)[1])
    assert amps == pytest.approx((400 + 500 + 300) / 11 / sqrt(3), rel=0.01)


def test_a_branch_that_is_overloaded_as_normal_may_take_nothing_more():
    cause = beyond_b(edited(two_feeders(), S4={"max_a": 40}, c={"p_kw": 1}))
    after, before = re.search(r"put ([\d.]+) A on S4 \(already overloaded at ([\d.]+) A", cause.text).groups()
    assert float(after) > float(before) == pytest.approx(900 / 11 / sqrt(3), rel=0.01)


def test_the_voltage_that_limits_a_transfer_is_named():
    cause = beyond_b(two_feeders(r_ohm=20), v_min=0.97)
    assert (cause.kind, cause.element) == ("limit", "c")
    volts = float(re.search(r"take c to ([\d.]+) pu", cause.text)[1])
    assert volts == pytest.approx((1 + sqrt(1 - 4 * 0.3 * 20 / 121)) / 2, abs=0.005)


def test_a_transfer_with_no_load_flow_is_a_limit():
    assert "collapse" in beyond_b(two_feeders(r_ohm=500)).text


@pytest.mark.parametrize("max_a", [None, 17], ids=["all of it", "c but not f"])
def test_a_transfer_that_would_hold_is_not_blamed_on_a_limit(max_a):
    cause = beyond_b(two_feeders(max_a=max_a))
    assert cause.kind == "not transferred"
    assert "Closing T" in cause.text


def test_a_transfer_is_tried_through_an_unloaded_zone():
    cause = beyond_b(edited(two_feeders(), c={"p_kw": 0}, S6={"max_a": 3}, T={"max_a": 2}))
    assert (cause.kind, cause.element) == ("limit", "T")


def test_an_unloaded_part_is_not_worth_a_transfer():
    assert beyond_b(edited(two_feeders(), c={"p_kw": 0}, f={"p_kw": 0})).kind == "no demand"


def test_a_dead_part_with_nobody_on_it_is_no_cut():
    empty = {"p_kw": 0, "customers": 0}
    case = case_of(edited(two_feeders(), b=empty, c=empty, f=empty), [ON_B])
    assert outages(case, plan_of(case, {"J1": 2}, {2: "S2 S3 T"})).cuts == ()


def test_a_generator_that_cannot_take_more_is_named():
    network = two_feeders(locked=True)
    case = case_of(network, [ON_B], generators=[Generator("G1", 100)])
    state = State(frozenset({"S2", "S3", "S6", "T"}), frozenset({Placement("G1", "f")}))
    lost = outages(case, plan_of(case, {"J1": 1}, {1: state}))
    assert (cut_at(lost, "c").cause.kind, cut_at(lost, "c").cause.element) == ("limit", "G1")
    assert {notice.node for notice in lost.notices} == {"b", "c"}


def test_the_past_cut_of_a_cancelled_job_is_put_down_to_the_earlier_plan():
    case = case_of(two_feeders(), [])
    plan = plan_of(case, {}, {1: "S2 S3"}, history=History(3, {"J1": Booking(1, 1)}))
    assert cut_at(outages(case, plan), "b").cause.kind == "earlier plan"


def test_one_notice_covers_back_to_back_cuts_with_different_causes():
    case = case_of(two_feeders(), [Job("J1", ("c",), 1), Job("J2", ("f",), 1)])
    lost = outages(case, plan_of(case, {"J1": 1, "J2": 2}, {1: "S3 S6 T", 2: "S6 T"}))
    (notice,) = [notice for notice in lost.notices if notice.node == "f"]
    assert (notice.start, notice.end) == (datetime(2027, 1, 11, 6), datetime(2027, 1, 11, 22))
    assert notice.jobs == ("J1", "J2")
    assert (lost.customers, lost.customer_minutes) == (20, 10 * 60 * (8 + 16))


def on_calendar(calendar, job):
    case = case_of(two_feeders(), [job])
    return Case(case.network, replace(case.week, calendar=calendar))


def test_a_cut_held_overnight_counts_the_night():
    days = Calendar(tuple(Slot(datetime(2027, 1, day, 8), datetime(2027, 1, day, 16)) for day in (11, 12, 13)))
    case = on_calendar(days, replace(ON_B, duration=2))
    lost = outages(case, plan_of(case, {"J1": 1}, {1: "S2 S3", 2: "S2 S3"}))
    assert (lost.customer_minutes, lost.notices[0].hours) == (10 * 32 * 60, 32)


def test_a_cut_across_a_clock_change_has_its_true_length():
    case = on_calendar(Calendar.regular(date(2027, 3, 27), 4, timezone="Europe/Madrid"), ON_B)
    lost = outages(case, plan_of(case, {"J1": 3}, {3: "S2 S3"}))
    assert (lost.customer_minutes, lost.notices[0].hours) == (10 * 7 * 60, 7)


def test_a_fault_that_outlasts_the_week_promises_no_time():
    case = case_of(two_feeders(), [Job("F1", ("b",), 3, fault=True, earliest=3)])
    after = State(frozenset({"S2", "S3"}))
    (notice,) = outages(case, plan_of(case, {"F1": 4}, {3: after, 4: after}, after_week=after)).notices
    assert (notice.outlasts_week, notice.slots) == (True, range(3, 5))


def test_a_brief_interruption_names_only_those_who_come_back():
    case = case_of(two_feeders(), [ON_B])
    steps = (
        Step(before_slot=2, action="open", switch="S2", interrupts=True, serves=("J1",)),
        Step(before_slot=2, action="open", switch="S3"),
        Step(before_slot=2, action="close", switch="T"),
    )
    lost = outages(case, plan_of(case, {"J1": 2}, {2: "S2 S3"}, steps=steps))
    assert [(each.number, each.nodes, each.customers) for each in lost.interruptions] == [(1, ("c", "f"), 20)]
    assert [(notice.node, notice.brief) for notice in lost.notices] == [("c", True), ("f", True), ("b", False)]
    assert (lost.customers, lost.customers_interrupted) == (10, 20)


def test_interruptions_agree_with_the_sequencers_own_count():
    compared = 0
    for seed in range(12):
        case = random_weeks.random_case(seed)
        if plan := random_weeks.random_plan(case, seed):
            for each in outages(case, sequenced(case, plan)).interruptions:
                assert each.nodes
                assert each.customers == each.step.customers_interrupted
                compared += 1
    assert compared > 20


def random_case(rng):
    nodes, branches = ["SUB1", "SUB2"], []
    for k in range(8):
        kind = switch if k < 2 or rng.random() < 0.8 else line
        parent = nodes[k] if k < 2 else rng.choice(nodes[2:])
        branches.append(kind(f"B{k}", parent, f"n{k}", max_a=rng.choice([None, 25, 45])))
        nodes.append(f"n{k}")
    branches += [tie(f"T{k}", *rng.sample(nodes[2:], 2), max_a=rng.choice([None, 8])) for k in range(3)]
    network = network_of(branches, {node: rng.choice([100, 300]) for node in nodes[2:] if rng.random() < 0.7})
    return case_of(network, [Job("J1", (rng.choice(nodes[2:6]),), 1)], slots=1)


def can_be_supplied(case, state, part):
    """By brute force: whether any setting of the switches around some dead nodes supplies one of them validly."""
    network, live = case.network, live_nodes(case.network, state)
    free = [
        branch.id
        for branch, ends in zip(network.branches, network.ends, strict=True)
        if branch.operable and not live[ends].all() and not case.areas["J1"].nodes & set(ends)
    ]
    for size in range(len(free) + 1):
        for opened in combinations(free, size):
            trial = State(state.open.difference(free).union(opened))
            supplied = live_nodes(network, trial)[[network.node_index[node] for node in part]].any()
            radial = supplied and not loops(network, trial, case.paralleled)
            if radial and not case.limits[1].breaches(case.load_flow.solve(trial, 1)):
                return True
    return False


def test_causes_agree_with_brute_force_and_energy_with_the_score():
    seen = set()
    for seed in range(80):
        case = random_case(random.Random(seed))
        state = State(case.network.normal.open | case.areas["J1"].border)
        plan = Plan(jobs={"J1": Booking(1, 1)}, slots=(state,))
        cuts = outages(case, plan).cuts
        assert sum(cut.unserved_kwh for cut in cuts) == pytest.approx(score(case, plan).unserved_kwh)
        for cut in cuts:
            seen.add(cut.cause.kind)
            assert can_be_supplied(case, state, cut.nodes) == (cut.cause.kind == "not transferred"), seed
    assert seen == {"work area", "no other path", "limit", "not transferred"}
