"""Rounding weights to whole numbers may only loosen a constraint."""

import random
from itertools import product

from planets.scheduling.boolean_model import FALSE, FINE, TRUE, BooleanModel, Row, total
from planets.scheduling.budget import Budget
from planets.scheduling.solver import minimise


def random_terms(dice):
    size = dice.choice([1e-4, 1, 1e9])
    return [(dice.choice([TRUE, FALSE, 1, 2, 3, ~1, ~2, ~3]), dice.uniform(-size, size)) for _ in range(6)]


def test_a_row_admits_every_assignment_at_its_own_total():
    dice = random.Random(0)
    for _ in range(200):
        terms = random_terms(dice)
        row = Row.of(terms)
        assert sum(map(abs, row.coefficients)) <= FINE + len(terms)
        for bits in product((0, 1), repeat=3):
            values = [1, *bits]
            whole = sum(coefficient * values[k] for k, coefficient in zip(row.variables, row.coefficients, strict=True))
            assert whole <= row.whole(total(terms, values))


def test_a_contradiction_is_impossible_but_a_time_out_is_not():
    model = BooleanModel()
    flag = model.flag(hint=True)
    model.clause(flag)
    model.at_most([(flag, 2.5)], 2.4)
    assert minimise(model, [], Budget(10), 10).impossible
    timed_out = minimise(model, [], Budget(1e-9), 10)
    assert not (timed_out.impossible or timed_out.proven)
