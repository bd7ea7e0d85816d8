from dataclasses import replace

import pytest

from planets.plan.changes import changes
from planets.plan.model import History
from planets.plan.outages import outages
from planets.plan.score import score
from tests.clock_cases import SPUR_JOB, SPUR_STEPS, at, clock_case, clock_plan, job, spur
from tests.support import two_feeders

WORK_AT_B = "08:20 test J; 08:25 earth J; 08:30 permit J; 10:30 release J; 10:35 unearth J"


def causes(case, text):
    plan = clock_plan(case, text)
    found = outages(case, plan)
    assert found.customer_minutes == pytest.approx(score(case, plan).customer_minutes)
    assert sum(cut.unserved_kwh for cut in found.cuts) == pytest.approx(score(case, plan).unserved_kwh)
    return {"".join(cut.nodes): cut.cause for cut in found.cuts}


def test_the_spur():
    case = clock_case(spur(), [SPUR_JOB])
    found = outages(case, clock_plan(case, SPUR_STEPS))
    ((cut,), (notice,)) = found.cuts, found.notices
    assert (cut.slots, cut.cause.kind, notice.jobs) == (range(at("07:36"), at("11:24")), "work area", ("J",))
    assert (found.customers, found.customer_minutes, found.longest_hours) == (100, 22_800, 3.8)


def test_a_break_in_switching_is_told_from_the_work():
    text = f"08:00 open S3; 08:05 close T; 08:10 open S2; {WORK_AT_B}; 10:50 close S2; 10:55 close S3; 11:00 open T"
    found = causes(clock_case(two_feeders(), [job("J", "b")]), text)
    assert {nodes: (c.kind, c.jobs) for nodes, c in found.items()} == {
        "b": ("work area", ("J",)),
        "cf": ("switching", ("J",)),
    }


@pytest.mark.parametrize(("max_a", "kind"), [(5, "limit"), (500, "not transferred")])
def test_the_ties_are_tried(max_a, kind):
    text = f"08:00 open S3; 08:10 open S2; {WORK_AT_B}; 10:50 close S2; 10:55 close S3"
    assert causes(clock_case(two_feeders(max_a=max_a), [job("J", "b")]), text)["cf"].kind == kind


def test_those_whom_a_trip_cuts_until_they_are_restored():
    case = clock_case(two_feeders(), [job("J", "b", fault=True, earliest=at("08:00"))])
    text = f"08:00 trip S1 J; 08:05 open S2; 08:10 close S1; {WORK_AT_B}; 10:50 close S2"
    found = causes(case, text)
    assert (found["a"].kind, found["a"].jobs, found["b"].kind) == ("fault", ("J",), "work area")


def test_a_trip_is_not_held_against_the_job_next_door():
    case = clock_case(two_feeders(), [job("J", "b"), job("F", "a", fault=True, earliest=at("09:00"))])
    found = causes(case, f"07:00 close T; 07:10 open S3; 08:10 open S2; {WORK_AT_B}; 09:00 trip S1 F")
    assert found["a"].jobs == ("F",)


@pytest.mark.parametrize(
    ("steps", "since", "spared"),
    [
        (SPUR_STEPS, None, ()),
        (SPUR_STEPS.replace("11:", "12:"), "11:24", ()),
        (SPUR_STEPS.replace("07:36", "07:30"), "07:30", ()),
        ("", None, ("c",)),
    ],
)
def test_what_a_replan_changes_for_customers(steps, since, spared):
    case = clock_case(spur(), [SPUR_JOB])
    previous = clock_plan(case, SPUR_STEPS)
    plan = replace(clock_plan(case, steps), history=History(at("06:00"), previous.jobs))
    found = changes(case, plan, previous, outages(case, plan).notices)
    assert [(f"{cut.since:%H:%M}", cut.short_notice) for cut in found.new_cuts] == [(since, True)] * bool(since)
    assert (found.spared, found.nothing) == (spared, steps == SPUR_STEPS)
