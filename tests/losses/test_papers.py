"""The papers' own results."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from planets.files.reading import read_network
from planets.losses.advice import rank_states
from planets.losses.exchange import BranchExchange
from planets.losses.loops import FundamentalLoops
from planets.losses.reconfigure import reconfigure
from planets.losses.reduction import Reduction
from planets.losses.study import Study
from planets.losses.sweep import Sweep
from planets.week.model import Settings
from tests.support import SHARED, needs_shared

pytestmark = needs_shared

SCHMIDTS_PLAIN_LINES = {"1", "5", "17", "21", "24", "27", "32"}


def shared(name, plain=()):
    network = read_network(SHARED / "networks" / name)
    return replace(network, branches=tuple(replace(b, switch=None) if b.id in plain else b for b in network.branches))


def reached_by_exchanges(network):
    """Every state that the search's own loops lead to."""
    grid = Reduction(Study(network, network.normal, Settings())).grid
    start = Sweep(grid).solve(grid.start)
    first = BranchExchange(FundamentalLoops(grid, start), start)
    found, waiting = {first.ties}, [first]
    while waiting:
        tree = waiting.pop()
        for tie in tree.ties:
            rest = tree.ties - {tie}
            for switch in tree.switches(tie):
                if (state := rest | {switch}) not in found:
                    found.add(state)
                    waiting.append(tree.copy())
                    waiting[-1].exchange(tie, switch)
    return found


@pytest.fixture(scope="module")
def baran_states():
    return np.array([sorted(ties) for ties in reached_by_exchanges(shared("baran-33"))])


@pytest.fixture(scope="module")
def baran_flows(baran_states):
    """The loss and lowest voltage of every radial state, by dense algebra that shares nothing with the product."""
    network = shared("baran-33")
    z = np.array([complex(b.r_ohm, b.x_ohm) for b in network.branches]) / 12.66**2
    incidence = (np.eye(33)[network.ends[:, 1]] - np.eye(33)[network.ends[:, 0]])[:, 1:]
    power, losses, lowest = network.net_kva()[1:, None] / 1e3, [], []
    for batch in np.array_split(baran_states, 50):
        closed = np.nonzero((np.arange(37) != batch[:, :, None]).all(axis=1))[1].reshape(-1, 32)
        paths, voltage = np.linalg.inv(incidence[closed]), np.ones((len(batch), 32, 1), dtype=complex)
        for _ in range(8):
            current = (paths.mT @ np.conj(power / voltage).view(float)).view(complex)
            voltage, previous = 1 - (paths @ (z[closed, None] * current).view(float)).view(complex), voltage
        voltage[np.abs(voltage - previous).max(axis=(1, 2)) > 1e-5] = 0  # only a state near collapse is so slow
        losses.append((z[closed, None].real * np.abs(current) ** 2).sum(axis=(1, 2)) * 1e3)
        lowest.append(np.abs(voltage).min(axis=(1, 2)))
    return np.concatenate(losses), np.concatenate(lowest)


def test_baran_33_has_50751_radial_states(baran_states):
    assert len(baran_states) == 50_751


def test_baran_33_has_22262_with_schmidts_plain_lines():
    assert len(reached_by_exchanges(shared("baran-33", SCHMIDTS_PLAIN_LINES))) == 22_262


@pytest.mark.parametrize(("v_min", "most"), [(0.9, None), (0.94, None), (0.9, 2), (0.9, 4), (0.9, 6), (0.935, 6)])
def test_exhaustive_search_confirms_the_optimum_of_baran_33(baran_states, baran_flows, v_min, most):
    losses, lowest = baran_flows
    operations = 2 * (baran_states < 32).sum(axis=1)  # the last five branches are the ties
    best = np.where((lowest >= v_min) & (operations <= (most or 10)), losses, np.inf).argmin()

    result = reconfigure(shared("baran-33"), v_min=v_min, max_operations=most)

    assert result.state.open == {str(edge + 1) for edge in baran_states[best]}
    assert result.loss_kw == pytest.approx(losses[best], abs=1e-3)


@pytest.mark.parametrize("method", ["newton-a", "newton-b"])
def test_newton_does_as_well_as_in_schmidts_table(baran_states, baran_flows, method):
    """There it ends 2.1% above the optimum, at the fifth best state."""
    losses, lowest = baran_flows
    allowed = ~np.isin(baran_states + 1, list(map(int, SCHMIDTS_PLAIN_LINES))).any(axis=1) & (lowest > 0)
    result = reconfigure(shared("baran-33", SCHMIDTS_PLAIN_LINES), method=method)
    assert result.loss_kw <= min(np.sort(losses[allowed])[4], 1.021 * losses[allowed].min())


def test_civanlars_best_within_four_operations():
    """Díaz's Table 1 opens 7 and 8 and closes 14 and 15, counting the branches from 1, and gains 9.25% (rounded)."""
    result = reconfigure(shared("civanlar-14"), max_operations=4)
    ranking = rank_states(result, 4)

    assert (result.to_open, result.to_close) == (("17", "19"), ("15", "21"))
    assert 1 - result.loss_kw / result.initial_loss_kw == pytest.approx(0.0925, abs=0.005)
    assert (ranking.complete, ranking.states[0].state) == (True, result.state)
    assert all(a.loss_kw <= b.loss_kw for a, b in itertools.pairwise(ranking.states))
