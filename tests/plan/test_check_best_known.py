"""The check gives the best known plans their published scores."""

import csv
from dataclasses import replace

import pytest

from planets.files.plans.plan_json import read_plan
from planets.files.reading import read_case
from planets.plan.case import Case
from planets.plan.check import violations
from planets.plan.score import score
from tests.support import SHARED, needs_shared


@needs_shared
@pytest.mark.parametrize("name", ["synthetic-200", "synthetic-1200", "synthetic-2000", "fukui-1152", "cemig-3471"])
def test_best_known_plans(name):
    with (SHARED / "best-weeks.csv").open(encoding="utf-8") as file:
        known = next(row for row in csv.DictReader(file) if row["week"] == name)
    case = read_case(SHARED / "networks" / name, SHARED / "weeks" / f"{name}.xlsx")
    plan = read_plan(SHARED / "weeks" / f"{name}.best.json", case.week)
    found = score(case, plan)
    assert (found.unserved_kwh, found.cost) == (
        pytest.approx(float(known["unserved_kwh"]), abs=1),
        float(known["cost"]),
    )

    # Most of these plans take no account of the crews' overrides by slot. They break no other rule.
    resources = tuple(replace(resource, overrides={}) for resource in case.week.resources)
    assert violations(Case(case.network, replace(case.week, resources=resources)), plan) == []
