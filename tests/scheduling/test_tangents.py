"""The linear limits of a passive network never cut off a state that the AC load flow passes."""

import random
from dataclasses import replace

import pytest

from planets.scheduling.formula import total
from planets.scheduling.model.supply import SupplyVariables
from planets.scheduling.model.week import Verified
from planets.scheduling.reduction.network import NORMAL, Setting
from planets.scheduling.reduction.problem import Problem
from planets.scheduling.reduction.routes import Freedom, RouteMap
from scripts.generate import overhead_network
from tests.support import case_of


def wander(problem, dice, slot):
    """Settings that a random walk of switch operations meets, with whether each is valid."""
    setting = NORMAL
    for _ in range(400):
        ties = [link for link in problem.grid.operable if not problem.grid.is_closed(link, setting)]
        trial = Setting(setting.off ^ {dice.choice(ties), dice.choice(sorted(problem.grid.operable))})
        if not problem.assessor.broken(trial, slot):
            setting = trial if len(problem.grid.dead(trial)) < 4 else setting
            yield trial


@pytest.mark.parametrize(("seed", "v_min"), [(0, 0.9), (1, 0.98), (2, 0.985)])
def test_limits_learnt_in_one_slot_admit_every_valid_state_of_another(seed, v_min, monkeypatch):
    network = overhead_network(90, seed, loading=0.7)
    network = replace(network, branches=tuple(replace(branch, b_us=0) for branch in network.branches))
    problem, dice = Problem(case_of(network, [], slots=2, v_min=v_min), {}, None, None), random.Random(seed)
    assert problem.physics.passive
    list(wander(problem, dice, slot=1))
    valid = list(wander(problem, dice, slot=2))
    assert problem.assessor.tangents and len(valid) > 20

    excesses = []

    def note_excess(supply, terms, limit, when=()):
        if all(map(supply.formula.hinted, when)):
            excesses.append(total(terms, supply.formula.hint) - limit)

    monkeypatch.setattr(SupplyVariables, "_limit", note_excess)
    for setting in dice.sample(valid, 20):
        routes = RouteMap(problem.passages, Freedom(setting, problem.grid.operable), 2, per_block=4, strict=True)
        Verified(problem, {2: routes}, strict=True)
    assert len(excesses) > 100
    assert max(excesses) <= 1e-9
