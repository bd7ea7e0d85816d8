"""Plans small enough to work out on paper. tests.support.two_feeders draws the network."""

from dataclasses import replace
from math import sqrt
from threading import Event

import pytest

from planets import Generator, InputError, Job, NoPlanError, Resource, check_plan, load_flow, plan_week
from planets.example import example
from tests.support import case_of, network_of, switch, tie, two_feeders


def plan(network, jobs, **more):
    case = case_of(network, jobs, **more)
    return plan_week(case.network, case.week, reproducible=True)


def amperes(kw):
    return kw / sqrt(3) / 11


def test_the_customers_beyond_a_job_are_fed_through_the_tie():
    found = plan(two_feeders(), [Job("J", ("b",), 2)])
    assert found.status == "optimal"
    assert found.slots[0].open == found.slots[1].open == {"S2", "S3"}
    assert found.score.unserved_kwh == 200 * 16
    assert found.score.cost == 3 * (2 * 10 + 2)


def test_a_tie_that_cannot_carry_all_carries_what_it_can():
    found = plan(two_feeders(max_a=amperes(320)), [Job("J", ("b",), 1)])
    assert found.slots[0].open == {"S2", "S3", "S6"}
    assert found.score.unserved_kwh == (200 + 50) * 8


def test_a_limit_that_only_the_ac_load_flow_sees_is_kept():
    network = two_feeders(max_a=amperes(350.1), r_ohm=10)  # enough at 11 kV, but the tie loses 3%
    assert plan(network, [Job("J", ("b",), 1)]).slots[0].open == {"S2", "S3", "S6"}


@pytest.mark.parametrize(("v_min", "lost_kw"), [(0.90, 200), (0.93, 250), (0.96, 550)])
def test_voltage_limits_a_transfer(v_min, lost_kw):
    network = two_feeders(r_ohm=24)  # 350 kW sag by 7.8% behind it, and 300 kW by 6.7%
    found = plan(network, [Job("J", ("b",), 1)], v_min=v_min)
    assert found.score.unserved_kwh == lost_kw * 8
    assert load_flow(network, found.slots[0]).min_v_pu >= v_min


def test_a_job_waits_for_the_slot_in_which_the_tie_can_carry_the_load():
    base = two_feeders(max_a=amperes(200))
    nodes = tuple(replace(node, profile="day" if node.id in "cf" else "") for node in base.nodes)
    network = replace(base, nodes=nodes, profiles={"day": (1, 1, 0.5, 1)})
    assert plan(network, [Job("J", ("b",), 1)]).jobs["J"].start == 3


def test_two_jobs_in_one_area_are_done_under_one_isolation():
    found = plan(two_feeders(), [Job("A", ("b",), 1, priority=1), Job("B", ("b",), 1, earliest=3)])
    assert found.jobs["A"].start == found.jobs["B"].start == 3


def test_a_price_on_energy_trades_it_against_lateness():
    base = two_feeders()
    network = replace(base, nodes=tuple(replace(n, profile="p") for n in base.nodes), profiles={"p": (1, 0.99, 1, 1)})
    jobs = [Job("J", ("b",), 1, due=1, soft_due=True)]
    assert plan(network, jobs).jobs["J"].start == 2
    assert plan(network, jobs, lost_load_cost=1).jobs["J"].start == 1


def test_a_generator_carries_an_island_but_never_a_work_area():
    found = plan(two_feeders(), [Job("J", ("c",), 1)], generators=[Generator("G", 400, cost=7)])
    assert [placed.node for placed in found.slots[0].generators] == ["f"]
    assert found.score.unserved_kwh == 300 * 8
    assert [step.action for step in found.steps if step.generator] == ["connect", "disconnect"]


@pytest.mark.parametrize("awkward", ["T1", "T2"])
def test_of_two_equal_transfers_the_one_without_a_disconnector_is_taken(awkward):
    """
    SUB1 -S1- a -S2- b :T1: c -S3- SUB2
                     b :T2: d -S4- SUB3
    """
    ties = [
        tie(id, "b", end, switch="disconnector" if id == awkward else "load-break")
        for id, end in (("T1", "c"), ("T2", "d"))
    ]
    feeds = [switch("S1", "SUB1", "a"), switch("S2", "a", "b"), switch("S3", "SUB2", "c"), switch("S4", "SUB3", "d")]
    found = plan(network_of([*feeds, *ties], dict.fromkeys("abcd", 100)), [Job("J", ("a",), 1)])
    assert found.slots[0].open == {"S1", "S2", awkward}


def test_a_fault_is_out_while_it_waits_for_a_crew_and_may_outlast_the_week():
    crew = Resource("crew", 1, {2: 0})
    found = plan(two_feeders(), [Job("F", ("b",), 5, earliest=2, fault=True, needs={"crew": 1})], resources=[crew])
    assert (found.jobs["F"].start, found.jobs["F"].end) == (3, 7)
    assert [state.open for state in found.slots] == [{"T"}, *[{"S2", "S3"}] * 3]
    assert found.after_week.open == {"S2", "S3"}


def test_a_week_with_no_jobs_stays_normal():
    found = plan(two_feeders(), [])
    assert (found.status, found.score.cost, found.steps) == ("optimal", 0, ())


def test_a_search_stopped_at_once_does_not_say_that_there_is_no_plan():
    stop = Event()
    stop.set()
    with pytest.raises(NoPlanError, match="stopped before"):
        plan_week(*example(), stop=stop)
    with pytest.raises(NoPlanError, match="There may well be one"):
        plan_week(*example(), time_limit=1e-9)
    with pytest.raises(InputError, match="positive"):
        plan_week(*example(), time_limit=float("nan"))


def test_a_search_stopped_at_its_first_plan_returns_a_valid_one():
    network, week = example()
    stop = Event()
    found = plan_week(network, week, stop=stop, progress=lambda now: now.score and stop.set())
    assert check_plan(network, week, found).valid
    assert (found.status, found.deferred) == ("feasible", {})
    assert found.bound.unserved_kwh <= found.score.unserved_kwh
