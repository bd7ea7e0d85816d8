from planets.network.model import State
from planets.plan.model import Booking, Plan
from planets.security.outage_risk import outage_risks_of_plan
from planets.week.model import Job
from tests.clock_cases import clock_case, clock_plan, job
from tests.security.test_restoration import ring, said
from tests.support import case_of, network_of, switch, tie


def risk_of(network, job, *opened):
    case = case_of(network, [job], slots=2)
    plan = Plan(jobs={job.id: Booking(2, 2)}, slots=(network.normal, State(frozenset(opened))))
    return outage_risks_of_plan(case, plan, {1: [job.id], 2: ["never booked"]})


def test_a_fault_on_the_back_up_calls_for_the_recall_of_the_crew():
    risks = risk_of(ring(), Job("J", ("b",), 1, recall=45), "S1", "S2")
    risk, worst = risks[1], risks[1].worst
    assert (list(risks), risk.customers) == ([1], 60)
    assert (worst.interrupted, worst.stranded, worst.stranded_after_recall) == (50, 30, 0)
    assert (worst.recall, worst.recall_minutes, said(worst.steps)) == (("J",), 45, ["trip B2", "open T"])
    assert risk.sentences[-1] == (
        "Recall the crew of J (recall time 45 min): with the area back, 30 more customers can be supplied."
    )


def test_a_repair_cannot_be_recalled():
    worst = risk_of(ring(), Job("F", ("b",), 1, fault=True, earliest=2), "S1", "S2")[1].worst
    assert (worst.recall, worst.stranded_after_recall) == ((), 30)


def three_feeders(third_a=None):
    heads = [switch(f"B{k}", f"SUB{k}", f"n{k}", switch="breaker") for k in (1, 2, 3)]
    ties = [tie("T2", "n2", "x"), tie("T3", "n3", "x", max_a=third_a)]
    return network_of([*heads, switch("S", "n1", "x"), *ties], {"x": 400})


def test_a_third_feeder_needs_only_switching():
    risk = risk_of(three_feeders(), Job("J", ("n1",), 1), "B1", "S", "T3")[1]
    assert (risk.customers, risk.worst.stranded, risk.worst.recall) == (0, 0, ())
    assert risk.sentences[-1] == "Switching then: open T2, close T3."


def test_a_back_up_that_is_too_weak_is_none():
    worst = risk_of(three_feeders(third_a=10), Job("J", ("n1",), 1), "B1", "S", "T3")[1].worst
    assert (worst.stranded, worst.recall, worst.recall_minutes) == (10, ("J",), None)


def test_on_the_clock_an_outage_is_studied_in_the_state_of_its_sitting():
    case = clock_case(ring(), [job("J", "b", recall=45)])
    plan = clock_plan(case, "07:00 close T; 07:01 open S2; 07:02 open S1; 08:00 permit J; 10:00 release J")
    in_slots = risk_of(ring(), Job("J", ("b",), 1, recall=45), "S1", "S2")
    assert outage_risks_of_plan(case, plan, {1: ["J"]}) == in_slots
