"""What holds for every method: isolation, locks, starts, islands and refusals."""

import sys
from dataclasses import replace

import numpy as np
import pytest

from planets.errors import InputError
from planets.losses.reconfigure import METHODS, reconfigure
from planets.losses.reduction import Reduction
from planets.losses.study import Study
from planets.losses.sweep import Sweep
from planets.network.flow import LoadFlow
from planets.network.model import Placement, State
from planets.week.model import Settings
from tests.losses.grids import awkward, radial_states
from tests.support import line, network_of, switch, tie, two_feeders


@pytest.fixture(params=METHODS)
def method(request):
    if request.param in ("steiner", "linear-flow"):
        pytest.importorskip("pyscipopt")
    return request.param


def ring(**changes):
    """
    SUB -S1- a -S2- b -S3- c -S4- d :T: SUB     The load is at d, next to the open tie.
    """
    branches = [
        switch("S1", "SUB", "a"),
        switch("S2", "a", "b"),
        switch("S3", "b", "c"),
        switch("S4", "c", "d"),
        tie("T", "d", "SUB"),
    ]
    branches = [replace(branch, **changes.get(branch.id, {})) for branch in branches]
    return network_of(branches, {"a": 500, "b": 400, "c": 500, "d": 900})


def test_opens_a_ring_where_the_currents_meet(method):
    result = reconfigure(ring(), method=method)
    assert (result.to_close, result.to_open, result.operations) == (("T",), ("S3",), 2)
    assert [(step.action, step.switch) for step in result.steps] == [("close", "T"), ("open", "S3")]


@pytest.mark.parametrize("change", [{"locked": True}, {"switch": None}])
def test_moves_only_real_unlocked_switches(method, change):
    assert reconfigure(ring(S3=change), method=method).state.open == {"S4"}


def test_a_locked_tie_leaves_no_choice(method):
    result = reconfigure(ring(T={"locked": True}), method=method)
    assert (result.operations, result.notes) == (0, ("There is no other radial state to choose.",))


def test_leaves_alone_a_disconnector_that_cannot_be_relieved_of_load():
    network = ring(**{name: {"switch": "disconnector"} for name in ("S1", "S2", "S3", "S4")})
    assert reconfigure(network).operations == 0


@pytest.mark.parametrize("method_name", ["auto", "newton-a", "newton-b", "steiner", "linear-flow"])
def test_keeps_to_a_rating(method_name):
    if method_name in ("steiner", "linear-flow"):
        pytest.importorskip("pyscipopt")
    result = reconfigure(ring(T={"max_a": 55}), method=method_name)  # d draws 47 A, and c 26 A more
    assert (result.state.open, result.breaches, result.notes) == ({"S4"}, (), ())


def test_an_answer_that_the_load_flow_faults_is_set_aside():
    result = reconfigure(ring(T={"max_a": 55}), method="shirmohammadi")
    assert (result.operations, result.breaches) == (0, ())
    assert "is outside the limits (T carries" in result.notes[0]


@pytest.mark.parametrize("seed", range(4))
def test_gives_a_radial_state_no_worse_than_the_start(method, seed):
    network = awkward(seed, size=8)
    result = reconfigure(network, method=method, slot="all" if seed == 3 else None)
    assert result.state in set(radial_states(network))
    assert result.loss_kw <= result.initial_loss_kw + 1e-6


def test_works_with_no_impedance_at_all(method):
    network = ring(**{name: {"r_ohm": 0, "x_ohm": 0} for name in ("S1", "S2", "S3", "S4", "T")})
    result = reconfigure(network, method=method)
    assert (result.loss_kw, result.operations) == (0, 0)


@pytest.mark.parametrize("seed", range(12))
def test_the_sweep_agrees_with_the_general_load_flow(seed):
    network = awkward(seed)
    reduction = Reduction(Study(network, network.normal, Settings()))
    sweep, doubled = Sweep(reduction.grid), "T1" in network.branch_index
    normal, normal_kw = sweep.solve(reduction.grid.start), LoadFlow(network).solve(network.normal).loss_kw
    for state in list(radial_states(network))[:6]:
        swept_kw, true_kw = (
            sweep.solve(reduction.ties(state), normal).cost.loss * 1e3,
            LoadFlow(network).solve(state).loss_kw,
        )
        if doubled:  # the second transformer's iron loss is left out
            assert swept_kw - normal.cost.loss * 1e3 == pytest.approx(true_kw - normal_kw, rel=0.02, abs=0.05)
        else:
            assert swept_kw == pytest.approx(true_kw, rel=1e-5)


