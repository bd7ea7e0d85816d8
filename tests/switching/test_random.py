"""Seeded random networks with mixed devices: the replay passes every programme, and so does a plain graph search."""

from dataclasses import replace
from functools import cache
from random import Random

import networkx as nx
import pytest

from planets.network.model import Placement, State
from planets.plan.replay import step_violations
from planets.switching import decomposition
from planets.switching.programme import sequence_week
from tests.switching.random_weeks import random_case, random_plan

SEEDS = [*range(24), 61]  # in 61, a switch that bars paralleling is also locked closed


@cache
def week(seed):
    case = random_case(seed)
    plan = random_plan(case, seed)
    return case, replace(plan, steps=sequence_week(case, plan), rules=2)


def states(case, plan):
    """Each operation with the states before and after it."""
    state = case.network.normal
    for step in plan.steps:
        before = state
        if step.action in ("open", "close"):
            state = State(state.open ^ {step.switch}, state.generators)
        elif step.action in ("connect", "disconnect"):
            state = State(state.open, state.generators ^ {Placement(step.generator, step.node)})
        if state != before:
            yield step, before, state


def supplied(network, state):
    graph = nx.Graph((branch.from_node, branch.to_node) for branch in network.branches if branch.id not in state.open)
    infeeds = [node.id for node in network.nodes if node.source] + [placed.node for placed in state.generators]
    graph.add_edges_from(("", node) for node in infeeds)
    return nx.node_connected_component(graph, "") - {""}


@pytest.mark.parametrize("seed", SEEDS)
def test_the_replay_finds_no_fault(seed):
    assert step_violations(*week(seed)) == []


@pytest.mark.parametrize("seed", SEEDS)
def test_interruptions_and_device_duties_agree_with_a_graph_search(seed):
    case, plan = week(seed)
    network = case.network
    ends = [supplied(network, state) for state in (network.normal, *plan.slots, network.normal)]
    for step, before, after in states(case, plan):
        was, now = supplied(network, before), supplied(network, after)
        blinked = [network.node(n) for n in (was - now) & ends[step.before_slot - 1] & ends[step.before_slot]]
        assert step.interrupts == any(node.p_kw > 0 for node in blinked) == bool(step.reason)
        assert step.customers_interrupted == sum(node.customers for node in blinked)
        if step.switch and not network.branch(step.switch).breaks_load:
            assert not any(network.node(n).p_kw for n in was ^ now)


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_every_state_on_the_way_passes_a_load_flow_of_the_whole_network(seed):
    case, plan = week(seed)
    ends = [case.network.normal, *plan.slots, case.network.normal]
    overloaded = replace(case.rated_limits, max_a=case.network.max_a * case.week.settings.short_time_overload)
    for step, _, after in states(case, plan):
        slot = min(step.before_slot, len(case.slots))
        limits = overloaded
        for usual in {case.network.normal, *ends[step.before_slot - 1 : step.before_slot + 1]}:
            limits = limits.admitting(case.load_flow.solve(usual, slot))
        assert limits.breaches(case.load_flow.solve(after, slot)) == []


def test_the_seeds_meet_every_kind_of_interruption():
    reasons = " ".join(step.reason for seed in SEEDS for step in week(seed)[1].steps)
    for kind in ("disconnector", "fuse", "barred", "phase shift", "carries", "in parallel", "fault"):
        assert kind in reasons


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_a_programme_that_lacks_any_one_step_is_caught(seed):
    case, plan = week(seed)
    for k in Random(seed).sample(range(len(plan.steps)), min(3, len(plan.steps))):
        assert step_violations(case, replace(plan, steps=plan.steps[:k] + plan.steps[k + 1 :]))


@pytest.mark.parametrize("seed", range(12))
def test_ordered_transfer_by_transfer_the_replay_finds_no_fault_either(seed, monkeypatch):
    monkeypatch.setattr(decomposition, "ORDERED_AT_ONCE", 0)
    case, plan = week(seed)
    assert step_violations(case, replace(plan, steps=sequence_week(case, replace(plan, steps=None)))) == []
