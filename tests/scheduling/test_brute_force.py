"""The planner against brute force, on seeded tiny cases."""

import pytest

from planets import NoPlanError, plan_week, replan_week
from tests.brute_force import Oracle
from tests.tiny import EXTRAS, RESTRICTIONS, Dice, disturbed, tiny_case

BATCH = 20
WH = 2e-3  # the oracle counts in whole watt-hours


def agrees(oracle, solve):
    """The plan, after comparing it with the true optimum; None where no plan is valid."""
    best = oracle.optimum()
    if best is None:
        with pytest.raises(NoPlanError):
            solve()
        return None
    plan = solve()
    assert oracle.allows(plan)
    assert plan.score.cost == pytest.approx(oracle.score(plan).cost)
    assert plan.score.weighted_kwh == pytest.approx(oracle.score(plan).weighted_kwh)
    if plan.status == "optimal":
        assert oracle.rank(plan) == pytest.approx(oracle.rank(best), abs=WH)
    if oracle.rank(plan)[:7] == oracle.rank(best)[:7]:
        assert plan.bound.unserved_kwh <= best.score.unserved_kwh + WH
        assert plan.bound.weighted_kwh <= best.score.weighted_kwh + WH
        if best.score.weighted_kwh <= plan.score.weighted_kwh + WH:
            assert plan.bound.cost <= best.score.cost + 1e-6
    return plan


def planned(case):
    return agrees(Oracle(case), lambda: plan_week(case.network, case.week, reproducible=True))


def replanned(case, previous, now):
    return agrees(
        Oracle(case, previous, now), lambda: replan_week(case.network, case.week, previous, now, reproducible=True)
    )


def mostly_proven(plans, share=0.9):
    found = [plan for plan in plans if plan]
    return sum(plan.status == "optimal" for plan in found) >= share * len(found) > 0


@pytest.mark.parametrize("first", range(0, 200, BATCH))
def test_the_core_rules(first):
    assert mostly_proven([planned(tiny_case(seed)) for seed in range(first, first + BATCH)])


@pytest.mark.parametrize("extra", EXTRAS)
def test_each_further_rule(extra):
    assert mostly_proven([planned(tiny_case(seed, [extra])) for seed in range(1000, 1000 + BATCH)])


@pytest.mark.parametrize("extra", RESTRICTIONS)
def test_where_the_check_accepts_more_than_the_planner_tries_the_claims_still_hold(extra):
    faults = ["faults"] * (extra != "devices")
    assert mostly_proven([planned(tiny_case(seed, [extra, *faults * (seed % 2)])) for seed in range(BATCH)], 0.4)


@pytest.mark.parametrize("first", range(2000, 2060, BATCH))
def test_replans_of_replans_with_rules_mixed(first):
    plans = []
    for seed in range(first, first + BATCH):
        dice = Dice(seed)
        case = tiny_case(seed, [extra for extra in EXTRAS if dice.chance(0.25)])
        plan = planned(case)
        for attempt in range(2):
            if plan is not None:
                changed, now = disturbed(case, plan, f"{seed}/{attempt}")
                if now >= plan.now and len(changed.week.job_by_id) == len(changed.week.jobs):
                    case, plan = changed, replanned(changed, plan, now)
                    plans.append(plan)
    assert mostly_proven(plans)
