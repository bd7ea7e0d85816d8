import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest

from planets.report.digest import digest
from planets.report.frames import frames
from tests.report.weeks import busy_week, plan_of
from tests.sheets.cases import bundled, faulted, held
from tests.support import case_of, two_feeders
from tests.switching.test_random import week


def test_a_slot_week():
    case, plan = busy_week()
    schedule, steps, outages = frames(digest(case, plan)).values()
    jobs = schedule.set_index("job")
    assert jobs.loc["J2", ["start", "start_slot", "hours", "late"]].tolist() == [
        pd.Timestamp("2027-01-11 22:00"),
        3,
        8,
        True,
    ]
    assert (jobs.loc["J3", "status"], jobs.loc["J3", "reason"]) == ("left out", "It needs 9 of crew.")
    assert pd.isna(jobs.loc["J3", "start"])
    assert steps["action"].tolist() == [step.action for step in plan.steps]
    assert outages["unserved_kwh"].tolist() == [100 * 8, 200 * 8]


def test_a_week_on_the_clock():
    schedule, steps, outages = frames(digest(*held())).values()
    assert schedule[["job", "sittings", "hours", "sheets"]].to_numpy().tolist() == [
        ["H", 2, 6, "1"],
        ["R", 2, 4, "2; 3"],
    ]
    assert steps["time"].is_monotonic_increasing
    assert outages["customer_minutes"].tolist() == [10 * 22 * 60, 10 * 120, 10 * 120]


@pytest.mark.parametrize("make", [bundled, faulted, lambda: week(1), lambda: week(5)])
def test_the_outages_add_up_to_the_plan(make):
    facts = digest(*make())
    assert frames(facts)["outages"]["unserved_kwh"].sum() == pytest.approx(facts.score.unserved_kwh)


def test_every_plan_has_the_same_columns_and_types():
    empty, (case, plan) = case_of(two_feeders(), []), busy_week()
    weeks = [(empty, plan_of(empty, {}, {})), (case, replace(plan, steps=None)), bundled()]
    first, *others = ({name: dict(frame.dtypes) for name, frame in frames(digest(*each)).items()} for each in weeks)
    assert all(other == first for other in others)


def test_writing_a_plan_loads_no_pandas():
    code = "import sys, planets.report.outputs; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
