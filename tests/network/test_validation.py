"""What makes a network unusable, and what is only odd."""

from dataclasses import replace

import pytest

from planets.errors import Origin
from planets.network.equipment import Capacitor, PhaseLoad, Regulator
from planets.network.model import Node
from planets.network.validation import network_problems, network_warnings
from tests.support import line, two_feeders

ROW = Origin("network.xlsx", "a sheet", 9)


def extended(nodes=(), branches=(), **more):
    network = replace(two_feeders(), **more)
    return replace(network, nodes=(*network.nodes, *nodes), branches=(*network.branches, *branches))


def test_a_sound_network_has_nothing_to_report():
    assert network_problems(two_feeders()) == network_warnings(two_feeders()) == []


@pytest.mark.parametrize(
    ("network", "column", "words"),
    [
        (extended([Node("a", 11, origin=ROW)]), "id", "used twice"),
        (
            extended([Node("g", 11, profile="homes", origin=ROW)], profiles={"shops": (1,)}),
            "profile",
            "no profile homes",
        ),
        (extended([], [line("S1", "a", "b", origin=ROW)]), "id", "used twice"),
        (extended([], [line("L", "sub1", "b", origin=ROW)]), "from", "Did you mean SUB1?"),
        (extended([], [line("L", "b", "b", origin=ROW)]), "to", "starts and ends"),
        (extended([], [line("L", "a", "e", normally_open=True, origin=ROW)]), "switch", "not a switch"),
        (extended([], [line("L", "a", "f", switch="fuse", origin=ROW)]), "normal", "L, S6, S3 and S2"),
        (extended([Node("g", 11)], [line("L", "a", "g", line_code="x", origin=ROW)]), "line_code", "no line code x"),
        (extended([Node("g", 11)], [line("L", "a", "g", to_phases="b", origin=ROW)]), "to_phases", "3 phases to 1"),
        (extended(regulators=(Regulator("R", "s1", origin=ROW),)), "branch", "Did you mean S1?"),
        (extended(regulators=(Regulator("R", "S1", node="z", origin=ROW),)), "node", "no node z"),
        (extended(regulators=(Regulator("R", "S1", tap=17, origin=ROW),)), "tap", "-16 to 16"),
        (extended(regulators=(Regulator("R", "S1", step_pu=0.1, origin=ROW),)), "step_pu", "half"),
        (extended(regulators=(Regulator("R", "S1"), Regulator("Q", "S1", "b", origin=ROW))), "phases", "as R does"),
        (
            extended(
                [Node("g", 11)], [line("L", "a", "g", phases="a")], regulators=(Regulator("R", "L", "b", origin=ROW),)
            ),
            "phases",
            "L has only a",
        ),
        (extended(capacitors=(Capacitor("C", "z", 100, origin=ROW),)), "node", "no node z"),
        (extended(capacitors=(Capacitor("C", "a", 100, control="kvar", origin=ROW),)), "branch", "measures"),
        (extended(capacitors=(Capacitor("C", "a", 100, control="voltage", origin=ROW),)), "on_at", "same"),
        (extended(phase_loads=(PhaseLoad("z", "a", origin=ROW),)), "node", "no node z"),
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
