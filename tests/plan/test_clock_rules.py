"""Each rule of a week on the clock, with a plan that it allows and one that it forbids.

SUB1 -S1- a -S2- b -S3- c -S6- f
                        :T
SUB2 -S4- d -S5------- e
"""

from dataclasses import replace
from datetime import date, datetime, time

import pytest

from planets.plan.model import History
from planets.plan.verdict import judge
from planets.week.hours import ForecastRow
from planets.week.model import Generator, LogEntry, Protection, Resource
from tests.clock_cases import SPUR_JOB, SPUR_STEPS, at, clock_case, clock_plan, faults, hours, job, spur, work
from tests.support import two_feeders
from tests.switching.weeks import altered

TWO_OPERATORS = """
    07:48 open S; 07:50 lock S J; 07:55 test J @2; 08:00 earth J @2; 08:00 permit J @2
    11:00 release J @2; 11:05 unearth J @2; 11:07 unlock S J; 11:12 close S
"""
AT_B = job("J", "b")
TRANSFER = f"07:00 close T; 07:15 open S3; 07:30 open S2; {work('J', 'S2 S3', '09:00', '11:00')}"
TRANSFER += "; 12:00 close S2; 12:15 close S3; 12:30 open T"


def spur_faults(steps=SPUR_STEPS, network=None, changes=None, **more):
    return faults(clock_case(network or spur(), [replace(SPUR_JOB, **changes or {})], **more), steps)


@pytest.mark.parametrize(("steps", "operators", "minutes"), [(SPUR_STEPS, 1, 22_800), (TWO_OPERATORS, 2, 20_400)])
def test_the_worked_example(steps, operators, minutes):
    case = clock_case(spur(), [SPUR_JOB], [Resource("operator", operators)])
    verdict = judge(case, clock_plan(case, steps))
    assert (verdict.violations, verdict.score.customer_minutes) == ((), minutes)


@pytest.mark.parametrize("steps", [SPUR_STEPS, TWO_OPERATORS])
def test_no_step_of_the_example_can_be_dropped_or_hurried(steps):
    """Both have no slack: each step before the permit is as late as can be, and each after it as early."""
    case = clock_case(spur(), [SPUR_JOB])
    plan = clock_plan(case, steps)
    for k, step in enumerate(plan.steps):
        others = plan.steps[:k] + plan.steps[k + 1 :]
        moved = replace(step, time=case.horizon.time(case.horizon.minute(step.time) + (1 if k < 4 else -1)))
        for wrong in (others, (*others[:k], moved, *others[k:]), (*others[:k], step, step, *others[k:])):
            assert not judge(case, replace(plan, steps=wrong)).valid, step


@pytest.mark.parametrize(
    ("right", "wrong", "fault"),
    [
        ("open S", "open S @control", "S is not remote"),
        ("lock S J", "lock S J @control", "it needs an operator on site"),
        ("test J", "test J @Bob", '"Bob" is nobody'),
        ("07:38 lock", "07:39 lock", "12 min of travel away"),
        ("07:38 lock S J", "07:37 lock S J @2", "it relies on step 1"),
        ("11:24 close S", "11:23 close S @2", "it relies on step 8"),
        ("07:36 open", "00:04 open", "starts before the horizon"),
        ("11:00 release", "10:59 release", "under permit for 2 h 59 min, but takes 3 h"),
        ("08:00 earth J; 08:00 permit", "08:00 earth J; 07:59 permit", "is not earthed"),
        ("; 11:24 close S", "", "the steps leave S out of the normal state"),
        ("11:24 close S", "11:24 close S; 12:00 trip S", "no fault happens at this minute"),
    ],
)
def test_steps(right, wrong, fault):
    assert fault in spur_faults(SPUR_STEPS.replace(right, wrong, 1))


def test_a_test_is_done_at_the_job_whatever_switch_it_names():
    case = clock_case(spur(), [SPUR_JOB])
    plan = clock_plan(case, SPUR_STEPS.replace("07:55 test", "07:43 test"))
    steps = tuple(replace(step, switch="S") if step.action == "test" else step for step in plan.steps)
    assert "12 min of travel away" in str(judge(case, replace(plan, steps=steps)).violations[0])


def test_control_takes_a_minute_for_a_remote_switch():
    steps = SPUR_STEPS.replace("open S", "open S @control").replace("11:24 close S", "11:20 close S @control")
    assert spur_faults(steps, spur(remote=True)) == ""
    assert "relies on step 8" in spur_faults(steps, spur(remote=True), remote_minutes=2)


@pytest.mark.parametrize(
    ("allowed", "forbidden", "fault"),
    [
        ({"earliest": at("08:00")}, {"earliest": at("08:01")}, "before its earliest"),
        ({"fixed": at("08:00")}, {"fixed": at("07:59")}, "is fixed to Mon 07:59"),
        ({"due": at("11:00")}, {"due": at("10:59")}, "is due by Mon 10:59"),
        ({"due": 1, "soft_due": True}, {"due": 1}, "is due by"),
    ],
)
def test_dates(allowed, forbidden, fault):
    assert spur_faults(changes=allowed) == ""
    assert fault in spur_faults(changes=forbidden)


