import json
import os
from dataclasses import replace

import openpyxl
import pytest

from planets import InputError, write_outputs
from planets.report import outputs
from planets.report.digest import digest
from tests.report.weeks import busy_week, replanned_week


def test_the_three_files_are_written_and_agree(tmp_path):
    case, plan, previous = replanned_week()
    as_json, workbook, page = write_outputs(case.network, case.week, plan, tmp_path / "new" / "week", previous)
    assert [path.name for path in (as_json, workbook, page)] == ["plan.json", "plan.xlsx", "report.html"]
    assert {job["id"]: job["start"] for job in json.loads(as_json.read_bytes())["jobs"]} == {"J1": 4, "F1": 4}
    assert "Changes" in openpyxl.load_workbook(workbook).sheetnames
    assert "F1" in page.read_text(encoding="utf-8")


def test_nothing_is_written_if_the_last_file_cannot_be_made(tmp_path, monkeypatch):
    def fail(_):
        raise MemoryError

    monkeypatch.setattr(outputs, "plan_page", fail)
    (tmp_path / "plan.json").write_text("last week")
    with pytest.raises(MemoryError):
        outputs.write_digest(digest(*busy_week()), tmp_path)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"plan.json": "last week"}


def test_a_file_in_place_of_the_folder_is_bad_input(tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(InputError):
        outputs.write_digest(digest(*busy_week()), tmp_path / "out")
    assert (tmp_path / "out").read_text() == "mine"


def test_a_plan_that_is_not_valid_is_not_written(tmp_path):
    case, plan, _ = replanned_week()
    never_isolated = replace(plan, slots=(case.network.normal,) * len(plan.slots))
    with pytest.raises(InputError, match="is live"):
        write_outputs(case.network, case.week, never_isolated, tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_run_killed_at_any_moment_leaves_the_files_alike_or_a_warning_beside_them(tmp_path, monkeypatch):
    names = ("plan.json", "plan.xlsx", "report.html", "plan.ics")
    for name in names:
        (tmp_path / name).write_bytes(b"old")
    monkeypatch.setattr(outputs, "output_files", lambda _: dict.fromkeys(names, b"new"))
    left, replace_file = [], os.replace

    def replace_and_look(*paths):
        left.append({path.name: path.read_bytes() for path in tmp_path.iterdir()})
        replace_file(*paths)

    monkeypatch.setattr(os, "replace", replace_and_look)
    outputs.write_digest(None, tmp_path)
    for files in left:
        assert len({files[name] for name in names}) == 1 or outputs.UNFINISHED in files
        assert files["plan.json"] == b"old"
    assert len(left) == len(names) + 1
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == dict.fromkeys(names, b"new")
