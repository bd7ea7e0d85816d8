"""plan.json and replan.json in `released/` were written by the first released version, from the tables beside them."""

from pathlib import Path

import pytest

from planets import check_plan, read_network, read_week, replan_week
from planets.files.plans.plan_json import read_plan

FOLDER = Path(__file__).parent / "released"
NETWORK = read_network(FOLDER / "tables")
WEEK = read_week(FOLDER / "tables", NETWORK)
LOST_KWH = 200 * 16 + 50 * 8


@pytest.mark.parametrize("name", ["plan.json", "replan.json"])
def test_it_stays_valid_with_a_warning(name):
    verdict = check_plan(NETWORK, WEEK, read_plan(FOLDER / name, WEEK))
    assert (verdict.violations, verdict.score.unserved_kwh, verdict.score.cost) == ((), LOST_KWH, 87)
    assert "does not claim the rules for signed sheets" in verdict.warnings[0]


def test_a_replan_adds_what_the_crew_at_work_is_owed():
    previous = read_plan(FOLDER / "plan.json", WEEK)
    plan = replan_week(NETWORK, WEEK, previous, 2, time_limit=10)
    assert plan.rules == 2
    assert plan.steps[:8] == previous.steps[:8]
    assert [step.action for step in plan.steps if step.before_slot == 2] == ["disable", "isolate"]
