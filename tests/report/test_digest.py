from dataclasses import replace
from datetime import datetime
from math import sqrt

import pytest

from planets.network.model import Placement, State
from planets.report.digest import digest
from planets.week.model import Generator, Job
from tests.report.weeks import busy_week, plan_of, replanned_week
from tests.support import case_of, line, network_of, switch, two_feeders


@pytest.fixture(scope="module")
def busy():
    return digest(*busy_week())


def test_a_job_has_real_dates_and_its_isolation(busy):
    facts = busy.job_by_id["J2"]
    assert (facts.start, facts.end) == (datetime(2027, 1, 11, 22), datetime(2027, 1, 12, 6))
    assert (facts.due, facts.late, facts.follows) == (datetime(2027, 1, 11, 22), "1 slot", ("J1",))
    assert (facts.area, facts.border, facts.back_feeds, facts.customers) == (("b",), ("S2", "S3"), ("b",), 10)
    assert {"permit", "release"} < {busy.steps[number - 1].action for number in facts.steps}


def test_jobs_left_out_come_last_with_their_reason(busy):
    assert [(facts.job.id, facts.left_out) for facts in busy.jobs[1:]] == [("J2", ""), ("J3", "It needs 9 of crew.")]


def test_a_transfer_names_its_tie_feeder_and_customers(busy):
    (moved,) = busy.job_by_id["J1"].transfers
    assert (moved.ties, moved.feeder, moved.nodes, moved.customers) == (("T",), "S4", ("b", "c", "f"), 30)
    assert moved.times == range(2, 3)


def test_back_to_back_jobs_share_switching(busy):
    (shared,) = busy.shared
    assert (shared.jobs, shared.switches) == (("J1", "J2"), ("S2", "T"))
    apart = 2 * len({"S1", "S2", "T"}) + 2 * len({"S2", "S3", "T"})
    assert digest(busy.case, replace(busy.plan, steps=None)).operations == apart - shared.operations_saved


def test_jobs_with_a_normal_slot_between_them_share_nothing():
    case = case_of(two_feeders(), [Job("J1", ("a",), 1), Job("J2", ("b",), 1)])
    assert digest(case, plan_of(case, {"J1": 1, "J2": 3}, {1: "S1 S2", 3: "S2 S3"})).shared == ()


def test_resource_use_stands_against_each_slots_capacity(busy):
    (crew,) = busy.resources
    assert (crew.used, crew.capacity) == ((0, 2, 1, 0), (3, 2, 3, 3))


def test_the_tightest_slot(busy):
    assert (busy.loading.element, busy.loading.time) == ("T", 2)
    assert busy.loading.value == pytest.approx((180 + 300 + 50) / 11 / sqrt(3) / 100, rel=0.02)
    assert busy.at(1).loading.element == "T", "the only rated branch, even where it carries nothing"
    assert (busy.voltage.element, busy.voltage.time) == ("b", 2)


def test_without_ratings_there_is_no_loading():
    case = case_of(two_feeders(), [])
    assert digest(case, plan_of(case, {}, {})).loading is None


def test_warnings_come_from_the_input_and_from_the_plan():
    case = case_of(two_feeders(), [], v_min=0.999)
    first, second = digest(case, plan_of(case, {}, {}, notes=("Time ran out.",))).warnings
    assert "low voltage" in first
    assert second == "Time ran out."


def test_an_island_on_a_generator():
    case = case_of(two_feeders(), [Job("J1", ("c",), 2)], generators=[Generator("G1", 100)])
    state = State(frozenset({"S3", "S6", "T"}), frozenset({Placement("G1", "f")}))
    facts = digest(case, plan_of(case, {"J1": 1}, {1: state, 2: state}))
    (run,), (moved,) = facts.generators, facts.jobs[0].transfers
    assert (run.node, run.times, run.peak_kva) == ("f", range(1, 3), pytest.approx(50, abs=0.01))
    assert (moved.generator, moved.feeder, moved.nodes) == ("G1", "", ("f",))


def test_work_on_one_of_two_parallel_circuits_transfers_nobody():
    circuits = [
        branch
        for k in "12"
        for branch in (switch(f"A{k}", "SUB", f"x{k}"), line(f"L{k}", f"x{k}", f"y{k}"), switch(f"B{k}", f"y{k}", "a"))
    ]
    case = case_of(network_of(circuits, {"a": 100}), [Job("J1", ("L1",), 1)])
    (facts,) = digest(case, plan_of(case, {"J1": 1}, {1: "A1 B1"})).jobs
    assert (facts.transfers, facts.cuts) == ((), ())


def test_a_fault_is_out_before_its_crew_comes_and_after_the_week():
    facts = digest(*replanned_week()).job_by_id["F1"]
    assert (facts.isolated, facts.outlasts_week, facts.end) == (range(3, 6), True, datetime(2027, 1, 12, 22))
