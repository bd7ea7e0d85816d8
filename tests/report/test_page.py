"""What can be told of the page without a browser. The rest is in tests/browser/."""

import re
from dataclasses import replace

import pytest

from planets.network.model import State
from planets.report.digest import digest
from planets.report.gantt import job_rows
from planets.report.page import plan_page, reconfiguration_page
from planets.report.page.assets import STATIC
from planets.report.page.charts import gantt_figure, usage_figure
from planets.report.page.map import FEEDER_COLOURS
from planets.report.programme import programme_context
from tests.report.weeks import busy_week, edited
from tests.support import two_feeders

HOUR_MS = 3_600_000


def test_bars_stand_on_real_dates():
    facts = digest(*busy_week())
    traces = {trace["name"]: trace for trace in gantt_figure(facts, "job", job_rows(facts))["data"]}
    assert (traces["planned"]["base"], traces["planned"]["x"]) == (["2027-01-11T14:00:00"], [8 * HOUR_MS])
    assert (traces["late"]["base"], traces["late"]["y"]) == (["2027-01-11T22:00:00"], [1])
    assert traces["soft due"]["x"] == ["2027-01-11T22:00:00"]
    assert traces["left out"]["y"] == [2]


def test_use_is_drawn_against_each_slots_own_capacity():
    bars, capacity, _ = usage_figure(digest(*busy_week()))["data"]
    shares = [used / (top - bars["base"]) for used, top in zip(bars["y"], capacity["y"][::2], strict=True)]
    assert shares == pytest.approx([0, 2 / 2, 1 / 3, 0])


def test_each_step_is_once_in_the_running_order_and_on_one_sheet():
    facts = digest(*busy_week())
    context, numbered = programme_context(facts), list(enumerate(facts.steps, 1))
    assert [(row.in_plan, row.step) for _, rows in context["running_order"] for row in rows] == numbered
    assert sorted(row.in_plan for sheet in context["sheets"] for row in sheet.rows) == [k for k, _ in numbered]


def test_a_plan_without_steps_says_so():
    case, plan = busy_week()
    assert "This plan has no switching steps." in plan_page(digest(case, replace(plan, steps=None)))


def test_a_reconfiguration_may_start_from_a_state_with_no_load_flow():
    network = edited(two_feeders(), S3={"r_ohm": 500})
    page = reconfiguration_page(network, network.normal, State(frozenset({"S3"})), (), None)
    assert "Before: the load flow had no solution." in page


def test_the_palette_is_as_long_as_the_colouring_thinks():
    palette = re.search(r"const FEEDERS = \[(.*?)\]", (STATIC / "map-style.js").read_text(encoding="utf-8"), re.DOTALL)
    assert palette[1].count("#") == FEEDER_COLOURS
