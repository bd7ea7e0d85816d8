"""Seeded small networks with every awkward feature, and their radial states by brute force."""

import itertools
import random
from dataclasses import replace

import networkx as nx
import numpy as np

from planets.network.flow import LoadFlow
from planets.network.limits import Limits
from planets.network.model import Branch, Network, Node, State
from planets.network.radiality import loops, parallel_circuits
from planets.network.topology import live_nodes


def awkward(seed, size=11, ties=3):
    """Two sources, tapped transformers that may be doubled, generation, cables, links, locks and plain lines."""
    pick = random.Random(seed)
    nodes = [Node("HV", 110, source=True, v_pu=1.02), Node("n0", 11), Node("n1", 11, source=True, v_pu=1.01)]
    tapped = {"g_us": 40, "b_us": -100, "ratio": pick.choice([0.985, 1, 1.015]), "shift_deg": pick.choice([0, 150])}
    branches = [
        Branch(f"T{k}", "HV", "n0", 0.05 + 0.02 * k, 0.7 + 0.3 * k, switch="breaker", **tapped)
        for k in range(pick.choice([1, 2]))
    ]
    pairs = [(pick.randrange(max(0, n - 4), n) if n > 3 else n - 2, n) for n in range(2, size)]
    pairs += [tuple(pick.sample(range(size), 2)) for _ in range(ties)]
    for n in range(2, size):
        kw = pick.choice([0, 1, 1, 1]) * pick.uniform(100, 900)
        nodes.append(
            Node(
                f"n{n}",
                11,
                p_kw=kw,
                q_kvar=kw * pick.uniform(0, 0.5),
                profile=pick.choice(["day", "night"]),
                gen_kw=pick.choice([0, 0, 0, 0, 700]),
                shunt_kvar=pick.choice([0, 0, 0, 0, -200]),
            )
        )
    for k, pair in enumerate(pairs):
        start, end = pair[:: pick.choice([1, -1])]
        tie, km = k >= size - 2, pick.choice([0, 1, 1, 1, 1, 1]) * pick.uniform(0.5, 4)
        switch = "load-break" if tie or pick.random() < 0.75 else None
        fields = {"normally_open": tie, "locked": bool(switch) and pick.random() < 0.08, "b_us": 80 * km}
        branches.append(Branch(f"b{k}", f"n{start}", f"n{end}", 0.4 * km, 0.3 * km, switch=switch, **fields))
    return Network(tuple(nodes), tuple(branches), {"day": (1.2, 0.3, 0.8), "night": (0.2, 1.1, 0.7)})


def rated(network, seed):
    """With ratings near the currents of the normal state, so that they bind."""
    pick, amps = random.Random(seed), LoadFlow(network).solve(network.normal).current_a
    ratings = [pick.choice([None, a * pick.uniform(0.9, 1.6) + 10]) for a in amps]
    return replace(network, branches=tuple(replace(b, max_a=a) for b, a in zip(network.branches, ratings, strict=True)))


def radial_states(network):
    """Every radial state that supplies all nodes, with parallel circuits and locked switches as they are."""
    paralleled = parallel_circuits(network)
    free = [b.id for b, doubled in zip(network.branches, paralleled, strict=True) if b.operable and not doubled]
    held = network.normal.open.difference(free)
    for opened in itertools.combinations(free, len(network.normal.open) - len(held)):
        state = State(held.union(opened))
        if live_nodes(network, state).all() and not loops(network, state, paralleled):
            yield state


def losses_within_limits(network, states, slots=(None,), v_min=0.9, v_max=1.1):
    """The mean loss of each of the states that breaks no limit."""
    load_flow, limits = LoadFlow(network), Limits.rated(network, v_min, v_max)
    solved = {state: load_flow.solve_demands(state, [network.net_kva(slot) for slot in slots]) for state in states}
    return {
        state: float(np.mean([flow.loss_kw for flow in flows]))
        for state, flows in solved.items()
        if not any(limits.breaches(flow) for flow in flows)
    }


def is_spanning_tree(grid, ties):
    graph = nx.MultiGraph([ends for edge, ends in enumerate(grid.ends.tolist()) if edge not in ties])
    return len(graph) == grid.node_count and nx.is_tree(graph)
