"""Weeks that do not fit: what is left out, and the reason given."""

import pytest

from planets import Job, Resource, plan_week
from tests.support import case_of, network_of, switch, two_feeders

CREW = Resource("crew", 3)


def left_out(*jobs, network=None, resources=(CREW,), **more):
    case = case_of(network or two_feeders(), jobs, resources=resources, **more)
    return plan_week(case.network, case.week, reproducible=True).deferred


def job(id, place, duration=1, crew=0, **more):
    return Job(id, (place,), duration, needs={"crew": crew}, **more)


def test_two_fixed_jobs_that_need_too_many_crews():
    reasons = left_out(job("J07", "a", crew=2, fixed=4, priority=1), job("J09", "d", crew=2, fixed=4), job("J01", "d"))
    assert reasons == {
        "J09": "J07 and J09 are both fixed to Tue 06:00 and need 4 of `crew`; there are 3. "
        "To mend it, change `fixed` of J07 or J09, or add `crew`."
    }


def test_one_urgent_job_outweighs_any_number_of_lesser_ones():
    lesser = [job(f"L{k}", "d", crew=1, fixed=1, priority=2) for k in range(3)]
    assert left_out(job("U", "a", crew=3, fixed=1, priority=1), *lesser).keys() == {"L0", "L1", "L2"}


def test_of_equal_jobs_as_few_as_possible_are_left_out():
    small = [job(f"S{k}", "d", crew=1, fixed=1) for k in range(3)]
    assert left_out(job("BIG", "a", crew=3, fixed=1), *small).keys() == {"BIG"}


def test_a_conflict_from_upstream_first_names_the_setting():
    jobs = job("UP", "a", earliest=3, priority=1), job("DOWN", "c", due=2), job("OTHER", "d", crew=1, fixed=2)
    reason = left_out(*jobs)["DOWN"]
    assert "UP feeds DOWN, so `upstream_first`" in reason
    assert "set `upstream_first` to no" in reason
    assert "OTHER" not in reason and "crew" not in reason
    assert left_out(*jobs, upstream_first=False) == {}


@pytest.mark.parametrize(
    ("alone", "words"),
    [
        (job("J", "a", duration=5), ["takes 5 slots", "The week has 4 slots"]),
        (job("J", "a", duration=2, earliest=3, due=3), ["cannot start before Mon 22:00", "relax `due` of J"]),
        (job("J", "a", crew=4), ["4 for J", "there are 3", "add `crew`"]),
        (job("J", "a", fixed=9), ["outside the week", "change `fixed` of J"]),
    ],
)
def test_a_job_that_cannot_run_even_alone(alone, words):
    reason = left_out(alone)["J"]
    assert all(word in reason for word in words), reason


def test_a_job_follows_its_predecessor_out():
    assert "comes after A, left out too" in left_out(job("A", "a", duration=9), job("B", "d", after=("A",)))["B"]


def test_jobs_that_must_run_together_are_left_out_together():
    reasons = left_out(job("A", "a", crew=2, together_with=("B",)), job("B", "d", crew=2))
    assert reasons.keys() == {"A", "B"}
    assert all("must run together" in reason and "there are 3" in reason for reason in reasons.values())


def test_jobs_that_must_not_overlap():
    reasons = left_out(job("A", "a", duration=3, not_with=("B",), priority=1), job("B", "d", duration=2))
    assert "A and B must not overlap" in reasons["B"]


def test_a_job_behind_a_disconnector_that_nothing_can_unload():
    network = network_of([switch("D", "SUB", "a", switch="disconnector")], {"a": 100})
    assert "D may not break load" in left_out(job("J", "a"), network=network)["J"]
