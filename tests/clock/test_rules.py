"""Each rule of the week moves a job to where it is allowed, or leaves it out with a reason in the sheet's terms."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from threading import Event

import pytest

from planets import NoPlanError, plan_week
from planets.example import example
from planets.network.model import Network
from planets.plan.case import Case
from planets.week.horizon import Horizon
from planets.week.hours import ForecastRow
from planets.week.model import Generator, Protection, Resource
from tests.clock.planning import changed, operations, planned, times
from tests.clock_cases import at, clock_case, hours, job, spur
from tests.support import MONDAY, network_of, switch, tie, two_feeders

CREW = Resource("crew", 1, hours=hours(8, 17))


def on_the_spur(*, length=3, resources=(CREW,), week=None, **fields):
    """From the cut to the permit is 12 minutes, and so is from the release to the restoration."""
    jobs = [job("J", "M", length, needs={"crew": 1}, **fields)]
    return clock_case(spur(), jobs, resources, map_units="km", **(week or {}))


def with_profile(network):
    return Network(tuple(replace(node, profile="day") for node in network.nodes), network.branches)


def daily(**factors):
    return [ForecastRow(time(int(hour[1:])), {"day": factor}) for hour, factor in factors.items()]


@pytest.mark.parametrize(
    ("case", "permit"),
    [
        (on_the_spur(), "Mon 08:00"),
        (on_the_spur(earliest=at("14:01")), "Tue 08:00"),
        (on_the_spur(fixed=at("Wed 09:07")), "Wed 09:07"),
        (on_the_spur(resources=[replace(CREW, off=(MONDAY,))]), "Tue 08:00"),
        (on_the_spur(resources=[CREW, Resource("operator", 2, hours=hours(10, 20))]), "Mon 10:17"),
        (on_the_spur(week={"protected": [Protection("c", hours(0, 12))]}), "Mon 12:12"),
        (on_the_spur(week={"notice_days": 2, "planned_on": MONDAY - timedelta(days=3)}), "Wed 08:00"),
        (on_the_spur(notified=True, week={"notice_days": 2, "planned_on": MONDAY}), "Mon 08:00"),
        (on_the_spur(due=at("10:00"), soft_due=True), "Mon 08:00"),
        (on_the_spur(week={"max_outage_hours": 3.4}), "Mon 08:00"),
    ],
)
def test_a_job_starts_as_soon_as_the_rules_allow(case, permit):
    assert times(planned(case), "permit") == [permit]


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        (on_the_spur(due=at("10:00")), "end by Mon"),
        (on_the_spur(fixed=at("Sat 09:00")), "within the hours of crew"),
        (on_the_spur(length=12), "the longest shift of crew is 9 h"),
        (on_the_spur(length=12, split="hold", week={"max_outage_hours": 20}), "max_outage_hours is 20"),
        (on_the_spur(week={"max_outage_hours": 3.3}), "max_outage_hours is 3.3"),
        (on_the_spur(week={"protected": [Protection("c", hours(6, 20), "dialysis")]}), "c, which is protected (dial"),
        (on_the_spur(week={"notice_days": 5, "planned_on": MONDAY}), "notice_days"),
    ],
)
def test_a_job_that_cannot_be_done_is_left_out_with_the_reason(case, reason):
    plan = planned(case)
    assert not plan.steps
    assert reason in plan.deferred["J"]


def test_the_more_urgent_of_two_jobs_gets_the_one_crew():
    jobs = [job(id, id, 8, needs={"crew": 1}, priority=priority) for id, priority in (("f", 4), ("e", 1))]
    plan = planned(clock_case(two_feeders(), jobs, [CREW], days=1))
    assert list(plan.jobs) == ["e"]
    assert "`crew`" in plan.deferred["f"]


@pytest.mark.parametrize(("fields", "settings"), [({"after": ("A",)}, {"upstream_first": False}), ({}, {})])
def test_a_job_waits_for_the_one_before_it_or_upstream_of_it(fields, settings):
    jobs = [job("A", "a", earliest=at("Tue 12:00")), job("B", "f", **fields)]
    plan = planned(clock_case(two_feeders(), jobs, **settings))
    assert plan.jobs["B"].start >= plan.jobs["A"].end >= at("Tue 14:00")


def test_a_long_job_gives_supply_back_overnight_if_it_may():
    plan = planned(on_the_spur(length=12, split="restore"))
    assert operations(plan) == ["open S", "close S"] * 2
    assert plan.score.customer_minutes == 100 * (12 * 60 + 2 * 24)


def test_a_held_job_stays_earthed_overnight_and_no_longer_than_it_must():
    plan = planned(on_the_spur(length=12, split="hold"))
    assert (len(times(plan, "earth")), len(plan.sittings["J"])) == (1, 2)
    assert plan.score.customer_minutes == 100 * (12 * 60 + 15 * 60 + 24)


def test_one_operator_is_enough_for_a_held_job_with_a_transfer():
    network, week = example(clock=True)
    resources = tuple(replace(each, capacity=1) for each in week.resources)
    plan = planned(Case(network, replace(week, jobs=(week.job_by_id["J05"],), resources=resources)))
    assert [each.end - each.start for each in plan.sittings["J05"]] == [timedelta(hours=9), timedelta(hours=5)]


def test_a_job_that_fits_no_shift_is_held_with_a_warning_if_that_cuts_nobody():
    network = network_of([switch("S", "SUB", "a"), switch("U", "a", "b")], {"a": 10})
    plan = planned(clock_case(network, [job("J", "b", 12, needs={"crew": 1})], [CREW]))
    assert len(plan.sittings["J"]) == 2
    assert any("J fits no shift" in note for note in plan.notes)


def test_an_outage_takes_the_trough_of_the_forecast():
    case = clock_case(with_profile(spur()), [job("J", "M", 2)], forecast=daily(h0=1, h13=0.25, h16=1), map_units="km")
    plan = planned(case)
    assert times(plan, "open") == ["Mon 13:00"]
    assert plan.score.unserved_kwh == pytest.approx(60 * 0.25 * 144 / 60)


def test_a_transfer_waits_for_the_hours_in_which_the_tie_can_carry_it():
    # c and f draw 18 A at the full demand.
    case = clock_case(with_profile(two_feeders(max_a=12)), [job("J", "b")], [], forecast=daily(h0=1, h13=0.5, h18=1))
    plan = planned(changed(case, settings=replace(case.week.settings, objective="customer-minutes")))
    assert plan.score.customer_minutes == 10 * 144
    assert "Mon 13:00" <= times(plan, "close", "T")[0] < times(plan, "open", "T")[0] <= "Mon 18:00"


@pytest.mark.parametrize(("weights", "left_off"), [({}, "c"), ({"c": 5}, "d")])
def test_a_weak_tie_feeds_those_who_count_most(weights, left_off):
    branches = [switch("S1", "SUB1", "b"), switch("S2", "b", "m"), switch("Sc", "m", "c"), switch("Sd", "m", "d")]
    network = network_of([*branches, tie("T", "m", "SUB2", max_a=17)], {"c": 200, "d": 300})
    network = Network(tuple(replace(n, weight=weights.get(n.id, 1)) for n in network.nodes), network.branches)
    assert f"open S{left_off}" in operations(planned(clock_case(network, [job("J", "b")])))


def test_a_generator_carries_those_whom_no_tie_reaches():
    network = network_of([switch("S1", "SUB", "a"), switch("S2", "a", "b")], {"b": 100})
    case = clock_case(network, [job("J", "a", 4)], generators=[Generator("G", 200)])
    assert times(plan := planned(case), "connect")
    assert plan.score.unserved_kwh < 100


def test_a_parallel_that_no_operator_can_break_in_time_is_not_made():
    case = clock_case(two_feeders(), [job("J", "b")], [Resource("operator", 1)], travel_minutes=40)
    order = operations(planned(case))
    assert order.index("open S3") < order.index("close T")


def test_outages_that_are_each_others_back_up_can_be_kept_apart():
    branches = [switch(f"S{k}", f"SUB{k}", f"n{k}", switch="breaker") for k in (1, 2, 3)]
    branches += [switch("U", "n1", "m"), tie("T2", "n2", "m"), tie("T3", "n3", "m")]
    network, jobs = network_of(branches, {"m": 100}), [job("A", "n2"), job("B", "n3")]
    together, apart = (planned(clock_case(network, jobs, max_customers_at_risk=most)).jobs for most in (None, 0))
    assert together["A"].start < together["B"].end and together["B"].start < together["A"].end
    assert apart["A"].start > apart["B"].end or apart["B"].start > apart["A"].end


def test_the_hour_that_the_clocks_skip_is_not_counted():
    horizon = Horizon(datetime.combine(date(2027, 3, 28), time()), 1, "Europe/Madrid")
    plan = planned(
        changed(clock_case(spur(), [job("J", "M", 3, fixed=60)]), horizon=horizon, calendar=horizon.calendar)
    )
    assert (times(plan, "permit"), times(plan, "release")) == (["Sun 01:00"], ["Sun 05:00"])
    assert plan.score.customer_minutes == 100 * (180 + 24)


def test_a_search_that_is_stopped_hands_over_the_plan_that_it_has():
    case, stop, seen = clock_case(spur(), [job(id, "M") for id in "ABC"]), Event(), []

    def at_the_first_plan(progress):
        if progress.score:
            seen.append(progress)
            stop.set()

    plan = planned(case, progress=at_the_first_plan, stop=stop)
    assert (len(plan.jobs), plan.status) == (3, "feasible")
    assert seen[0].bound.customer_minutes < plan.score.customer_minutes == seen[0].score.customer_minutes


def test_running_out_of_time_is_not_called_impossible():
    case = on_the_spur()
    with pytest.raises(NoPlanError, match="Time ran out"):
        plan_week(case.network, case.week, time_limit=1e-6)
