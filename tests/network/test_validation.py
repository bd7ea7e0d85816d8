"""What makes a network unusable, and what is only odd."""

from dataclasses import replace

import pytest

from planets.errors import Origin
from planets.network.model import Node
from planets.network.validation import network_problems, network_warnings
from tests.support import line, two_feeders

ROW = Origin("network.xlsx", "a sheet", 9)


def extended(nodes=(), branches=()):
    network = two_feeders()
    return replace(network, nodes=(*network.nodes, *nodes), branches=(*network.branches, *branches))


def test_a_sound_network_has_nothing_to_report():
    assert network_problems(two_feeders()) == network_warnings(two_feeders()) == []


@pytest.mark.parametrize(
    ("network", "column", "words"),
    [
        (extended([Node("a", 11, origin=ROW)]), "id", "used twice"),
        (extended([Node("g", 11, profile="homes", origin=ROW)]), "profile", "no profile homes"),
        (extended([], [line("S1", "a", "b", origin=ROW)]), "id", "used twice"),
        (extended([], [line("L", "sub1", "b", origin=ROW)]), "from", "Did you mean SUB1?"),
        (extended([], [line("L", "b", "b", origin=ROW)]), "to", "starts and ends"),
        (extended([], [line("L", "a", "e", normally_open=True, origin=ROW)]), "switch", "not a switch"),
        (extended([], [line("L", "a", "f", switch="fuse", origin=ROW)]), "normal", "L, S6, S3 and S2"),
    ],
)
def test_a_problem_points_at_its_cell(network, column, words):
    (problem,) = network_problems(network)
    assert (problem.origin, problem.column) == (ROW, column)
    assert words in str(problem) and problem.remedy


def test_all_problems_come_at_once():
    network = extended([Node("a", 11)], [line("L", "x", "y")])
    network = replace(network, nodes=tuple(replace(node, source=False) for node in network.nodes))
    assert sorted(problem.column for problem in network_problems(network)) == ["from", "id", "source", "to"]


def test_demand_that_is_never_supplied_is_a_warning():
    network = extended([Node("farm", 11, p_kw=5), Node("spare", 11)])
    assert network_problems(network) == []
    (warning,) = network_warnings(network)
    assert "farm" in warning.message and "spare" not in warning.message
