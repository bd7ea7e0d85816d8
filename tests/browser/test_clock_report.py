"""report.html of a week on the clock, in a browser."""

from planets.report.digest import digest
from planets.report.page import plan_page
from tests.browser.maps import expect, pixels, tooltip
from tests.report.clock_weeks import spur_week, transfer_week

SINGLE_SUPPLY = (245, 185, 216)
LONG = "Replace the joint and the two poles beside the railway crossing at Kirchheim-unter-Teck, after the storm"


def test_the_views_the_axis_and_whole_labels(page, show):
    show(plan_page(digest(*spur_week(LONG))))
    label = page.locator(".gantt .label").first
    expect(label).to_have_text(f"J {LONG}")
    assert label.evaluate("(box) => box.scrollWidth <= box.clientWidth && box.scrollHeight <= box.clientHeight")

    ticks = {hour: page.locator(".charts .axis-hour", has_text=hour).bounding_box()["x"] for hour in ("08:00", "11:00")}
    work = page.locator(".gantt .bars .point").nth(3).bounding_box()
    assert abs(work["x"] - ticks["08:00"]) < 3 and abs(work["x"] + work["width"] - ticks["11:00"]) < 3

    for view, name in [("crew", "crew 1"), ("operator", "operator 1"), ("outage", "Sheet 1")]:
        page.get_by_role("button", name=f"By {view}").click()
        expect(label).to_contain_text(name)
    page.get_by_role("button", name="Week", exact=True).click()
    expect(page.locator(".gantt .weekend")).to_have_count(1)
    expect(page.locator(".gantt .night")).to_have_count(6)


def test_the_map_moves_to_any_minute(page, show):
    show(plan_page(digest(*transfer_week())))
    map = page.locator("#plan-map")
    map.get_by_label("Date and time").fill("2027-01-11T08:19")
    expect(map.locator("output")).to_have_text("Mon 11 Jan 08:19")
    assert pixels(map, SINGLE_SUPPLY) == 0
    expect(tooltip(map, "b")).to_contain_text("On feeder S1")
    map.get_by_label("Minute").press("ArrowRight")
    expect(tooltip(map, "b")).to_contain_text("Dead")
    map.get_by_label("Minute").fill("600")
    expect(tooltip(map, "c")).to_contain_text("On a single supply")
    assert pixels(map, SINGLE_SUPPLY) > 0
