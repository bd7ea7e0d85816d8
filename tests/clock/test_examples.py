"""Weeks small enough to work out by hand."""

import pytest

from planets.week.model import Resource
from tests.clock.planning import operations, planned
from tests.clock_cases import SPUR_JOB, SPUR_STEPS, clock_case, hours, job, spur, steps_of
from tests.support import two_feeders


@pytest.mark.parametrize(("operators", "customer_minutes"), [(1, 22_800), (2, 20_400)])
def test_a_spur_is_off_for_the_work_the_precautions_and_the_driving(operators, customer_minutes):
    plan = planned(clock_case(spur(), [SPUR_JOB], [Resource("operator", operators)], map_units="km"))
    assert plan.score.customer_minutes == plan.bound.customer_minutes == customer_minutes


def test_each_step_of_the_spur_has_its_minute():
    fixed = job("J", "M", 3, fixed=8 * 60)
    plan = planned(clock_case(spur(), [fixed], [Resource("operator", 1)], map_units="km"))
    assert [(s.time, s.action, s.by) for s in plan.steps] == [(s.time, s.action, s.by) for s in steps_of(SPUR_STEPS)]
    assert plan.status == "optimal"


@pytest.mark.parametrize(("crews", "hours_of_work"), [(1, 6), (3, 2)])
def test_three_jobs_at_one_place_share_one_outage(crews, hours_of_work):
    jobs = [job(id, "M", 2, needs={"crew": 1}) for id in "ABC"]
    plan = planned(clock_case(spur(), jobs, [Resource("crew", crews, hours=hours(8, 17))], map_units="km"))
    assert operations(plan) == ["open S", "close S"]
    assert 60 * hours_of_work < plan.score.customer_minutes / 100 <= 60 * hours_of_work + 35
    assert plan.unbundled.customer_minutes == 3 * 100 * (120 + 24)


def test_customers_behind_the_work_are_fed_from_the_other_side_without_a_break():
    plan = planned(clock_case(two_feeders(), [job("J", "b", 2)]))
    assert operations(plan) == ["close T", "open S3", "open S2", "close S2", "close S3", "open T"]
    assert plan.score.customer_minutes == 10 * (120 + 24)  # b alone
