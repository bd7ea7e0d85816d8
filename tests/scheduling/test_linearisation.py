"""The linear limits of a passive network never cut off a state that the AC load flow passes."""

import random
from dataclasses import replace

import pytest

from planets.scheduling.boolean_model import total
from planets.scheduling.model.supply import SupplyVariables
from planets.scheduling.model.week import AcCheckedModel
from planets.scheduling.reduction.network import NORMAL, SwitchState
from planets.scheduling.reduction.problem import Problem
from planets.scheduling.reduction.routes import FreeSwitches, RouteSet
from scripts.generate import overhead_network
from tests.support import case_of


def step(problem, dice, slot):
    """States that a random walk of switch operations meets, with whether each is valid."""
    state = NORMAL
    for _ in range(400):
        ties = [link for link in problem.grid.operable if not problem.grid.is_closed(link, state)]
        trial = SwitchState(state.off ^ {dice.choice(ties), dice.choice(sorted(problem.grid.operable))})
        if not problem.ac.broken(trial, slot):
            state = trial if len(problem.grid.dead(trial)) < 4 else state
            yield trial


@pytest.mark.parametrize(("seed", "v_min"), [(0, 0.9), (1, 0.98), (2, 0.985)])
def test_limits_learnt_in_one_slot_admit_every_valid_state_of_another(seed, v_min, monkeypatch):
    network = overhead_network(90, seed, loading=0.7)
    network = replace(network, branches=tuple(replace(branch, b_us=0) for branch in network.branches))
    problem, dice = Problem(case_of(network, [], slots=2, v_min=v_min), {}, None, None), random.Random(seed)
    assert problem.electrical.passive
    list(step(problem, dice, slot=1))
    valid = list(step(problem, dice, slot=2))
    assert any(problem.ac.recent_cuts(range(problem.grid.size))) and len(valid) > 20

    excesses = []

    def note_excess(supply, terms, limit, when=()):
        if all(map(supply.model.hinted, when)):
            excesses.append(total(terms, supply.model.hint) - limit)

    monkeypatch.setattr(SupplyVariables, "_limit", note_excess)
    for state in dice.sample(valid, 20):
        routes = RouteSet(problem.equivalents, FreeSwitches(state, problem.grid.operable), 2, per_block=4, strict=True)
        AcCheckedModel(problem, {2: routes}, strict=True)
    assert len(excesses) > 100
    assert max(excesses) <= 1e-9
