import io
import shutil
import subprocess
import zipfile
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from planets.network.model import State
from planets.report.digest import digest
from planets.report.wording import AUTHORISATION
from planets.report.workbook import plan_workbook
from planets.week.model import Job
from tests.report.weeks import busy_week, edited, hostile_week, plan_of, replanned_week, sequenced
from tests.support import case_of, two_feeders

PROGRAMMES = ("Switching by slot", "Switching sheets")


def opened(*week):
    return openpyxl.load_workbook(io.BytesIO(plan_workbook(digest(*week))))


def records(sheet, first_title):
    rows = list(sheet.values)
    header = next(k for k, row in enumerate(rows) if row[0] == first_title)
    return [dict(zip(rows[header], row, strict=True)) for row in rows[header + 1 :]]


def words(sheet):
    return "\n".join(value for row in sheet.values for value in row if isinstance(value, str))


@pytest.fixture(scope="module")
def book():
    return opened(*busy_week())


def test_the_summary_has_the_result_and_what_needs_attention(book):
    summary = words(book["Summary"])
    for expected in ("2 of 3 jobs planned", "2,400 kWh", "It needs 9 of crew.", "Generation at b", "share S2 and T"):
        assert expected in summary
    assert "optimal" not in summary.lower()


def test_the_schedule_has_dates_that_a_spreadsheet_can_sort(book):
    first, late, out = records(book["Schedule"], "Job")
    assert (first["Start"], first["End"], first["crew"]) == (datetime(2027, 1, 11, 14), datetime(2027, 1, 11, 22), 2)
    assert late["Remarks"].startswith("Late by 1 slot.")
    assert (out["Start"], out["Remarks"]) == (None, "LEFT OUT: It needs 9 of crew.")


def test_the_gantt_chart_reads_without_colour(book):
    bars = {row["Job"]: [row[slot] for slot in "1234"] for row in records(book["Gantt"], "Job")}
    assert (bars["J1"], bars["J2"]) == ([None, "■", None, None], [None, None, "L", None])
    assert bars["crew"] == ["0/3", "2/2", "1/3", "0/3"]


def test_the_programme_has_every_step_in_order_with_room_to_sign(book):
    steps = busy_week()[1].steps
    rows = [row for row in records(book["Switching by slot"], "No.") if isinstance(row["No."], int)]
    assert [(row["No."], row["Switch"] or "") for row in rows] == [(k, step.switch) for k, step in enumerate(steps, 1)]
    assert {row[title] for row in rows for title in ("Written by", "Checked by", "Done by", "Actual time")} == {None}


@pytest.mark.parametrize(("name", "pages"), [(PROGRAMMES[0], 3)])
def test_each_page_of_the_programme_is_a4_and_carries_the_warning(book, name, pages):
    sheet = book[name]
    assert (sheet.page_setup.paperSize, sheet.print_title_rows, sheet["A2"].value) == (9, "$1:$3", AUTHORISATION)
    assert len(sheet.row_breaks) == pages - 1


def test_a_back_feed_hazard_is_on_the_sheet_of_its_job(book):
    first, second = words(book["Sheet 1"]), words(book["Sheet 2"])
    assert "Back-feed" not in first
    assert "Back-feed hazard for J2: generation at b" in second


def test_an_interrupting_step_is_marked_and_listed():
    case = case_of(two_feeders(parallel=False), [Job("J1", ("b",), 1)])
    book = opened(case, sequenced(case, plan_of(case, {"J1": 2}, {2: "S2 S3"})))
    assert "INTERRUPTS 20 customers" in words(book["Switching by slot"])
    brief = [row["Node"] for row in records(book["Notices"], "Node") if row["Kind"] == "brief interruption"]
    assert brief == ["c", "f", "c", "f"]


def test_customers_and_load_flow(book):
    cut = records(book["Customers cut off"], "From")[0]
    assert (cut["Customers"], cut["Customer-minutes"], cut["Why"]) == (10, 4800, "Inside the work area of J1.")
    assert book["Notices"]["A1"].value == "Node", "a mail merge needs the header first"
    assert [row["Unserved kWh"] for row in records(book["Load flow"], "Slot")] == [0, 800, 1600, 0]


