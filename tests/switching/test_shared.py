"""The best known plans of the shared weeks."""

import json
from dataclasses import replace

import pytest

from planets.files.reading import read_case
from planets.network.model import State
from planets.plan.model import Booking, Plan
from planets.plan.replay import step_violations
from planets.plan.score import operations
from planets.switching.programme import sequence_week
from tests.support import SHARED, needs_shared


@needs_shared
@pytest.mark.parametrize("name", ["synthetic-200", "synthetic-1200", "fukui-1152", "cemig-3471", "synthetic-2000"])
def test_a_shared_week_is_switched_with_no_interruption_and_no_extra_operation(name):
    case = read_case(SHARED / "networks" / name, SHARED / "weeks" / f"{name}.xlsx")
    best = json.loads((SHARED / "weeks" / f"{name}.best.json").read_text("utf-8"))
    starts = {job["id"]: job["start"] for job in best["jobs"]}
    plan = Plan(
        jobs={job.id: Booking(starts[job.id], starts[job.id] + job.duration - 1) for job in case.week.jobs},
        slots=tuple(State(frozenset(slot["open"])) for slot in best["slots"]),
    )
    steps = sequence_week(case, plan)
    assert step_violations(case, replace(plan, steps=steps)) == []
    assert not any(step.interrupts or "second parallel" in step.effect for step in steps)
    assert sum(step.action in ("open", "close") for step in steps) == sum(map(len, operations(case, plan)))
