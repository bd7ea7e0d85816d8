from dataclasses import replace

import pytest

from planets.errors import InputError
from planets.network.model import Network, Node
from planets.plan.impossible import impossible_jobs, plan_the_rest
from planets.plan.model import Booking, Plan
from planets.plan.validation import case_problems, case_warnings
from planets.plan.verdict import judge
from planets.scheduling.budget import Budget
from planets.scheduling.planner import plan_slots
from planets.week.model import Job, Resource
from tests.clock_cases import clock_case, hours, job, spur
from tests.support import case_of, line, switch, two_feeders

AT_SOURCE = Job("X", ("S1",), 1)


def planned(case):
    return plan_the_rest(case, lambda rest: plan_slots(rest, Budget(20, False, 0, True), None, 0, None))


def test_a_job_that_cannot_be_isolated_is_left_out_with_those_tied_to_it():
    jobs = [
        AT_SOURCE,
        Job("next", ("f",), 1, after=("X",)),
        Job("twin", ("d",), 1, together_with=("next",)),
        Job("free", ("b",), 1, not_with=("X",)),
        Job("repair", ("e",), 1, fault=True, earliest=4, after=("X",)),
    ]
    case = case_of(two_feeders(), jobs)
    assert not case_problems(case)
    assert "X cannot be isolated" in str(case_warnings(case)[0])
    plan = planned(case)
    assert (list(plan.jobs), judge(case, plan).violations) == (["free"], ())
    assert "SUB1" in plan.deferred["X"]
    assert plan.deferred["twin"] == "twin must run together with next, which is left out."
    assert "S5" in plan.slots[3].open  # the fault is isolated all the same


def test_a_job_that_has_begun_is_never_dropped():
    previous = Plan(jobs={"X": Booking(1, 1)}, slots=())
    with pytest.raises(InputError, match="It has begun"):
        plan_the_rest(case_of(two_feeders(), [AT_SOURCE]), None, previous, now=2)


def test_a_job_in_the_meshed_upstream_grid():
    nodes = [Node("SUB", 110, source=True), Node("h1", 110), Node("h2", 110, p_kw=1), Node("bus", 20), Node("a", 20)]
    ring = [line("R1", "SUB", "h1"), line("R2", "h1", "h2"), line("R3", "h2", "SUB")]
    network = Network(tuple(nodes), (*ring, switch("TR", "h1", "bus"), switch("S", "bus", "a")))
    reasons = impossible_jobs(case_of(network, [Job("up", ("R2",), 1), Job("down", ("a",), 1)]))
    assert list(reasons) == ["up"]
    assert "meshed upstream grid" in reasons["up"]


@pytest.mark.parametrize(
    ("changes", "operator", "words"),
    [
        ({"duration": 9 * 60}, hours(6, 20), ""),
        ({"split": "restore"}, hours(6, 20), ""),
        ({"split": "no"}, hours(6, 20), "takes 10 h, but the longest shift of crew is 9 h. Set its `split`"),
        ({}, hours(6, 20), "if that cuts nobody, and is otherwise left out"),
        ({"duration": 60}, hours(18, 22), "no time in the horizon at which all of them work"),
    ],
)
def test_a_job_that_fits_no_shift_is_told_its_remedy(changes, operator, words):
    staff = [Resource("crew", 1, hours=hours(8, 17)), Resource("operator", 1, hours=operator)]
    case = clock_case(spur(), [replace(job("J", "M", 10, needs={"crew": 1}), **changes)], staff, map_units="km")
    assert [words in str(warning) for warning in case_warnings(case)] == [True] * bool(words)
