"""Whole weeks of real size. The searches end at a proof or a goal, never at a time."""

import csv
from threading import Event

import pytest

from planets import plan_week, read_network, read_week
from scripts.generate import cable_network, week_for
from tests.support import SHARED, needs_shared


def shared(name):
    network = read_network(SHARED / "networks" / name)
    return network, read_week(SHARED / "weeks" / f"{name}.xlsx", network)


def plan_until(network, week, good_enough):
    stop = Event()

    def watch(progress):
        if progress.score and good_enough(progress.score):
            stop.set()

    return plan_week(network, week, time_limit=120, reproducible=True, progress=watch, stop=stop)


@needs_shared
def test_synthetic_200_is_proven_at_the_plain_models_optimum():
    plan = plan_week(*shared("synthetic-200"), reproducible=True)
    assert (plan.status, round(plan.score.unserved_kwh), plan.score.cost) == ("optimal", 48503, 424)


@needs_shared
@pytest.mark.parametrize("name", ["fukui-1152", "synthetic-1200", "cemig-3471"])
def test_the_best_known_score_is_reached(name):
    with (SHARED / "best-weeks.csv").open() as file:
        best = next(row for row in csv.DictReader(file) if row["week"] == name)
    network, week = shared(name)

    def as_good(score):
        return score.unserved_kwh <= 1.001 * float(best["unserved_kwh"]) and score.cost <= 1.02 * float(best["cost"])

    plan = plan_until(network, week, as_good)
    assert as_good(plan.score)
    assert plan.bound.unserved_kwh <= float(best["unserved_kwh"]) + 1 and plan.bound.cost <= float(best["cost"])


@needs_shared
def test_a_network_that_is_overloaded_to_begin_with_gets_a_plan():
    assert len(plan_until(*shared("cemig-2570"), lambda score: True).jobs) == 10


def test_a_cable_network_with_a_thousand_switches_gets_a_plan():
    network = cable_network()
    assert len(plan_until(network, week_for(network), lambda score: True).jobs) == 15
