"""The public reference plans were scored by a checker written apart from this one."""

import csv

import pytest

from planets.files.plans.plan_json import read_plan
from planets.files.reading import read_case
from planets.plan.verdict import judge
from tests.support import SHARED, needs_shared

# Its outages for J02 and J03 are 45 minutes apart, so they are one of 11 h 16 min, where 10 h are allowed.
BROKEN = {"synthetic-200": ["max_outage_hours"]}


@needs_shared
@pytest.mark.parametrize("name", ["synthetic-200", "synthetic-1200", "fukui-1152"])
def test_a_reference_plan_has_its_listed_score(name):
    with (SHARED / "clock" / "reference.csv").open(encoding="utf-8") as file:
        row = next(row for row in csv.DictReader(file) if row["week"] == name)
    case = read_case(SHARED / "networks" / row["network"], SHARED / "clock" / f"{name}.xlsx")
    verdict = judge(case, read_plan(SHARED / "clock" / f"{name}.reference.json", case.week))
    assert [violation.rule for violation in verdict.violations] == BROKEN.get(name, [])
    assert verdict.score.unserved_kwh == pytest.approx(float(row["unserved_kwh"]), abs=0.5)
    assert verdict.score.customer_minutes == float(row["customer_minutes"])
