"""Small plans on the clock, made by hand. Each passes the check."""

import re
from dataclasses import replace

from planets.plan.model import History, Score
from planets.plan.verdict import judge
from planets.week.model import Resource
from tests.clock_cases import SPUR_JOB, SPUR_STEPS, at, clock_case, clock_plan, hours, job, spur
from tests.support import two_feeders

CREW = Resource("crew", 2, hours=hours(8, 17))


def valid(case, steps, **more):
    plan = clock_plan(case, steps, **more)
    assert not judge(case, plan).violations
    return plan


def spur_steps_on(day):
    return re.sub(r"\d\d:\d\d", rf"{day} \g<0>", SPUR_STEPS)


def spur_week(description="Replace the joint"):
    """100 customers are off from 07:36 to 11:24 for a job of three hours, 6 km from their switch."""
    case = clock_case(spur(), [replace(SPUR_JOB, description=description, needs={"crew": 1})], [CREW], map_units="km")
    return case, valid(case, SPUR_STEPS)


def bundled_week():
    """Two jobs at one place, with a crew each, in one outage of 260 minutes."""
    jobs = [job("J", "M", 3, needs={"crew": 1}), job("K", "M", 2, needs={"crew": 1})]
    case = clock_case(spur(), jobs, [CREW], map_units="km")
    steps = """
        07:36 open S; 07:38 lock S J; 07:40 lock S K; 07:57 test J; 08:02 earth J; 08:02 permit J
        08:07 test K; 08:12 earth K; 08:12 permit K; 10:12 release K; 10:17 unearth K
        11:02 release J; 11:07 unearth J; 11:21 unlock S J; 11:23 unlock S K; 11:56 close S
    """
    alone = Score(unserved_kwh=396, weighted_kwh=396, cost=0, customer_minutes=39_600)
    return case, valid(case, steps, unbundled=alone)


def transfer_week(**tie_fields):
    """Work on b from 09:00 to 11:00, while the tie feeds c and f."""
    case = clock_case(two_feeders(**tie_fields), [job("J", "b")], travel_minutes=0)
    steps = """
        08:00 close T; 08:10 open S3; 08:20 open S2; 08:25 lock S2 J; 08:30 lock S3 J; 08:50 test J; 09:00 earth J
        09:00 permit J; 11:00 release J; 11:10 unearth J; 11:15 unlock S2 J; 11:20 unlock S3 J
        11:30 close S2; 11:40 close S3; 11:50 open T
    """
    return case, valid(case, steps)


def night_fault_week():
    """A fault on Monday at 20:00 calls a crew out at once, and J moves from Tuesday to Wednesday."""
    planned = replace(SPUR_JOB, needs={"crew": 1})
    previous = valid(clock_case(spur(switch="breaker"), [planned], [CREW], map_units="km"), spur_steps_on("Tue"))
    fault = job("F", "M", 2, fault=True, earliest=at("20:00"), needs={"crew": 1})
    case = clock_case(spur(switch="breaker"), [planned, fault], [CREW], map_units="km")
    repair = """
        20:00 trip S F; 20:30 lock S F; 20:50 test F; 21:00 earth F; 21:00 permit F
        23:00 release F; 23:10 unearth F; 23:25 unlock S F; 23:30 close S
    """
    return case, valid(case, repair + spur_steps_on("Wed"), history=History(at("20:00"), previous.jobs)), previous
