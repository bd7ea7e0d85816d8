"""The check and the score against the brute force's own, on best plans and on plans a little way from them."""

import random
from dataclasses import astuple, replace

import pytest

from planets.plan.check import violations
from planets.plan.model import Booking
from planets.plan.score import score
from planets.plan.validation import case_problems
from tests.brute_force import Oracle
from tests.tiny import EXTRAS, disturbed, tiny_case

SEEDS = range(8)


def neighbours(oracle, plan, rng):
    """Plans with one slot's state changed, and plans with one job moved or left out and the states made to suit."""
    states = list(oracle.states)
    ahead = range(len(oracle.past), len(plan.slots))
    for _ in range(8):
        k = rng.choice(ahead)
        near = [state for state in states if len(state.open ^ plan.slots[k].open) <= 2]
        yield replace(plan, slots=(*plan.slots[:k], rng.choice(near), *plan.slots[k + 1 :]))
    for job in oracle.week.jobs:
        others = {id: booking for id, booking in plan.jobs.items() if id != job.id}
        start = rng.choice(ahead) + 1
        for bookings in (others, others | {job.id: Booking(start, start + job.duration - 1)}):
            borders = [[oracle.areas[id][1] for id in out] for out in oracle.dates.isolated(bookings)]
            isolating = [replace(oracle.normal, open=oracle.normal.open.union(*around)) for around in borders]
            yield oracle.plan(bookings, (*oracle.past, *isolating))


def compare(case, oracle, seed):
    """Returns the verdicts given."""
    assert case_problems(case) == []
    best = oracle.optimum()
    if best is None:
        return set()
    assert violations(case, best) == []
    verdicts = set()
    for plan in [best, *neighbours(oracle, best, random.Random(seed))]:
        allowed, broken = oracle.allows(plan), violations(case, plan)
        assert allowed == (not broken), (seed, plan, broken)
        assert astuple(score(case, plan)) == pytest.approx(astuple(oracle.score(plan))), seed
        assert not allowed or oracle.rank(plan) >= oracle.rank(best), seed
        verdicts.add(bool(allowed))
    return verdicts


@pytest.mark.parametrize("extras", [(), *((extra,) for extra in EXTRAS), EXTRAS], ids=lambda extras: "+".join(extras))
def test_check_and_score_agree_with_brute_force(extras):
    cases = {seed: tiny_case(f"{seed}{extras}", extras) for seed in SEEDS}
    assert set().union(*(compare(case, Oracle(case), seed) for seed, case in cases.items())) == {True, False}


@pytest.mark.parametrize("extras", [(), ("faults", "gaps"), ("not_with", "together_with")], ids="+".join)
def test_they_agree_on_replans(extras):
    verdicts = set()
    for seed in SEEDS:
        case = tiny_case(seed, extras)
        previous = Oracle(case).optimum()
        changed, now = disturbed(case, previous, seed)
        verdicts |= compare(changed, Oracle(changed, previous, now), seed)
    assert verdicts == {True, False}
