"""The default method, against brute force and the best known losses."""

import csv
from dataclasses import replace

import pytest

from planets.files.reading import read_network
from planets.losses.advice import place_switches, rank_states
from planets.losses.reconfigure import reconfigure
from planets.network.flow import LoadFlow
from planets.network.model import State
from tests.losses.grids import awkward, losses_within_limits, radial_states, rated
from tests.support import SHARED, needs_shared


def best_of(losses):
    return pytest.approx(min(losses.values()), rel=1e-6)


@pytest.mark.parametrize("seed", range(24))
def test_finds_the_least_loss_within_ratings_or_says_there_is_no_such_state(seed):
    network = rated(awkward(seed), seed) if seed % 2 else awkward(seed)
    states = list(radial_states(network))
    allowed = losses_within_limits(network, states)

    result = reconfigure(network)

    assert result.state in states
    if allowed:
        assert (result.loss_kw, result.breaches) == (best_of(allowed), ())
    else:
        assert result.warnings[0].startswith("No state within the limits was found.")


def test_gives_up_losses_for_a_voltage_limit():
    bound = 0
    for network in [*map(awkward, range(24)), awkward(584, 14, 4), awkward(592, 14, 4)]:
        states = list(radial_states(network))
        free = reconfigure(network)
        if allowed := losses_within_limits(network, states, v_min=free.min_v_pu + 1e-4):
            bound += 1
            assert reconfigure(network, v_min=free.min_v_pu + 1e-4).loss_kw == best_of(allowed)
    assert bound >= 5


def test_loses_least_energy_over_all_slots():
    differs = 0
    for network in map(awkward, range(10)):
        result = reconfigure(network, slot="all")
        assert result.loss_kw == best_of(losses_within_limits(network, radial_states(network), slots=(1, 2, 3)))
        differs += result.state != reconfigure(network, slot=1).state
    assert differs


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("most", [0, 3, 4])
def test_ranks_all_improving_states_within_so_many_operations(seed, most):
    network = awkward(seed, ties=4)
    near = [state for state in radial_states(network) if len(state.open ^ network.normal.open) <= most]
    losses = losses_within_limits(network, near)
    better = {state for state in near if losses.get(state, 1e9) < losses[network.normal] - 1e-5}

    result = reconfigure(network, max_operations=most)
    ranking = rank_states(result, most, list_all=True)

    assert result.loss_kw == best_of(losses)
    assert ranking.complete
    assert {verdict.state for verdict in ranking.states} == better
    assert [v.loss_kw for v in ranking.states] == pytest.approx(sorted(losses[state] for state in better))
    for step in ranking.savings:
        within = {state: kw for state, kw in losses.items() if len(state.open ^ network.normal.open) <= step.operations}
        assert step.loss_kw == best_of(within)


def test_places_a_new_switch_where_it_saves_most():
    placed = 0
    for network in map(awkward, range(16)):
        plain = {branch.id for branch in network.branches if branch.switch is None}
        everywhere = replace(
            network, branches=tuple(replace(b, switch=b.switch or "breaker") for b in network.branches)
        )
        with_one = [state for state in radial_states(everywhere) if len(state.open & plain) <= 1]

        new = place_switches(reconfigure(network), 1)

        assert new.verdict.loss_kw == best_of(losses_within_limits(network, with_one))
        assert set(new.lines) == new.verdict.state.open & plain
        placed += len(new.lines)
    assert placed >= 2


@needs_shared
@pytest.mark.parametrize(
    "name", ["civanlar-14", "baran-33", "baran-69", "taiwan-84", "zhang-118", "mantovani-136", "bernal-415"]
)
def test_reaches_the_best_known_loss(name):
    with (SHARED / "best-losses.csv").open(encoding="utf-8") as file:
        known = next(row for row in csv.DictReader(file) if row["network"] == name)
    network = read_network(SHARED / "networks" / name)

    result = reconfigure(network)

    assert result.initial_loss_kw == pytest.approx(float(known["initial_kw"]), abs=1e-3)
    assert result.loss_kw == pytest.approx(float(known["best_kw"]), abs=1e-3)
    assert result.operations <= len(network.normal.open ^ set(known["open"].split(";")))


@needs_shared
def test_an_overloaded_network_gets_a_less_bad_state_and_a_warning():
    network = read_network(SHARED / "networks" / "baran-33")
    result = reconfigure(network, v_min=0.99)
    least_loss = LoadFlow(network).solve(State(frozenset({"7", "9", "14", "32", "37"})))
    shortfall = sum(breach.limit - breach.value for breach in result.breaches)
    assert 0 < shortfall < (0.99 - least_loss.v_pu).clip(0).sum()
    assert "least bad" in result.warnings[0]