@pytest.mark.parametrize(
    ("allowed", "forbidden", "fault"),
    [
        (Resource("crew", 1, hours=hours(8, 11)), Resource("crew", 1, hours=hours(8, 10)), "outside the hours of crew"),
        (Resource("crew", 1), Resource("crew", 1, off=(date(2027, 1, 11),)), "outside the hours of crew"),
        (Resource("crew", 1), Resource("crew", 0.5), "1 of crew for J; there are 0.5"),
        (Resource("operator", 2, hours=hours(7, 12)), Resource("operator", 2, hours=hours(8, 12)), "hours of operator"),
        (Resource("operator", 2), Resource("operator", 1), "there is no operator 2"),
    ],
)
def test_resources(allowed, forbidden, fault):
    needs = {"needs": {"crew": 1}} if allowed.id == "crew" else {}
    assert spur_faults(TWO_OPERATORS, changes=needs, resources=[allowed]) == ""
    assert fault in spur_faults(TWO_OPERATORS, changes=needs, resources=[forbidden])


@pytest.mark.parametrize(
    ("allowed", "forbidden", "fault"),
    [
        ({"max_outage_hours": 3.8}, {"max_outage_hours": 3.79}, "keeps c off for 3 h 48 min"),
        ({"protected": [Protection("c", hours(12, 7))]}, {"protected": [Protection("c", hours(7, 8))]}, "is protected"),
        (
            {"notice_days": 2, "planned_on": date(2027, 1, 6)},
            {"notice_days": 2, "planned_on": date(2027, 1, 7)},  # Thursday: the weekend does not count
            "comes 1 clear day after",
        ),
    ],
)
def test_customers(allowed, forbidden, fault):
    assert spur_faults(**allowed) == ""
    assert fault in spur_faults(**forbidden)


def test_notice_is_waived_for_a_notified_job_and_counts_from_the_later_date():
    case = clock_case(spur(), [SPUR_JOB], notice_days=2)
    assert faults(case, SPUR_STEPS, planned_on=date(2027, 1, 6)) == ""
    late = {"notice_days": 2, "planned_on": date(2027, 1, 8)}
    assert "clear day" in faults(clock_case(spur(), [SPUR_JOB], **late), SPUR_STEPS, planned_on=date(2027, 1, 6))
    assert spur_faults(changes={"notified": True}, **late) == ""


@pytest.mark.parametrize(("off_again", "fault"), [("12:24", ""), ("12:23", "keeps c off for 5 h 24 min")])
def test_less_than_an_hour_back_on_does_not_end_an_outage(off_again, fault):
    found = spur_faults(f"{SPUR_STEPS}; {off_again} open S; 13:00 close S", max_outage_hours=4)
    assert fault in found
    assert bool(found) == bool(fault)


HELD = SPUR_STEPS.replace("11:00 release J", "09:00 release J; Tue 09:00 permit J; 11:00 release J")
HELD = HELD.replace("11:", "Tue 11:")
RESTORED = f"07:00 open S; {work('J', 'S', '08:00', '09:00')}; 10:00 close S; 11:00 open S; "
RESTORED += f"{work('J', 'S', '12:00', '14:00')}; 15:00 close S"


@pytest.mark.parametrize(
    ("split", "steps", "fault"),
    [
        ("hold", HELD, ""),
        ("restore", HELD, ""),
        ("restore", RESTORED, ""),
        ("hold", RESTORED, "must stay isolated and earthed"),
        ("no", HELD, "may not be split"),
        (None, HELD, "may not be split"),
        ("hold", HELD.replace("09:00", "08:59"), "each must last an hour"),
    ],
)
def test_sittings(split, steps, fault):
    found = spur_faults(steps, changes={"split": split})
    assert fault in found
    assert bool(found) == bool(fault)


def test_a_job_that_fits_no_shift_is_held_only_if_that_cuts_nobody():
    more = {"changes": {"needs": {"crew": 1}}, "resources": [Resource("crew", 1, hours=hours(8, 10))]}
    steps = HELD.replace("Tue 09:00 permit J; Tue 11:00", "Tue 08:00 permit J; Tue 10:00")
    assert spur_faults(steps, altered(spur(), c={"p_kw": 0, "customers": 0}), **more) == ""
    assert "holding it keeps c off" in spur_faults(steps, **more)


