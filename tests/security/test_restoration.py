from dataclasses import replace
from random import Random

import pytest

from planets.losses.reconfigure import reconfigure
from planets.network.flow import LoadFlow
from planets.network.limits import Limits
from planets.network.model import Placement, State
from planets.network.radiality import loops, parallel_circuits
from planets.network.topology import live_nodes
from planets.plan.areas import work_areas
from planets.security.restoration import Restorer
from planets.switching.errors import NoSafeOrderError
from planets.switching.sequencer import Sequencer
from planets.week.model import Job, Settings
from tests.support import line, network_of, switch, tie
from tests.switching.random_weeks import random_network


def ring(manual=(), tie_a=None):
    """
    SUB1 =B1= a -S1- b -S2- c -S3- d -S4- e
                                          :T
    SUB2 =B2= f ------------------------- g
    """
    branches = [
        switch("B1", "SUB1", "a", switch="breaker"),
        *(switch(f"S{k}", *pair) for k, pair in enumerate(["ab", "bc", "cd", "de"], 1)),
        switch("B2", "SUB2", "f", switch="breaker"),
        line("L", "f", "g"),
        tie("T", "e", "g", max_a=tie_a),
    ]
    branches = [replace(branch, remote=bool(branch.switch) and branch.id not in manual) for branch in branches]
    return network_of(branches, dict.fromkeys("abcdefg", 190))  # 10 A each


def area(network, place):
    return work_areas(network, [Job("F", (place,), 1)])["F"]


def restored(network, place, state=None, **more):
    restorer = Restorer(Sequencer(network, Settings()), effort=5000)
    return restorer.restore(state or network.normal, area(network, place), network.net_kva(), job="F", **more)


def said(steps):
    return [f"{step.action} {step.switch or step.generator}" for step in steps]


def dead(network, state):
    return "".join(node.id for node, live in zip(network.nodes, live_nodes(network, state), strict=True) if not live)


def test_a_remote_ring_is_back_in_four_operations():
    found = restored(ring(), "c")
    assert said(found.trips) == ["trip B1"]
    assert said(found.remote) == ["open S2", "open S3", "close B1", "close T"]
    assert (found.manual, dead(ring(), found.tripped), dead(ring(), found.state)) == ((), "abcde", "c")


def test_operators_restore_whom_control_cannot():
    network = ring(manual=["S2", "S3"])
    found = restored(network, "c")
    assert said(found.remote) == ["open S1", "open S4", "close B1", "close T"]
    assert said(found.manual) == ["open S2", "open S3", "close S1", "close S4"]
    assert (dead(network, found.after_remote), dead(network, found.state)) == ("bcd", "c")


def test_control_opens_no_switch_that_restores_nobody():
    found = restored(ring(manual=["T"]), "c")
    assert (said(found.remote), said(found.manual)) == (["open S2", "close B1"], ["open S3", "close T"])


def test_a_weak_tie_takes_what_it_can():
    assert dead(ring(), restored(ring(tie_a=25), "a").state) == "abc"


def test_the_breaker_that_trips_is_that_of_the_moment():
    assert said(restored(ring(), "e", State(frozenset({"S3"}))).trips) == ["trip B2"]


def test_both_breakers_trip_during_a_parallel():
    found = restored(ring(), "c", State(frozenset()))
    assert (said(found.trips), dead(ring(), found.state)) == (["trip B1", "trip B2"], "c")


def test_a_stuck_switch_widens_the_isolation():
    found = restored(ring(), "c", fixed=frozenset({"S3"}))
    assert dead(ring(), found.state) == "cd"
    assert "S3" not in {step.switch for step in found.steps}


def test_another_outage_stays_out():
    network = ring()
    found = restored(network, "b", State(frozenset({"S4", "T"})), out=[area(network, "e")])
    assert dead(network, found.state) == "bcde"


def test_a_generator_trips_on_a_fault_in_its_island():
    found = restored(ring(), "d", State(frozenset({"S3", "T"}), frozenset({Placement("G", "e")})))
    assert (said(found.trips), dead(ring(), found.state)) == (["disconnect G"], "d")


def test_a_fault_on_a_source_cannot_be_isolated():
    with pytest.raises(NoSafeOrderError, match="SUB1"):
        restored(ring(), "SUB1")


@pytest.mark.parametrize("seed", range(40))
def test_no_step_feeds_the_fault_and_the_end_keeps_the_limits(seed):
    network = random_network(rng := Random(seed))
    place = rng.choice([node.id for node in network.nodes if node.id.startswith("n")])
    fault = area(network, place)
    if fault.nodes.intersection(network.sources.tolist()):
        return
    found = restored(network, place)
    opened = network.normal.open | {step.switch for step in found.trips}
    for step in (None, *found.remote, *found.manual):
        opened ^= {step.switch} if step else set()
        assert not live_nodes(network, State(opened))[list(fault.nodes)].any()
    assert opened == found.state.open >= fault.border
    assert all(step.remote for step in found.remote)
    flow = LoadFlow(network)
    limits = Limits.rated(network, 0.9, 1.1).admitting(flow.solve(network.normal))
    assert not loops(network, found.state, parallel_circuits(network))
    assert not limits.admitting(flow.solve(found.tripped)).breaches(flow.solve(found.state))


def test_the_tripped_breaker_is_reclosed_where_a_tie_would_do_as_well():
    branches = [tie("T", "a", "f"), switch("B1", "SUB1", "a", switch="breaker"), switch("S1", "a", "b")]
    network = network_of([*branches, switch("B2", "SUB2", "f", switch="breaker")], dict.fromkeys("abf", 190))
    assert said(restored(network, "b").steps) == ["trip B1", "open S1", "close B1"]


def test_reconfigure_restores_with_the_fewest_operations_and_closes_nothing_on_to_the_fault():
    found = reconfigure(ring(), isolate=["c"], fewest_operations=True)
    assert (said(found.steps), found.unsupplied) == (["open S2", "open S3", "close T"], ("c",))
    planned = reconfigure(ring(), isolate=["c"])
    assert said(planned.steps)[0] == "close T"
    assert "take c to be healthy" in planned.notes[-1]
