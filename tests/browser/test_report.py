"""report.html in a browser, on the plans made by hand in tests/report/weeks.py."""

import shutil
import subprocess

import pytest

from planets.network.model import State
from planets.report.digest import digest
from planets.report.page import plan_page, reconfiguration_page
from planets.switching.programme import sequence_change
from planets.week.model import Job, Settings
from tests.browser.maps import expect, find, pixels, tooltip
from tests.report.weeks import busy_week, hostile_week, plan_of, replanned_week, sequenced
from tests.support import case_of, two_feeders

WORK_AREA = (255, 216, 77)


def point_at(page, locator):
    """Plotly lays a pane over its bars, so the mouse goes by position."""
    box = locator.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def test_the_first_screen_gives_the_verdict(page, show):
    show(plan_page(digest(*busy_week())))
    # J1 cuts off a and then J2 cuts off b, for 8 h each, while the tie feeds the rest.
    for text in ["Incomplete", "20 customers", "For up to 8 h", "2,400 kWh", "8 operations", "It needs 9 of crew."]:
        expect(page.locator("#summary").get_by_text(text)).to_be_in_viewport()
    for name in ["late", "left out", "soft due", "upstream first", "capacity"]:
        expect(page.locator(".schedule .legend")).to_contain_text(name)


def test_the_slider_and_the_chart_move_the_map(page, show):
    show(plan_page(digest(*busy_week())))
    map = page.locator("#plan-map")
    page.get_by_label("Slot", exact=True).fill("1")
    assert pixels(map, WORK_AREA) == 0
    expect(tooltip(map, "b")).to_contain_text("On feeder S1")

    point_at(page, page.locator(".usage .bars .point").nth(2))
    page.mouse.down()
    page.mouse.up()
    expect(map.locator("output")).to_have_text("Slot 3, Mon 11 Jan 22:00")
    assert pixels(map, WORK_AREA) > 0
    expect(tooltip(map, "b")).to_contain_text("Dead")
    expect(tooltip(map, "S3")).to_contain_text("Open, off normal")

    late_bar = page.locator(".gantt .bars .point").last.bounding_box()
    cursor = page.locator(".gantt .time-cursor").bounding_box()
    assert (cursor["x"], cursor["width"]) == pytest.approx((late_bar["x"], late_bar["width"]), abs=5)


def test_the_map_colours_by_loading_and_voltage(page, show):
    case = case_of(two_feeders(max_a=10), [])
    show(plan_page(digest(case, plan_of(case, {}, {}))))
    map, lightest_band = page.locator("#plan-map"), (169, 195, 214)
    map.get_by_label("Colour the map by").select_option("loading")
    expect(map.locator(".legend")).to_contain_text("over its rating")
    map.get_by_label("Colour the map by").select_option("voltage")
    expect(map.locator(".legend")).to_contain_text("0.960 to 1.040 pu")
    assert pixels(map, lightest_band) > 0
    expect(tooltip(map, "S5")).to_contain_text("26 A")  # 500 kW at 11 kV


def test_a_job_shows_its_transfer_and_its_steps_one_by_one(page, show):
    case = case_of(two_feeders(), [Job("J1", ("b",), 1, "Trim trees")])
    show(plan_page(digest(case, sequenced(case, plan_of(case, {"J1": 2}, {2: "S2 S3"})))))
    map, card = page.locator("#plan-map"), page.locator(".card")
    point_at(page, page.locator(".gantt .bars .point").first)
    page.mouse.down()
    page.mouse.up()
    expect(card).to_contain_text("S2 and S3")
    expect(card).to_contain_text("20 customers moved to feeder S4 over T")

    card.get_by_role("button", name="1.1 Close T").click()
    expect(tooltip(map, "T")).to_contain_text("Closed, off normal")
    expect(tooltip(map, "S3")).to_contain_text("Closed")
    page.get_by_label("Next step").click()
    expect(page.locator(".step-text")).to_contain_text("1.2 Open S3")
    expect(tooltip(map, "c")).to_contain_text("On feeder S4")
    page.get_by_label("Previous step").click()
    expect(page.locator(".step-text")).to_contain_text("1.1 Close T")

    card.get_by_label("Close", exact=True).click()
    expect(card).to_be_hidden()
    find(map, "trim")
    expect(card).to_contain_text("J1: Trim trees")
    map.get_by_label("Find an id").fill("nowhere")
    expect(map).to_contain_text("Nothing has that id or name.")


def test_a_replan_shows_the_old_bar_behind_the_new(page, show):
    show(plan_page(digest(*replanned_week())))
    traces = page.locator(".gantt .plot").evaluate("(plot) => plot.data.map(({ name, base }) => [name, base])")
    assert traces[0] == ["previous plan", ["2027-01-11T22:00:00"]]
    assert ["planned", ["2027-01-12T06:00:00"]] in traces
    expect(page.locator("#changes")).to_contain_text("J1 moved from Mon 11 Jan 22:00 to Tue 12 Jan 06:00.")
    expect(page.locator("#summary")).to_contain_text("SHORT NOTICE")


@pytest.mark.parametrize("text", ["</script><b>x", "<!--<script>&lt;", "=1+1 %{y} $x$"])
def test_typed_text_stays_text(page, show, text):
    show(plan_page(digest(*hostile_week(text))))
    expect(page.locator("h1")).to_contain_text(text)
    expect(page.locator(".gantt .label").first).to_contain_text(text)
    expect(page.locator(".usage .label").first).to_contain_text(text)
    point_at(page, page.locator(".gantt .bars .point").last)
    expect(page.locator(".gantt .hovertext")).to_contain_text(text)
    page.locator("#jobs [data-job]").first.click()
    expect(page.locator(".card h3")).to_have_text(f"{text}: {text}")
    expect(tooltip(page.locator("#plan-map"), f"{text} S")).to_contain_text(text)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="there is no pdftotext on PATH")
def test_the_programme_prints_a_sheet_for_each_outage(page, show, tmp_path):
    show(plan_page(digest(*busy_week())))
    page.pdf(path=tmp_path / "report.pdf", prefer_css_page_size=True)
    printed = subprocess.run(["pdftotext", tmp_path / "report.pdf", "-"], capture_output=True, encoding="utf-8")
    pages = [" ".join(text.split()) for text in printed.stdout.split("\f")]
    assert "capacity" in pages[0] and "Trim trees" in pages[0]
    sheets = [text for text in pages if "Switching sheet " in text]
    assert all("authorised person" in text and ("Checked" in text or "Actual" in text) for text in sheets)
    assert {("J2: Trim trees" in text, "Back-feed hazard for J2" in text) for text in sheets} >= {(True, True)}
    assert not any("J1: Replace" in text and "J2: Trim" in text for text in sheets)
    assert not any("Before slot" in text for text in sheets)


def test_a_reconfiguration_shows_both_states(page, show):
    network, moved = two_feeders(), State(frozenset({"S3"}))
    steps = sequence_change(network, network.normal, moved, Settings(), None)
    show(reconfiguration_page(network, network.normal, moved, steps, None))
    expect(tooltip(page.locator("#before"), "c")).to_contain_text("On feeder S1")
    expect(tooltip(page.locator("#after"), "c")).to_contain_text("On feeder S4")
    expect(page.locator("#profile .scatterlayer .trace")).to_have_count(2)
    page.get_by_label("Next step").click()
    expect(page.locator(".step-text")).to_contain_text("1. Close T")