@pytest.mark.parametrize(
    ("ties", "start", "fault"),
    [
        ({"after": ("J",)}, "11:00", ""),
        ({"after": ("J",)}, "10:59", "J must end before K starts"),
        ({"not_with": ("J",)}, "11:00", ""),
        ({"not_with": ("J",)}, "10:00", "must not overlap"),
        ({"together_with": ("J",)}, "10:00", ""),
        ({"together_with": ("J",)}, "10:01", "must run together"),
        ({"needs": {"crew": 1}}, "11:00", ""),
        ({"needs": {"crew": 1}}, "10:59", "2 of crew for J and K"),
    ],
)
def test_two_jobs_in_one_outage(ties, start, fault):
    jobs = [job("J", "M", 3, needs={"crew": 1}), job("K", "M", 1, **ties)]
    end = f"{int(start[:2]) + 1}{start[2:]}"
    steps = f"07:00 open S; {work('J', 'S', '08:00', '11:00')}; {work('K', 'S', start, end, by=2)}; 13:00 close S"
    found = faults(clock_case(spur(), jobs, [Resource("crew", 1)]), steps)
    assert fault in found
    assert bool(found) == bool(fault)


def test_upstream_first():
    steps = f"{TRANSFER}; 07:50 open S6 @2; {work('K', 'S6', '09:00', '11:00', by=2)}; 13:00 close S6 @2"
    jobs = [AT_B, job("K", "f")]
    assert faults(clock_case(two_feeders(), jobs, upstream_first=False), steps) == ""
    assert "upstream_first" in faults(clock_case(two_feeders(), jobs), steps)


def test_operations_on_joined_feeders_come_one_at_a_time():
    case = clock_case(two_feeders(), [])
    assert faults(case, "08:00 open S6; 08:00 open S5 @2; 09:00 close S6; 09:00 close S5 @2") == ""
    assert "feeders joined" in faults(case, "08:00 close T; 08:04 open S2 @2; 09:00 close S2; 09:20 open T")


def test_a_parallel_lasts_only_a_short_time():
    assert faults(clock_case(two_feeders(), [AT_B], short_time_minutes=15), TRANSFER) == ""
    assert "the parallel over T lasts 15 min" in faults(
        clock_case(two_feeders(), [AT_B], short_time_minutes=14), TRANSFER
    )


@pytest.mark.parametrize(
    ("factor", "until", "fault"),
    [
        (0.99, time(11), ""),
        (1.15, time(10, 30), ""),
        (1.15, time(10, 31), "it is over for 31 min"),
        (1.25, time(10, 1), "T carries"),
    ],
)
def test_limits_hold_at_each_moments_demand(factor, until, fault):
    """T carries the 350 kW of c and f, which at 11 kV is 18.4 A, times the factor."""
    network = altered(two_feeders(max_a=18.5), c={"profile": "p"}, f={"profile": "p"})
    forecast = [ForecastRow(time(10), {"p": factor}), ForecastRow(until, {"p": 0.5})]
    found = faults(clock_case(network, [AT_B], forecast=forecast), TRANSFER)
    assert fault in found
    assert bool(found) == bool(fault)


@pytest.mark.parametrize(
    ("network", "settings", "fault"),
    [
        (two_feeders(), {}, ""),
        (two_feeders(r_ohm=40), {}, "under its limit of 0.9"),
        (two_feeders(locked=True), {}, "T is locked"),
        (two_feeders(parallel=False), {}, "paralleling is barred"),
        (two_feeders(shift_deg=30), {}, "phase shift of 30°"),
        (two_feeders(switch="disconnector"), {}, "makes or breaks a loop"),
        (two_feeders(switch="disconnector"), {"disconnector_in_loop": True}, ""),
    ],
)
def test_the_networks_rules(network, settings, fault):
    found = faults(clock_case(network, [AT_B], **settings), TRANSFER)
    assert fault in found
    assert bool(found) == bool(fault)


@pytest.mark.parametrize(
    ("unit", "fault"),
    [
        (Generator("G", 60), ""),
        (Generator("G", 40), "G gives 50 kVA"),
        (Generator("G", 60, nodes=("c",)), "cannot be connected at f"),
    ],
)
def test_generators(unit, fault):
    steps = "08:00 open S6; 08:15 connect G f; 10:00 disconnect G f; 10:15 close S6"
    found = faults(clock_case(two_feeders(), [], generators=[unit]), steps)
    assert fault in found
    assert bool(found) == bool(fault)


def test_the_past_of_a_replan_is_not_judged_but_what_it_leaves_is():
    history = History(at("09:00"), clock_plan(clock_case(spur(), [SPUR_JOB]), SPUR_STEPS).jobs)
    later = clock_case(
        spur(), [replace(SPUR_JOB, earliest=at("Wed 08:00"))], [Resource("operator", 1, hours=hours(9, 17))]
    )
    assert faults(later, SPUR_STEPS, history=history) == ""
    elsewhere = clock_case(two_feeders(), [job("J", "d")])
    assert "J is under permit, but its area is not isolated" in faults(
        elsewhere, TRANSFER, history=replace(history, now=600)
    )
    assert "not in the horizon" in faults(later, SPUR_STEPS, history=replace(history, now=10**6))


def test_the_log_holds():
    def logged(*entry, **more):
        return spur_faults(log=[LogEntry(datetime(2027, 1, 11, 9), *entry, **more)])

    assert "S would not move" in logged("stuck", "S")
    assert "but takes 3 h 20 min" in logged("overrun", job="J", minutes=20)
