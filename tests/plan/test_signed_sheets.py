"""The rules for signed sheets, in both kinds of week. J is on b, which generates; S2 is remote."""

from dataclasses import replace

import pytest

from planets.plan.model import Step
from planets.plan.verdict import judge
from planets.switching.precautions import with_precautions
from planets.switching.programme import sequence_week
from tests.clock_cases import clock_case, clock_plan, job, work
from tests.support import two_feeders
from tests.switching.weeks import altered, one_job

NETWORK = altered(two_feeders(), b={"gen_kw": 50}, S2={"remote": True})


def in_slots():
    case, plan = one_job(NETWORK)
    return case, replace(plan, steps=sequence_week(case, plan), rules=2)


def on_the_clock():
    """The far side of S3 is made live under the permit."""
    case = clock_case(NETWORK, [job("J", "b")])
    steps = f"07:00 open S3; 07:15 open S2; 07:40 isolate b J; {work('J', 'S2 S3', '09:00', '11:00')}; 10:00 close T"
    plan = clock_plan(case, f"{steps}; 11:50 reconnect b J; 12:10 close S2; 12:25 close S3; 12:40 open T", rules=2)
    return case, replace(plan, steps=with_precautions(case, plan.steps))


@pytest.fixture(scope="module", params=[in_slots, on_the_clock])
def signed(request):
    case, plan = request.param()
    assert judge(case, plan).violations == ()
    return case, plan


def said(case, plan, steps, **changes):
    verdict = judge(case, replace(plan, steps=tuple(steps), **changes))
    return " ".join(map(str, verdict.violations)), " ".join(verdict.warnings)


@pytest.mark.parametrize(
    ("action", "fault"),
    [
        ("isolate", "the generation at b is not isolated"),
        ("reconnect", "the generation at b is never reconnected"),
        ("disable", "the remote control of S2 is not disabled"),
        ("enable", "the remote control of S2 is"),
    ],
)
def test_no_precaution_may_be_dropped_unless_the_plan_does_not_claim_them(signed, action, fault):
    case, plan = signed
    steps = [step for step in plan.steps if step.action != action]
    assert fault in said(case, plan, steps)[0]
    faults, warnings = said(case, plan, steps, rules=1)
    assert (faults, "does not claim the rules" in warnings) == ("", True)


@pytest.mark.parametrize(
    ("action", "positions", "fault"),
    [
        ("earth", ("b side of S2", "generation at b"), "no earth lies between the work and S3"),
        ("earth", ("a side of S2", "b side of S3", "generation at b"), "no earth lies between the work and S2"),
        ("earth", ("b side of S2", "b side of S3"), "no earth lies between the work and b"),
        ("earth", ("a side of S2", "b side of S2", "b side of S3", "generation at b"), "a side of S2 lies outside"),
        ("unearth", ("b side of S2", "generation at b"), "it leaves the earth at b side of S3 on"),
    ],
)
def test_earths_by_position(signed, action, positions, fault):
    case, plan = signed
    assert (
        fault in said(case, plan, (replace(s, positions=positions) if s.action == action else s for s in plan.steps))[0]
    )


def test_generation_stays_isolated_until_the_earths_are_off(signed):
    case, plan = signed
    back = next(step for step in plan.steps if step.action == "reconnect")
    steps = [step for step in plan.steps if step is not back]
    k = next(k for k, step in enumerate(steps) if step.action == "unearth")
    steps.insert(k, replace(back, time=steps[k].time))
    assert "it reconnects b while the area of J is earthed" in said(case, plan, steps)[0]


def test_a_crew_is_warned_before_the_far_side_is_made_live():
    case, plan = on_the_clock()
    assert "the crew of J is not warned" in said(case, plan, (s for s in plan.steps if s.action != "warn"))[0]


def test_a_shared_earth_stays_on_for_the_other_job():
    case = clock_case(two_feeders(), [job("J", "f", 1), job("K", "f", 3)])
    steps = f"07:00 open S6; {work('J', 'S6', '09:00', '10:00')}; {work('K', 'S6', '09:00', '12:00', by=2)}"
    plan = clock_plan(case, f"{steps}; 13:00 close S6", rules=2)
    steps = with_precautions(case, plan.steps)
    assert said(case, plan, steps)[0] == ""
    careless = (replace(s, positions=("f side of S6",)) if s.action == "unearth" else s for s in steps)
    assert "K still relies on the earth at f side of S6" in said(case, plan, careless)[0]


def test_slots_written_without_locks_are_valid_with_a_warning():
    case, plan = in_slots()
    steps = [step for step in plan.steps if step.action in ("open", "close", "permit", "release")]
    faults, warnings = said(case, plan, [Step(before_slot=1, action="energise", switch="S2"), *steps], rules=1)
    assert faults == ""
    assert all(words in warnings for words in ("locks, tests and earths", "b is not isolated", "nothing: energise"))
    assert "has no lock on S2" in said(case, plan, steps)[0]
