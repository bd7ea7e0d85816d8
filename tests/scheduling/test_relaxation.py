"""The relaxation's own bounds against brute force. On tiny cases the whole model would otherwise hide them."""

from dataclasses import replace

import pytest

from planets.plan.case import Case
from planets.scheduling.budget import Budget
from planets.scheduling.reduction.problem import Problem
from planets.scheduling.search.rounds import Search
from tests.brute_force import Oracle
from tests.tiny import tiny_case

WH = 2e-3


def with_leading_loads(case):
    nodes = tuple(
        replace(node, q_kvar=-node.q_kvar - 1) if k % 2 and node.p_kw else node
        for k, node in enumerate(case.network.nodes)
    )
    return Case(replace(case.network, nodes=nodes), case.week)


def bounded(case):
    """The search after the master problem's stages alone, with its bounds compared with the true optimum."""
    best, search = Oracle(case).optimum(), Search(Problem(case, {}, None, None), Budget(60, reproducible=True))
    search.master.choose_dates(1)
    if best is None or best.deferred or search.incumbent.solution is None or any(search.incumbent.rank.omissions):
        return search
    search.master.bound_energy(1)
    search.master.bound_cost(1)
    assert search.incumbent.bounds.energy <= best.score.weighted_kwh + WH
    assert search.incumbent.bounds.cost <= best.score.cost + 1e-6
    return search


@pytest.mark.parametrize("changed", [lambda case: case, with_leading_loads], ids=["as it is", "not passive"])
def test_shortfalls_and_cuts_never_pass_the_optimum(changed):
    searches = [bounded(changed(tiny_case(seed))) for seed in range(3000, 3060)]
    assert sum(each.incumbent.bounds.energy > each.incumbent.bounds.stranded + 1 for each in searches) >= 3
    assert sum(bool(each.pool.cuts) for each in searches) >= 3


def test_generators_count_for_no_more_than_their_ratings():
    searches = [bounded(tiny_case(seed, ["generators"])) for seed in range(3000, 3030)]
    assert sum(each.incumbent.energy_proven for each in searches) >= 10
