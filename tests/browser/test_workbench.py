"""`planets serve` in a browser, on the files of tests/workbench/files.py."""

import json
import re
import subprocess
import sys
from contextlib import contextmanager

import openpyxl
import pytest

from planets.api import check_plan
from planets.files.plans.plan_json import read_plan
from planets.files.reading import read_case
from tests.browser.maps import click, expect, find
from tests.workbench.files import write_clock_files, write_files

pytest.importorskip("flask", reason="the extra web is not installed")

TYPED = "</script><b>x =1+1"


@contextmanager
def workbench(page, folder):
    command = [sys.executable, "-m", "planets", "serve", "network", "week.xlsx", "--port", "0"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            page.goto(re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0])
            yield
        finally:
            page.goto("about:blank")
            server.terminate()


def tab(page, name):
    page.get_by_role("tab", name=name).click()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def type_in(page, label, text):
    cell = page.get_by_label(label, exact=True)
    cell.fill(text)
    cell.press("Enter")
    return cell


def test_edit_plan_report_a_fault_replan_save_and_reopen(page, tmp_path):
    network, week = write_files(tmp_path)
    with workbench(page, tmp_path):
        tab(page, "Jobs")
        place = type_in(page, "place, row 3", "nowhere")
        expect(place).to_have_attribute("aria-invalid", "true")
        expect(page.locator(".grid .problem")).to_contain_text("There is no branch or node nowhere.")
        type_in(page, "place, row 3", "a")
        expect(page.locator("#problems")).to_be_hidden()
        type_in(page, "description, row 3", TYPED)
        type_in(page, "earliest, row 3", "3")
        tab(page, "Settings")
        type_in(page, "value, late_cost", "70")
        tab(page, "Jobs")
        expect(page.get_by_label("earliest, row 3")).to_have_value("3")
        page.reload()
        expect(page.get_by_label("description, row 3")).to_have_value(TYPED)

        press(page, "Plan")
        expect(page.locator("#summary")).to_contain_text("Both jobs are planned.")
        expect(page.locator("#jobs")).to_contain_text(TYPED)

        click(page.locator("#plan-map"), "f")
        press(page, "Report a fault here")
        page.get_by_label("Out of service from").select_option("2")
        press(page, "Add")
        expect(page.locator("#stale")).to_be_visible()
        expect(page.get_by_label("Replan from")).to_have_value("2")
        press(page, "Replan")
        expect(page.locator("#changes")).to_contain_text("F01 added, for Mon 11 Jan 14:00.")

        find(page.locator("#plan-map"), "J1")
        page.get_by_label("Pin to").select_option("4")
        press(page, "Pin")
        expect(page.locator("#changes")).to_contain_text("J1 moved from Mon 11 Jan 22:00 to Tue 12 Jan 06:00.")
        expect(page.locator("#comparison")).to_contain_text("cost +")
        with page.expect_download() as download:
            page.get_by_role("link", name="plan.json").click()
        assert json.loads(download.value.path().read_text())["history"]["now"] == 2
        press(page, "Save")
        expect(page.locator("#said")).to_contain_text("Saved week.xlsx")

    case = read_case(network, week)
    assert (case.week.jobs[0].description, case.week.jobs[2].fault, case.week.settings.late_cost) == (TYPED, True, 70)
    assert check_plan(case.network, case.week, read_plan(tmp_path / "reports/week/plan.json", case.week)).valid
    assert openpyxl.load_workbook(week, data_only=True)["budget"]["B3"].value == 42
    with workbench(page, tmp_path):
        expect(page.locator("#summary")).to_contain_text("All 3 jobs are planned.")
        expect(page.get_by_role("button", name="Saved")).to_be_disabled()


def test_switching_by_hand(page, tmp_path):
    write_files(tmp_path)
    map, figures, alarms = (page.locator(name) for name in ("#trial-map", "#figures", "#alarms"))
    with workbench(page, tmp_path):
        expect(figures).to_contain_text("nobody")
        click(map, "S2")
        expect(figures).to_contain_text("30 customers, 550 kW")
        press(page, "Restore with least losses")
        expect(page.locator("#moves")).to_contain_text("close T")
        expect(figures).to_contain_text("nobody")
        click(map, "S2")
        expect(alarms).to_contain_text("A loop runs through")
        page.reload()
        expect(alarms).to_contain_text("A loop runs through")
        press(page, "Undo")
        expect(alarms).to_contain_text("Radial")
        press(page, "Start again")
        expect(page.locator("#moves li")).to_have_count(0)
        click(map, "T")
        expect(alarms).to_contain_text("A loop runs through T")


def test_pasting_rows_and_a_file_that_changes_on_disk(page, tmp_path):
    _, week = write_files(tmp_path)
    with workbench(page, tmp_path):
        tab(page, "Jobs")
        press(page, "Add a row")
        page.get_by_label("id, new row").evaluate(
            """(cell, text) => {
                const clipboardData = new DataTransfer();
                clipboardData.setData("text", text);
                cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
            }""",
            "J3\tDig\tc\t1\r\nJ4\tFill\td\t2\r\n",
        )
        expect(page.get_by_label("place, row 6")).to_have_value("d")
        press(page, "Delete row 3")
        expect(page.locator(".grid-count")).to_have_text("1 to 3 of 3")

        openpyxl.load_workbook(week).save(week)
        expect(page.locator("#conflict")).to_contain_text("week.xlsx has changed on disk")
        press(page, "Save")
        expect(page.locator("#said")).to_contain_text("Nothing was saved")
        press(page, "Save my edits as a copy")
        expect(page.locator("#conflict")).to_be_hidden()
    assert [*read_case(tmp_path / "network", tmp_path / "week-edited-1.xlsx").week.job_by_id] == ["J2", "J3", "J4"]


def test_on_the_clock_report_a_fault_enter_an_overrun_and_replan(page, tmp_path):
    write_clock_files(tmp_path)
    with workbench(page, tmp_path):
        expect(page.locator("#warnings")).to_contain_text("Not read.")
        press(page, "Plan")
        map = page.locator("#plan-map")
        map.get_by_label("Date and time").fill("2027-01-11T01:30")

        press(page, "Enter what happened")
        page.locator("#form [name=what]").select_option("overrun")
        press(page, "Add")
        expect(page.locator("#said")).to_contain_text("It is in the log table.")
        click(map, "e")
        press(page, "Report a fault here")
        press(page, "Add")
        expect(page.locator("#said")).to_contain_text("F01 is in the jobs table.")
        expect(page.get_by_label("Replan from")).to_have_value("2027-01-11T01:30")

        press(page, "Replan")
        expect(page.locator("#comparison")).to_contain_text("Customer-minutes +")
        expect(page.locator("#changes")).to_contain_text("J1 now ends")
        expect(page.locator("#customers")).to_contain_text("Mon 11 Jan 01:30")
