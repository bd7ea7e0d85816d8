"""Fault levels, customers at risk and phases, in both kinds of week. J is on b; c and f are fed through the tie.

SUB1 -S1- a -S2- b -S3- c -S6- f
                        :T
SUB2 -S4- d -S5------- e
"""

from dataclasses import replace
from math import sqrt

import pytest

from planets.plan.score import costs
from planets.plan.verdict import judge
from planets.week.model import Job
from tests.clock_cases import clock_case, clock_plan, job, work
from tests.support import case_of, two_feeders
from tests.switching.weeks import altered, one_job, written

TRANSFER = f"07:00 close T; 07:15 open S3; 07:30 open S2; {work('J', 'S2 S3', '09:00', '11:00')}"
TRANSFER += "; 12:00 close S2; 12:15 close S3; 12:30 open T"


def in_slots(network, **settings):
    case, plan = one_job(network, **settings)
    steps = written("close T, open S3, open S2, permit J", "release J, close S2, close S3, open T")
    return case, replace(plan, steps=steps)


def on_the_clock(network, **settings):
    case = clock_case(network, [job("J", "b")], **settings)
    return case, clock_plan(case, TRANSFER)


both_kinds = pytest.mark.parametrize("planned", [in_slots, on_the_clock])


def faults(case, plan):
    return " ".join(map(str, judge(case, plan).violations))


def ka(*paths):
    """At the end of parallel paths of so many branches of 0.2 + j0.1 Ω, from ideal 11 kV sources."""
    return 1.1 * 11 / sqrt(3) * sum(1 / (branches * abs(0.2 + 0.1j)) for branches in paths)


def rated(**ratings):
    strong = {"sk_mva": 1e9}
    return altered(two_feeders(), SUB1=strong, SUB2=strong, **{s: {"fault_rating_ka": r} for s, r in ratings.items()})


@both_kinds
def test_a_parallel_keeps_to_the_fault_ratings(planned):
    assert faults(*planned(rated(S6=ka(3, 3) + 0.01))) == ""
    assert "(close T): the fault level at S6" in faults(*planned(rated(S6=ka(3, 3) - 0.01)))


def test_so_does_a_slots_state():
    """Through a short tie, c is nearer to a source than it normally is."""
    network = altered(rated(S6=ka(3) + 0.01), T={"r_ohm": 0, "x_ohm": 0})
    assert "fault levels, slot 1" in faults(*one_job(network))
    assert faults(*one_job(network, open_switches="S2 S3 T")) == ""


@both_kinds
def test_it_is_said_once_that_fault_levels_were_not_checked(planned):
    for network, times in ((two_feeders(), 1), (rated(S6=100), 0)):
        assert sum("Fault levels were not checked" in line for line in judge(*planned(network)).warnings) == times


@both_kinds
def test_the_cap_on_customers_at_risk(planned):
    """With b out, a fault at SUB1 would strand a, and one at SUB2 d, e, c and f. Normally the ring saves them."""
    assert faults(*planned(two_feeders(), max_customers_at_risk=50)) == ""
    assert "50 customers are at risk; the most is 49" in faults(*planned(two_feeders(), max_customers_at_risk=49))


def test_risk_is_priced_by_the_slot_or_the_hour():
    assert costs(*in_slots(two_feeders(), risk_cost=2)).risk == 2 * 50
    assert costs(*on_the_clock(two_feeders(), risk_cost=2)).risk == pytest.approx(2 * 50 * 125 / 60)


def test_what_a_fault_puts_at_risk_is_only_a_warning():
    case = case_of(two_feeders(), [Job("J", ("b",), 1, fault=True)], slots=2, max_customers_at_risk=0)
    verdict = judge(case, one_job(two_feeders())[1])
    assert (verdict.violations, "50 customers are at risk" in " ".join(verdict.warnings)) == ((), True)


@both_kinds
@pytest.mark.parametrize("v_min", [0.9, 0])
def test_no_phase_is_fed_through_a_tie_that_lacks_it(planned, v_min):
    single = {"S6": {"phases": "a"}}
    assert faults(*planned(altered(two_feeders(), **single), v_min=v_min)) == ""
    found = faults(*planned(altered(two_feeders(phases="ab"), **single), v_min=v_min))
    assert "c lacks a phase" in found


@both_kinds
def test_the_worst_phase_counts(planned):
    """The 350 kW over T are 18.4 A if balanced. With f's 50 kW on one phase, that phase carries 23.6 A."""
    assert faults(*planned(two_feeders(max_a=22))) == ""
    assert "T carries 23." in faults(*planned(altered(two_feeders(max_a=22), S6={"phases": "a"})))