def test_a_replan_shows_what_changed():
    book = opened(*replanned_week())
    changes = {(row["What"], row["Change"]) for row in records(book["Changes"], "What")}
    assert changes >= {("job", "moved"), ("job", "added"), ("step", "withdrawn"), ("customers", "SHORT NOTICE")}
    bars = {row["Job"]: [row[slot] for slot in "34"] for row in records(book["Gantt"], "Job")}
    assert (bars["J1"], bars["F1"]) == (["○", "■"], ["F", "■►"])
    assert [row["Back by"] for row in records(book["Notices"], "Node") if row["Node"] == "f"] == ["after the week"]


def test_a_week_with_no_jobs():
    case = case_of(two_feeders(), [], slots=1)
    book = opened(case, plan_of(case, {}, {}))
    assert "There are no jobs." in words(book["Schedule"])
    assert "No switching is needed." in words(book["Switching by slot"])
    assert "Nobody loses supply." in words(book["Summary"])


def test_a_plan_without_steps_does_not_claim_that_none_are_needed():
    case, plan = busy_week()
    book = opened(case, replace(plan, steps=None))
    assert all("no switching programme" in words(book[name]) for name in PROGRAMMES)


def test_customers_that_are_not_counted_are_not_shown_as_none():
    network = edited(two_feeders(), **{node: {"customers": 0} for node in "abcdef"})
    case = case_of(network, [Job("J1", ("f",), 1)])
    book = opened(case, plan_of(case, {"J1": 1}, {1: "S6 T"}))
    assert "1 load point cut off" in words(book["Summary"])
    assert [(row["Node"], row["Customers"]) for row in records(book["Notices"], "Node")] == [("f", None)]


def test_a_fault_that_is_left_out_still_has_its_isolation_sheet():
    case = case_of(two_feeders(), [Job("F1", ("f",), 1, fault=True, earliest=4)])
    out = State(frozenset({"S6", "T"}))
    plan = sequenced(case, plan_of(case, {}, {4: out}, deferred={"F1": "No crew."}, after_week=out))
    assert "Points of isolation\nS6 (load-break)." in words(opened(case, plan)["Sheet 1"])


@pytest.mark.parametrize(
    "text",
    [
        "=1+1",
        "{=1+1}",
        "@SUM(A1)",
        "</script><b>x",
        "<r>&x</r>",
        "&[Picture] &P",
        "http://a.b",
        "_x0041_",
        "007",
        "変\x07",
    ],
)
def test_text_stays_text(text):
    content = plan_workbook(digest(*hostile_week(text)))
    with zipfile.ZipFile(io.BytesIO(content)) as parts:
        sheets = [parts.read(name) for name in parts.namelist() if name.startswith("xl/worksheets/")]
    assert not any(b"<f" in sheet or b"<hyperlink" in sheet for sheet in sheets)
    schedule = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("Schedule").to_python()
    assert schedule[2][:2] == [text, text]
    assert text in schedule[1]


def test_a_row_is_as_tall_as_its_text():
    sheet = opened(*busy_week("word " * 40))["Schedule"]
    least_lines = 200 / (1.2 * sheet.column_dimensions["B"].width)
    assert sheet.row_dimensions[3].height >= 12 * least_lines
    assert sheet.row_dimensions[2].height >= 24, "the header takes two lines"


def test_a_paragraph_too_tall_for_one_row_loses_no_word():
    case, plan = busy_week()
    note = " ".join(f"word{k}" for k in range(2000))
    sheet = opened(case, replace(plan, notes=(note,)))["Summary"]
    assert note in words(sheet).replace("\n", " ")
    assert max(row.height for row in sheet.row_dimensions.values()) <= 409


@pytest.mark.skipif(not (shutil.which("soffice") and shutil.which("pdftotext")), reason="needs LibreOffice and Poppler")
def test_the_printed_programme(tmp_path):
    (tmp_path / "plan.xlsx").write_bytes(plan_workbook(digest(*busy_week("=1+1"))))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "pdf", "plan.xlsx"], cwd=tmp_path, check=True)
    text = subprocess.check_output(["pdftotext", "-layout", "plan.pdf", "-"], cwd=tmp_path, encoding="utf-8")
    pages = [page for page in text.split("\f") if "Switching by" in page or "Switching sheet " in page]
    assert len(pages) >= 5
    assert all("An authorised person" in page for page in pages)
    assert all("No." in page and "Actual" in page for page in pages if "Lock and tag" in page or "Close" in page)
    assert "J1: =1+1" in text
    assert "###" not in text
