import os
from dataclasses import fields, replace

import openpyxl
import pytest
from typer.testing import CliRunner

from planets.cli import app
from planets.errors import InputError
from planets.example import example
from planets.files.atomic import write_files
from planets.files.reading import read_case, read_network, read_week
from planets.files.tables import columns
from planets.files.tables.writing import write_network, write_week
from planets.week.calendar import Calendar
from tests.files.everything import NETWORK, WEEK
from tests.support import MONDAY, SHARED, needs_shared

CALENDARS = [WEEK.calendar, Calendar.regular(MONDAY, 3, 1.5, "Europe/Madrid")]


@pytest.mark.parametrize(
    "layout", [columns.NODES, columns.BRANCHES, columns.JOBS, columns.GENERATORS, columns.RULES, columns.TIMING]
)
def test_every_field_has_a_column(layout):
    assert {each.name for each in fields(layout.model)} - {"origin", "needs"} == {
        each.field for each in layout.columns if not each.read_only
    }


@pytest.mark.parametrize("layout", [*columns.NETWORK_TABLES, *columns.WEEK_TABLES, columns.ALL_SETTINGS])
def test_no_header_means_two_columns(layout):
    assert len(layout.by_key) == sum(len(column.names + column.exported_names) for column in layout.columns)


@pytest.mark.parametrize("ending", [".xlsx", ""])
@pytest.mark.parametrize("calendar", CALENDARS)
def test_round_trip(tmp_path, ending, calendar):
    week = replace(WEEK, calendar=calendar)
    case = read_case(write_network(NETWORK, tmp_path / f"n{ending}"), write_week(week, tmp_path / f"w{ending}"))
    assert (case.network, case.week) == (NETWORK, week)
    assert case.network.warnings + case.week.warnings == ()


def test_a_due_date_before_the_week_round_trips(tmp_path):
    week = replace(WEEK, jobs=(replace(WEEK.jobs[0], due=0), *WEEK.jobs[1:]))
    assert read_week(write_week(week, tmp_path / "w.xlsx"), NETWORK) == week


def test_a_folder_keeps_no_table_of_the_week_before(tmp_path):
    plain = replace(WEEK, generators=(), calendar=CALENDARS[1])
    write_week(WEEK, tmp_path / "w")
    assert read_week(write_week(plain, tmp_path / "w"), NETWORK) == plain


def test_text_never_becomes_a_formula(tmp_path):
    cell = openpyxl.load_workbook(write_week(WEEK, tmp_path / "w.xlsx"))["jobs"]["B2"]
    assert (cell.value, cell.data_type) == (WEEK.jobs[0].description, "s")
    assert "'=1+1" in (write_week(WEEK, tmp_path / "w") / "jobs.csv").read_text()


@pytest.mark.parametrize("ending", [".xlsx", ""])
@pytest.mark.parametrize(
    "text", ["<r>&</r>", "{=A1}", "-5 m", "http://a.example", "#N/A", "a\x1bb", "_x0041_", 'a" ,b', "Total"]
)
def test_any_description_round_trips(tmp_path, ending, text):
    week = replace(WEEK, jobs=tuple(replace(job, description=text) for job in WEEK.jobs))
    assert read_week(write_week(week, tmp_path / f"w{ending}"), NETWORK) == week


@needs_shared
def test_a_real_network_round_trips(tmp_path):
    network = read_network(SHARED / "networks" / "fukui-1152")
    assert (len(network.nodes), network.warnings) == (1152, ())
    assert read_network(write_network(network, tmp_path / "n.xlsx")) == network


def test_new_writes_the_example_with_notes_and_drop_downs(tmp_path):
    assert CliRunner().invoke(app, ["new", str(tmp_path / "start")]).exit_code == 0
    files = tmp_path / "start" / "network.xlsx", tmp_path / "start" / "week.xlsx"
    case = read_case(*files)
    assert (case.network, case.week) == example()
    assert case.network.warnings + case.week.warnings == ()
    sheets = {sheet.title: sheet for file in files for sheet in openpyxl.load_workbook(file)}
    assert all(cell.comment.text for sheet in sheets.values() for cell in sheet[1])
    assert '"closed,open"' in [rule.formula1 for rule in sheets["branches"].data_validations.dataValidation]


def test_new_never_overwrites(tmp_path):
    (tmp_path / "week.xlsx").write_text("mine")
    assert isinstance(CliRunner().invoke(app, ["new", str(tmp_path)]).exception, InputError)
    assert contents(tmp_path) == {"week.xlsx": b"mine"}


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def failing_on(name, error, monkeypatch):
    real = os.replace

    def replace_unless(source, target):
        if target.name == name:
            raise error
        real(source, target)

    monkeypatch.setattr(os, "replace", replace_unless)


def test_a_file_that_is_open_in_excel_is_written_beside(tmp_path, monkeypatch, caplog):
    (tmp_path / "plan.xlsx").write_bytes(b"old")
    failing_on("plan.xlsx", PermissionError(13, "Access is denied"), monkeypatch)
    written = write_files({tmp_path / "plan.json": b"1", tmp_path / "plan.xlsx": b"2"})
    assert [file.name for file in written] == ["plan.json", "plan (2).xlsx"]
    assert contents(tmp_path) == {"plan.json": b"1", "plan.xlsx": b"old", "plan (2).xlsx": b"2"}
    assert "plan (2).xlsx" in caplog.text


@pytest.mark.parametrize(
    ("error", "raised"), [(OSError(28, "No space"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)]
)
def test_a_failure_half_way_changes_nothing(tmp_path, monkeypatch, error, raised):
    (tmp_path / "a").write_bytes(b"old")
    failing_on("c", error, monkeypatch)
    with pytest.raises(raised):
        write_files({tmp_path / "a": b"1", tmp_path / "new" / "deep" / "b": b"2", tmp_path / "c": b"3"})
    assert contents(tmp_path) == {"a": b"old"}
