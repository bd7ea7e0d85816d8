import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from planets.network.model import Network
from planets.report.page.layout import layout
from planets.report.page.map import network_data
from planets.week.model import Settings
from tests.support import line, network_of, tie, two_feeders


def random_forest(seed):
    rng, nodes, branches = random.Random(seed), [], []
    for tree in range(rng.randint(1, 9)):
        own = [f"SUB{tree}"]
        for k in range(rng.randint(1, 60)):
            branches.append(line(f"L{tree}.{k}", rng.choice(own[-6:]), f"n{tree}.{k}"))
            own.append(f"n{tree}.{k}")
        nodes += own
    ties = [tie(f"T{k}", *rng.sample(nodes, 2)) for k in range(5)]
    return network_of(branches + ties, {})


def placed(network, **points):
    nodes = (
        replace(node, x=points[node.id][0], y=points[node.id][1]) if node.id in points else node
        for node in network.nodes
    )
    return Network(tuple(nodes), network.branches)


@pytest.mark.parametrize("seed", range(25))
def test_no_two_lines_of_a_schematic_cross(seed):
    network = random_forest(seed)
    drawn = layout(network)
    xy = drawn.xy.round(6)
    assert len({tuple(point) for point in xy}) == len(network.nodes)
    assert drawn.trunk == {b for b, branch in enumerate(network.branches) if not branch.normally_open}

    # Each line drops along its parent's column, then runs one column right. So no two drops may overlap.
    drops = {n: [y] for n, (_, y) in enumerate(xy)}
    for upper, lower in network.ends[sorted(drawn.trunk)]:
        assert xy[lower, 0] == xy[upper, 0] + 1
        drops[upper].append(xy[lower, 1])
    spans = sorted((xy[n, 0], min(rows), max(rows)) for n, rows in drops.items())
    assert all(one[0] < other[0] or one[2] < other[1] for one, other in pairwise(spans))


def test_given_positions_are_kept_and_a_missing_one_lies_between_its_neighbours():
    network = placed(two_feeders(), SUB1=(0, 0), a=(1, 0), c=(3, 2), f=(4, 0), SUB2=(0, 5), d=(1, 5), e=(2, 5))
    drawn = layout(network)
    assert not drawn.schematic
    assert drawn.xy[network.node_index["c"]].tolist() == [3, 2]
    assert drawn.xy[network.node_index["b"]].tolist() == [2, 1]


def test_positions_that_say_nothing_give_a_schematic():
    network = two_feeders()
    assert layout(placed(network, **dict.fromkeys(network.node_index, (0, 0)))).schematic
    assert layout(placed(network, a=(1, 2), b=(3, 4))).schematic


def test_a_degree_of_longitude_is_half_as_long_at_sixty_north():
    network = placed(network_of([line("L", "SUB", "a")], {}), SUB=(10.0, 59.95), a=(10.2, 60.05))
    assert np.ptp(layout(network).xy, axis=0) == pytest.approx([0.1, 0.1])


def test_tied_feeders_differ_in_colour():
    count = 30  # more than there are colours
    branches = [line(f"L{k}", "SUB", f"n{k}") for k in range(count)]
    pairs = [(k, (k + step) % count) for k in range(count) for step in (1, 7)]
    network = network_of(branches + [tie(f"T{a}.{b}", f"n{a}", f"n{b}") for a, b in pairs], {})
    colours = network_data(network, Settings())["feederColours"]
    assert all(colours[a] != colours[b] for a, b in pairs)
