"""Faults on the clock. F is on b; S1 and S4 are breakers.

SUB1 -S1- a -S2- b -S3- c -S6- f
                        :T
SUB2 -S4- d -S5------- e          SUB3 -S9- z
"""

from dataclasses import replace

import pytest

from planets.network.model import Node
from planets.plan.score import costs
from planets.week.model import Protection, Resource
from tests.clock_cases import at, clock_case, clock_plan, faults, hours, job, work
from tests.support import switch, two_feeders
from tests.switching.weeks import altered

RING = altered(two_feeders(), S1={"switch": "breaker"}, S4={"switch": "breaker"})
NETWORK = replace(
    RING,
    nodes=(*RING.nodes, Node("SUB3", 11, source=True), Node("z", 11, p_kw=10)),
    branches=(*RING.branches, switch("S9", "SUB3", "z")),
)
FAULT = job("F", "b", fault=True, earliest=at("02:00"), needs={"crew": 1})
STAFF = [Resource("crew", 1, hours=hours(8, 17)), Resource("operator", 2, hours=hours(7, 19))]
RESTORATION = "02:00 trip S1 F; 02:20 open S2; 02:35 close S1; 02:50 open S3; 03:05 close T"
STEPS = f"{RESTORATION}; {work('F', 'S2 S3', '04:00', '06:00')}; 06:50 close S2; 07:05 close S3; 07:20 open T"


def test_a_fault_is_exempt_from_hours_and_customers_rules_at_a_cost():
    rules = {"protected": [Protection("b", hours(0, 12))], "max_outage_hours": 1, "notice_days": 5}
    case = clock_case(NETWORK, [FAULT], STAFF, locate_minutes=15, **rules)
    assert faults(case, STEPS) == ""
    found = costs(case, clock_plan(case, STEPS))
    assert (found.call_outs, found.operations) == (2 * 100, 7 * 10)


@pytest.mark.parametrize(
    ("right", "wrong", "fault"),
    [
        ("02:00 trip S1 F", "02:00 open S1", "must be a trip"),
        ("02:00 trip S1 F", "02:01 trip S1 F", "protection must trip S1"),
        ("trip S1 F", "trip S1 F @control", 'a trip is by "protection"'),
        ("trip S1 F; 02:20 open S2; 02:35 close S1", "trip S2 F", "F trips S1, not S2"),
        ("02:20 open S2", "02:19 open S2", "before the fault is located"),
        ("02:20 open S2; 02:35 close S1", "02:20 close S1; 02:35 open S2", "live before it is repaired"),
        ("02:50 open S3; 03:05 close T", "02:50 close T; 03:05 open S3", "live before it is repaired"),
        ("02:00 trip", "01:00 lock T F; 01:30 unlock T F; 02:00 trip", "has not happened yet"),
        ("02:20", "02:20 open S9 @2; 02:30 close S9 @2; 02:20", "outside the hours of operator 2"),
    ],
)
def test_a_wrong_response(right, wrong, fault):
    assert fault in faults(clock_case(NETWORK, [FAULT], STAFF, locate_minutes=15), STEPS.replace(right, wrong))


def test_in_a_parallel_both_ends_trip():
    case = clock_case(NETWORK, [FAULT], STAFF[:1])
    steps = STEPS.replace("02:00 trip", "01:50 close T; 02:00 trip").replace("03:05 close T", "03:05 close S4")
    assert "protection must trip S4" in faults(case, steps)
    assert faults(case, steps.replace("trip S1 F", "trip S1 F; 02:00 trip S4 F")) == ""


def test_only_a_repair_may_outlast_the_horizon():
    steps = f"{RESTORATION}; {work('F', 'S2 S3', '23:00', 'Tue 01:00')}"
    assert faults(clock_case(NETWORK, [FAULT], STAFF, days=1), steps) == ""
    routine = clock_case(NETWORK, [job("F", "b")], days=1)
    assert "past the end of the horizon" in faults(routine, steps.replace("trip S1 F", "open S1"))


def test_a_fault_that_is_left_out_stays_dead():
    case = clock_case(NETWORK, [FAULT], STAFF)
    assert faults(case, RESTORATION, deferred={"F": "No crew."}) == ""
    assert "live before it is repaired" in faults(case, f"{RESTORATION}; Fri 09:00 close S2", deferred={"F": ""})


@pytest.mark.parametrize(("recall", "fault"), [(30, ""), (31, "its recall takes 31 min")])
def test_a_crew_is_recalled_at_a_cost(recall, fault):
    routine = job("J", "z", 3, needs={"crew": 1}, split="no", recall=recall)
    case = clock_case(NETWORK, [routine, FAULT], [Resource("crew", 1)])
    own = work("J", "S9", "01:00", "09:30", by=2).replace(
        "09:30 release", "02:30 release J @2; 08:00 permit J @2; 09:30 release"
    )
    steps = f"{STEPS}; 00:10 open S9 @2; {own}; 11:00 close S9 @2"
    assert fault in faults(case, steps)
    assert bool(faults(case, steps)) == bool(fault)
    assert costs(case, clock_plan(case, steps)).recalls == 500
