"""The table of scenarios, the districts, and what is kept between runs. No cluster is started."""

import os
import subprocess
import sys
from dataclasses import replace

import pytest

from planets.errors import InputError
from planets.files.reading import Inputs
from planets.report.comparison.model import Result, Variant
from planets.scenarios import store, task
from planets.scenarios.districts import find_districts
from planets.scenarios.table import read_scenarios
from planets.scenarios.task import Search, Task, run_task
from planets.scenarios.variants import variants_of, variants_of_districts


def variants(desk, *lines):
    scenarios, _ = read_scenarios(desk.scenarios(*lines))
    inputs = Inputs.load(desk.path / "network", desk.path / "week")
    return {variant.scenario: (variant, case) for variant, case in variants_of(inputs, scenarios)}


def test_each_scenario_changes_its_own_cells_and_no_others(desk):
    found = variants(
        desk,
        "More crews,resources,crew,capacity,2",
        ",jobs,J2,duration,2",
        "short,settings,slots,,3",
        "more crews,nodes,a,p_kw,150",
        "base,,,,",
        "idle,jobs,J1,duration,2",
    )
    facts = {
        name: (c.week.resources[0].capacity, c.week.jobs[1].duration, len(c.slots), c.network.node("a").p_kw)
        for name, (_, c) in found.items()
    }
    unchanged = 1, 1, 4, 100
    assert facts == {"base": unchanged, "More crews": (2, 2, 4, 150), "short": (1, 1, 3, 100), "idle": unchanged}
    assert [name for name, (variant, _) in found.items() if variant.changes_nothing] == ["idle"]


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("bad,jbos,J1,duration,3", "row 3, column table: There is no table jbos. Did you mean jobs?"),
        ("bad,jobs,J7,duration,3", "row 3, column row: The table jobs has no row J7."),
        ("bad,jobs,J1,colour,3", "row 3, column column: The table jobs has no column colour"),
        ("bad,jobs,J1,duration,soon", "row 3, column value"),
        ("bad,jobs,J1,place,nowhere", "row 3, column value"),
        ("bad,jobs,,duration,3", "row 3, column row: The cell is empty."),
        ("bad,jobs,J1,duration,3\nbad,jobs,J1,duration,4", "row 4, column value: Row 3 gives the same cell"),
        ("Base,jobs,J1,duration,3", "row 3, column scenario: base is the name of the unchanged week."),
    ],
)
def test_a_bad_scenario_fails_alone_and_names_its_line(desk, line, says):
    (_, base), (_, good), (_, bad) = variants(desk, "good,jobs,J1,duration,3", line).values()
    assert (base.week.jobs[0].duration, good.week.jobs[0].duration, bad.status) == (2, 3, "failed")
    assert f"what.csv, {says}" in bad.problems[0]


def test_a_column_of_the_scenarios_that_is_not_read_is_named(desk):
    desk.write({"what.csv": "Scenario;Table;Row;Column;Value;Budget\nA;jobs;J1;duration;3;900\n"})
    scenarios, warnings = read_scenarios(desk.path / "what.csv")
    assert [scenario.name for scenario in scenarios] == ["A"]
    assert "Budget" in str(warnings[0])


@pytest.mark.parametrize(
    ("table", "says"),
    [
        ("scenario,table,row,column\nA,jobs,J1,duration\n", "value"),
        ("scenario,table,row,column,value\n,jobs,J1,duration,3\n", "no name"),
    ],
)
def test_a_table_that_cannot_be_read_is_refused_whole(desk, table, says):
    desk.write({"what.csv": table})
    with pytest.raises(InputError, match=says):
        read_scenarios(desk.path / "what.csv")


def test_without_the_extra_the_command_says_how_to_get_it(desk):
    program = "import sys; sys.modules['distributed'] = None; from planets.cli import main; main()"
    command = [sys.executable, "-c", program, "compare", "network", "week", "what.csv"]
    done = subprocess.run(command, cwd=desk.path, capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert 'pip install ".[cluster]"' in done.stderr


def test_a_district_may_hold_both_parts_in_one_and_fails_alone(desk):
    both = [*(desk.path / "network").iterdir(), *(desk.path / "week").iterdir()]
    desk.write({f"all/East/{path.name}": path.read_text() for path in both})
    desk.write({"all/Half/week/jobs.csv": "id,place,duration\n", "all/out/compare.json": "{}"})
    districts, unread = find_districts(desk.path / "all", [desk.path / "all/out"])
    (east, case), (half, failure) = variants_of_districts(districts, [])
    assert (east.district, len(case.week.jobs), half.district, unread) == ("East", 2, "Half", [])
    assert "There is no network." in failure.problems[0]
    with pytest.raises(InputError, match="not a folder of districts"):
        find_districts(desk.path / "network", [])


def test_any_names_get_folders_of_their_own_inside_the_output():
    taken = []
    for name in ["+1 crew", "-1 crew", "../..", "NUL", "a/b", "compare.json", "x" * 300, "x" * 301, "Größe"]:
        taken.append(store.folder_of(Variant(scenario=name), taken))
    assert taken == ["1-crew", "1-crew-2", "_", "nul_", "a-b", "compare-json", "x" * 40, "x" * 40 + "-2", "grösse"]


def test_a_result_is_kept_only_for_the_same_work_and_the_same_files(desk):
    found = variants(desk, "load,nodes,b,p_kw,201")
    base, case = found["base"]
    work = Task.of(base, case, Search())
    delivery = run_task(task.program_fingerprint(), work.payload)
    folder = desk.path / "out"
    store.keep(folder, work.key, delivery.result, delivery.files)

    assert store.kept(folder, Task.of(*variants(desk)["base"], Search()).key) == delivery.result
    others = (
        Task.of(base, found["load"][1], Search()),
        Task.of(base, case, Search(seed=1)),
        Task.of(base, case, Search(time_limit=5)),
        Task.of(replace(base, district="North"), case, Search()),
    )
    assert [store.kept(folder, each.key) for each in others] == [None] * 4
    (folder / "plan.xlsx").write_bytes(b"edited")
    assert store.kept(folder, work.key) is None
    (folder / "result.json").write_text("[")
    assert store.kept(folder, work.key) is None


def test_a_fingerprint_does_not_depend_on_the_order_of_a_set():
    program = "from planets.scenarios.fingerprint import *; print(fingerprint({'days': frozenset('abcdefgh')}))"
    runs = [os.environ | {"PYTHONHASHSEED": seed} for seed in "12"]
    assert len({subprocess.check_output([sys.executable, "-c", program], env=env) for env in runs}) == 1


def test_a_worker_with_another_version_plans_nothing(desk):
    assert run_task("another", Task.of(*variants(desk)["base"], Search()).payload) is None


def test_a_search_that_finds_no_plan_fails_alone(desk, monkeypatch):
    from planets import NoPlanError, api

    def out_of_time(*_, **__):
        raise NoPlanError("Time ran out.")

    monkeypatch.setattr(api, "plan_week", out_of_time)
    delivery = run_task(task.program_fingerprint(), Task.of(*variants(desk)["base"], Search()).payload)
    assert (delivery.result, delivery.files) == (Result.failed(["Time ran out."]), {})