def test_the_weaker_of_two_parallel_circuits_limits_both():
    doubled = [switch("P1", "SUB2", "e"), switch("P2", "SUB2", "e", max_a=32)]
    branches = [*ring().branches[:4], *doubled, tie("T", "d", "e")]
    network = network_of(branches, {"a": 500, "b": 400, "c": 900, "d": 900, "e": 100})
    result = reconfigure(network)
    assert (result.state.open, result.breaches, result.notes) == ({"S4"}, (), ())


def test_restores_supply_round_an_outage():
    result = reconfigure(two_feeders(), isolate=["b"])
    assert (result.state.open, result.unsupplied) == ({"S2", "S3"}, ("b",))


def test_says_what_an_outage_cuts_off_for_good():
    result = reconfigure(two_feeders(), isolate="c")
    assert (result.state.open, result.unsupplied) == ({"S3", "S6", "T"}, ("c", "f"))
    assert result.warnings == ("2 nodes with demand cannot be supplied: c and f.",)


def test_isolation_counts_as_operations():
    assert reconfigure(two_feeders(), isolate=["b"], max_operations=3).operations == 3
    with pytest.raises(InputError, match="at least 3 operations"):
        reconfigure(two_feeders(), isolate=["b"], max_operations=2)


@pytest.mark.parametrize("opened", [set(), {"S2", "S4", "T"}], ids=["meshed", "with dead nodes"])
def test_starts_from_any_state(opened):
    assert reconfigure(ring(), start=State(frozenset(opened))).state.open == {"S3"}


def test_says_so_if_the_start_has_a_loop_that_cannot_be_opened():
    network = ring(**{name: {"locked": True} for name in ("S1", "S2", "S3", "S4", "T")})
    assert "not radial" in reconfigure(network, start=State(frozenset())).warnings[0]


def test_leaves_a_generators_island_alone():
    start = State(frozenset({"S6", "T"}), frozenset({Placement("G", "f")}))
    result = reconfigure(two_feeders(), start=start)
    assert "S6" in result.state.open
    assert (result.state.generators, result.unsupplied) == (start.generators, ())


def spare_cable(**more):
    """
    SUB -S1- a -S2- b :T1: x --- y :T2: SUB     The cable from x to y is dead.
    """
    branches = [switch("S1", "SUB", "a"), switch("S2", "a", "b"), tie("T1", "b", "x"), line("L", "x", "y", **more)]
    return network_of([*branches, tie("T2", "y", "SUB")], {"a": 900, "b": 500})


def test_uses_a_dead_spare_cable_only_if_that_pays():
    assert reconfigure(spare_cable(r_ohm=0.01)).state.open == {"S2"}
    assert reconfigure(spare_cable(r_ohm=5)).operations == 0
    assert reconfigure(spare_cable(r_ohm=5), isolate=["a"], max_operations=4).state.open == {"S1", "S2"}


def test_does_not_energise_demand_that_is_normally_dead():
    network = network_of([*ring().branches, tie("N", "a", "new")], {"a": 500, "d": 900, "new": 50})
    assert "N" in reconfigure(network).state.open


def test_a_start_that_collapses_is_rescued():
    network = ring(S4={"r_ohm": 60})
    result = reconfigure(network)
    assert np.isnan(result.initial_loss_kw)
    assert (result.state.open, result.breaches) == ({"S4"}, ())


def test_gives_what_it_has_when_time_is_up(method):
    network = awkward(1)
    result = reconfigure(network, method=method, time_limit=1e-9)
    assert result.state in set(radial_states(network))
    assert result.proof is None
    assert result.notes[0].startswith("Time ran out")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "newton"}, "Did you mean newton-"),
        ({"method": "newton-a", "max_operations": 4}, "cannot limit the operations"),
        ({"method": "shirmohammadi", "max_operations": 4}, "cannot limit the operations"),
        ({"max_operations": -1}, "cannot be negative"),
        ({"candidates": 3}, "newton-b only"),
        ({"time_limit": float("nan")}, "more than 0 seconds"),
        ({"slot": 0}, "no slot 0"),
        ({"slot": "all"}, "no profiles"),
        ({"v_min": 95}, "no range of voltages"),
        ({"isolate": ["s3"]}, "Did you mean S3"),
        ({"isolate": ["S1"]}, "touches the source SUB"),
        ({"start": State(frozenset({"X"}))}, "no switch X"),
    ],
)
def test_refuses_clearly(arguments, message):
    with pytest.raises(InputError, match=message):
        reconfigure(ring(), **arguments)


def test_a_missing_solver_is_named_with_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    monkeypatch.delitem(sys.modules, "planets.losses.steiner", raising=False)
    with pytest.raises(InputError, match=r"pip install .*\[exact\]"):
        reconfigure(ring(), method="steiner")
