"""`optimal` and the bound, where the check accepts plans that a planner might not think of."""

import pytest

from planets import Booking, Job, Resource, check_plan, plan_week
from planets.network.flow import LoadFlow
from tests.scheduling.test_planning import amperes
from tests.support import case_of, network_of, switch, tie, two_feeders


def plan(network, jobs, **more):
    case = case_of(network, jobs, **more)
    return plan_week(case.network, case.week, reproducible=True)


def test_a_repair_is_not_put_off_until_after_the_week_where_nothing_is_scored():
    jobs = [
        Job("F", ("a",), 2, priority=1, earliest=3, fault=True, needs={"crew": 1}),
        Job("J", ("a",), 2, needs={"crew": 1}),
    ]
    found = plan(network_of([switch("CB", "SUB", "a")], {"a": 500}), jobs, resources=[Resource("crew", 1)])
    assert found.jobs == {"J": Booking(1, 2), "F": Booking(3, 4)}
    assert (found.status, found.score.unserved_kwh, found.score.cost) == ("optimal", 500 * 32, 24)


def ring(**tie_fields):
    """SUB -CB- a -S1- b -S2- c, and the tie T from SUB to c."""
    branches = [switch("CB", "SUB", "a"), switch("S1", "a", "b"), switch("S2", "b", "c")]
    return network_of([*branches, tie("T", "SUB", "c", **tie_fields)], {"a": 100, "c": 500})


def test_a_disconnector_that_may_close_a_loop_is_used():
    found = plan(ring(switch="disconnector"), [Job("J", ("b",), 1)], disconnector_in_loop=True)
    assert (found.status, found.score.unserved_kwh) == ("optimal", 0)


def test_a_tie_that_cannot_be_operated_is_named_and_the_bound_allows_for_it():
    found = plan(ring(switch="disconnector"), [Job("J", ("b",), 1)])
    assert (found.status, found.score.unserved_kwh, found.bound.unserved_kwh) == ("feasible", 4000, 0)
    assert any("A plan that operates T would be better" in note for note in found.notes)


@pytest.mark.parametrize("ohm", [1e-12, 1e-9, 1e-6])
def test_a_tie_of_next_to_no_impedance_is_used(ohm):
    assert plan(ring(r_ohm=ohm, x_ohm=0), [Job("J", ("b",), 1)]).score.unserved_kwh == 0


def test_a_load_flow_that_fails_for_numerical_reasons_proves_nothing(monkeypatch):
    network, solve = ring(), LoadFlow.solve_part

    def failing_over_the_tie(self, branches, *others):
        part = solve(self, branches, *others)
        if network.branch_index["T"] in branches:
            part.fail(0, collapsed=False)
        return part

    monkeypatch.setattr(LoadFlow, "solve_part", failing_over_the_tie)
    case = case_of(network, [Job("J", ("b",), 1)])
    found = plan_week(case.network, case.week, time_limit=1, reproducible=True)
    assert (found.status, found.score.unserved_kwh, found.bound.unserved_kwh) == ("feasible", 4000, 0)


def test_a_tie_that_is_truly_too_weak_is_proven_so():
    found = plan(ring(max_a=amperes(400)), [Job("J", ("b",), 1)])
    assert (found.status, found.bound.unserved_kwh) == ("optimal", 4000)


def three_ways():
    """Three feeders reach x, so that it is only at risk while two are out. Nobody else can be."""
    branches = [switch(f"S{k}", "SUB", f"n{k}") for k in (1, 2, 3)]
    return network_of([*branches, switch("A", "n1", "x"), tie("B", "n2", "x"), tie("C", "n3", "x")], {"x": 100})


@pytest.mark.parametrize(
    ("settings", "apart"),
    [
        ({}, False),
        ({"max_customers_at_risk": 10}, False),
        ({"max_customers_at_risk": 9}, True),
        ({"risk_cost": 0.1}, False),
        ({"risk_cost": 1}, True),
    ],
)
def test_outages_that_are_each_others_back_up_are_kept_apart_by_a_cap_or_a_price(settings, apart):
    found = plan(three_ways(), [Job("J", ("n2",), 1), Job("K", ("n3",), 1)], **settings)
    assert (found.jobs["J"] != found.jobs["K"]) == apart
    assert found.bound.cost <= 2 * 21


def test_a_job_over_the_cap_by_itself_is_left_out_with_the_reason():
    case = case_of(two_feeders(), [Job("J", ("b",), 1), Job("K", ("f",), 1)], max_customers_at_risk=0)
    found = plan_week(case.network, case.week, reproducible=True)
    assert list(found.jobs) == ["K"]
    assert "J leaves 50 customers on a single supply" in found.deferred["J"]
    assert check_plan(case.network, case.week, found).valid
