from dataclasses import replace
from datetime import time

import pytest

from planets.network.model import Network, Node
from planets.plan.model import Booking
from planets.plan.score import costs, score
from planets.plan.sites import Sites, guess_map_units
from planets.plan.timeline import Stretch, Timeline, joined
from planets.week.hours import ForecastRow
from tests.clock_cases import SPUR_JOB, SPUR_STEPS, at, clock_case, clock_plan, spur, steps_of
from tests.support import two_feeders


def test_the_spur_is_off_for_228_minutes():
    case = clock_case(spur(), [SPUR_JOB])
    plan = clock_plan(case, SPUR_STEPS)
    found = score(case, plan)
    assert (found.customer_minutes, found.unserved_kwh) == (22_800, pytest.approx(228))
    assert plan.jobs == {"J": Booking(at("08:00"), at("11:00"))}


def test_costs_are_by_the_hour():
    case = clock_case(spur(), [replace(SPUR_JOB, earliest=at("06:30"), due=at("10:30"), soft_due=True)])
    found = costs(case, clock_plan(case, SPUR_STEPS))
    assert (found.waiting, found.lateness, found.operations, found.off_normal) == pytest.approx((3, 50, 20, 3.8))


def test_energy_follows_the_forecast():
    network = spur()
    network = replace(network, nodes=tuple(replace(node, profile="homes", weight=2) for node in network.nodes))
    forecast = [ForecastRow(time(0), {"homes": 0.5}), ForecastRow(time(8), {"homes": 2})]
    case = clock_case(network, [SPUR_JOB], forecast=forecast)
    found = score(case, clock_plan(case, SPUR_STEPS))
    assert (found.unserved_kwh, found.weighted_kwh) == pytest.approx((24 * 0.5 + 204 * 2, 840))


def test_who_is_off_from_when_to_when():
    case = clock_case(two_feeders(), [], days=1)
    timeline = Timeline(case, steps_of("08:00 open S2; 08:05 open S2; 08:10 open S3; 08:30 close T; 23:00 open S6"))
    off = {case.network.nodes[n].id: times for n, times in timeline.off.items()}
    assert off == {"b": [(480, 1440)], "c": [(480, 510)], "f": [(480, 510), (1380, 1440)]}
    assert timeline.stage_at(490).state.open == {"S2", "S3", "T"}


def test_less_than_an_hour_back_on_does_not_end_an_outage():
    assert joined([Stretch(0, 10), Stretch(69, 80), Stretch(140, 150)]) == [(0, 80), (140, 150)]


@pytest.mark.parametrize(
    ("points", "units", "km"),
    [
        ([(0, 0), (3, 4)], "km", 5),
        ([(500_000, 5_000_000), (500_300, 5_000_400)], "m", 0.5),
        ([(10, 60), (10.1, 60)], "degrees", 111.195 * 0.1 / 2),
        ([(None, None), (None, None)], None, None),
    ],
)
def test_distance(points, units, km):
    network = Network(tuple(Node(str(n), 11, x=x, y=y) for n, (x, y) in enumerate(points)), ())
    sites = Sites(network, clock_case(network, []).week)
    assert guess_map_units(network) == units
    assert sites.travel_minutes(0, 1) == pytest.approx(10 if km is None else 2 * km, rel=1e-4)
    assert sites.travel_minutes(1, 1) == 0
