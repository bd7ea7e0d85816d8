"""Tiny weeks against enumeration, which shares nothing with the planner."""

from dataclasses import replace
from datetime import time
from functools import cache
from itertools import product

import networkx as nx
import pytest

from planets.network.model import Network
from planets.week.hours import ForecastRow
from planets.week.model import Protection, Resource
from tests.clock.planning import planned
from tests.clock_cases import clock_case, hours, job, spur
from tests.support import two_feeders
from tests.tiny import Dice

AT_ONCE = dict.fromkeys(("manual_minutes", "remote_minutes", "lock_minutes", "earth_minutes", "travel_minutes"), 0)


def with_forecast(network, dice):
    factors = [dice.pick(0.2, 0.5, 0.8, 1) for _ in range(24)]
    nodes = tuple(replace(node, profile="day") for node in network.nodes)
    return Network(nodes, network.branches), factors, [ForecastRow(time(h), {"day": f}) for h, f in enumerate(factors)]


@pytest.mark.parametrize("seed", range(8))
def test_one_job_gets_the_best_minute_of_all(seed):
    dice = Dice(seed)
    network, factors, forecast = with_forecast(spur(), dice)
    minutes, (operators, around), kept = dice.randint(50, 200), dice.pick((1, 24), (2, 12)), dice.randint(7, 18)
    resources = [Resource("crew", 1, hours=hours(8, 17)), Resource("operator", operators)]
    protected = [Protection("c", hours(kept, kept + 1))]
    jobs = [job("J", "M", minutes / 60, needs={"crew": 1})]
    plan = planned(clock_case(network, jobs, resources, (), forecast, protected, days=1, map_units="km"))

    outages = (range(start - around, start + minutes + around) for start in range(8 * 60, 17 * 60 - minutes + 1))
    best = min(sum(factors[m // 60] for m in off) for off in outages if all(m // 60 != kept for m in off))
    assert plan.bound.unserved_kwh == pytest.approx(best) == plan.score.unserved_kwh


def least_energy(case, factors, shift):
    """Where switching takes no time, every start on the hour is tried, with every switch state in each hour."""
    network, jobs = case.network, case.week.jobs

    @cache
    def kw_off(out):
        graph = nx.Graph([(b.from_node, b.to_node) for b in network.branches] + [("SUB1", "SUB2")])
        graph.remove_nodes_from(out)
        fed = nx.node_connected_component(graph, "SUB1")
        return sum(node.p_kw for node in network.nodes if node.id not in fed)

    def energy(starts):
        runs = {each.id: range(start, start + each.duration // 60) for each, start in zip(jobs, starts, strict=True)}
        at_work = [[each for each in jobs if hour in runs[each.id]] for hour in range(24)]
        in_order = all(runs[first].stop <= runs[each.id].start for each in jobs for first in each.after)
        if not in_order or max(map(len, at_work)) > case.week.resources[0].capacity:
            return float("inf")
        return sum(f * kw_off(frozenset(each.places[0] for each in on)) for f, on in zip(factors, at_work, strict=True))

    return min(map(energy, product(*(range(shift[0], shift[1] + 1 - each.duration // 60) for each in jobs))))


@pytest.mark.parametrize("seed", range(12))
def test_several_jobs_lose_the_least_that_any_hours_and_states_allow(seed):
    dice = Dice(f"several {seed}")
    network, factors, forecast = with_forecast(two_feeders(), dice)
    jobs = [job(id, dice.choice("abccdeff"), dice.pick(1, 2, 3), needs={"crew": 1}) for id in "ABC"]
    jobs[2] = replace(jobs[2], after=("A",) * dice.chance(0.3))
    crew = Resource("crew", dice.pick(1, 2, 3), hours=hours(7, 17))
    case = clock_case(network, jobs, [crew], forecast=forecast, days=1, upstream_first=False, **AT_ONCE)

    plan, best = planned(case), least_energy(case, factors, (7, 17))
    assert not plan.deferred
    assert plan.bound.unserved_kwh <= best + 1e-6
    assert plan.score.unserved_kwh == pytest.approx(best)
