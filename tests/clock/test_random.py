"""Random weeks and mishaps. The check, which shares no rule with the planner, judges every plan."""

import pytest

from planets import check_plan
from tests.clock.planning import planned, replanned
from tests.clock.random_weeks import disturbed, random_week


@pytest.mark.parametrize("seed", [2, 3, 4, 9, 20, 27, 37])
def test_a_week_and_two_replans_pass_the_check(seed):
    case = random_week(seed)
    plans = [(case, plan := planned(case))]
    for turn in (0, 1):
        case, now = disturbed(case, plan, 2 * seed + turn)
        plans.append((case, plan := replanned(case, plan, now)))
    for case, plan in plans:
        verdict = check_plan(case.network, case.week, plan)
        assert verdict.valid
        assert verdict.score.unserved_kwh == pytest.approx(plan.score.unserved_kwh)
        assert plan.jobs.keys() | plan.deferred.keys() >= case.week.job_by_id.keys()
