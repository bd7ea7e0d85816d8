"""The report of a week on the clock. The expected figures are worked out by hand from the steps."""

from dataclasses import replace
from datetime import datetime
from math import sqrt

import pytest

from planets.plan.case import Case
from planets.plan.model import History
from planets.report import wording
from planets.report.digest import digest
from planets.report.gantt import views
from planets.report.page.board import board_data
from planets.report.page.tiles import tiles
from planets.week.horizon import Horizon
from tests.clock_cases import at, clock_case, job
from tests.report.clock_weeks import CREW, bundled_week, night_fault_week, spur_week, transfer_week, valid
from tests.report.test_workbook import opened, records, words
from tests.report.weeks import edited
from tests.support import two_feeders


def bars(row):
    return [(bar.kind, bar.times.start, bar.times.stop) for bar in row.bars]


def topics(facts):
    return {topic.heading: topic.sentences for topic in wording.attention(facts)}


def test_the_headline_gives_minutes_customers_the_longest_outage_and_what_bundling_saved():
    facts = digest(*bundled_week())
    shown = {tile.label: tile.value for tile in tiles(facts)}
    assert (shown["Customer-minutes"], shown["Customers affected"]) == ("26,000", "100")
    assert (shown["Longest outage"], shown["Bundling saved"]) == ("4 h 20 min", "13,600")
    assert (
        dict(wording.headlines(facts))["Bundling"]
        == "saves 13,600 customer-minutes and 136 kWh. 2 jobs share 1 outage."
    )


def test_no_saving_is_claimed_that_the_plan_does_not_state():
    case, plan = bundled_week()
    assert wording.bundling(digest(case, replace(plan, unbundled=None))) == ([], "2 jobs share 1 outage.")


def test_switching_work_and_time_off_supply_are_bars_of_their_own():
    (row,) = views(digest(*spur_week()))["job"]
    assert bars(row) == [
        ("isolated", at("07:38"), at("11:19")),
        ("switching", at("07:31"), at("08:00")),
        ("switching", at("11:00"), at("11:24")),
        ("planned", at("08:00"), at("11:00")),
        ("off supply", at("07:36"), at("11:24")),
    ]


def test_an_operator_drives_between_the_switch_and_the_job():
    (row,) = views(digest(*spur_week()))["operator"]
    drives = [bar[1:] for bar in bars(row) if bar[0] == "driving"]
    assert drives == [(at("07:38"), at("07:50")), (at("11:05"), at("11:17"))]


def test_jobs_that_run_together_have_a_crew_each_and_one_outage():
    rows = views(digest(*bundled_week()))
    assert [(row.name, [bar.job for bar in row.bars]) for row in rows["crew"]] == [("crew 1", ["J"]), ("crew 2", ["K"])]
    assert [(row.name, row.text) for row in rows["outage"]] == [("Sheet 1", "J, K")]


def test_the_state_at_any_minute():
    facts = digest(*transfer_week())
    opened_at = {time: facts.at(at(time)).state.open for time in ("07:59", "08:00", "08:19", "10:00", "Fri 12:00")}
    assert opened_at == {"07:59": {"T"}, "08:00": set(), "08:19": {"S3"}, "10:00": {"S2", "S3"}, "Fri 12:00": {"T"}}
    tie = facts.case.network.branch_index["T"]
    assert facts.at(at("10:00")).readings.currents()[tie] == pytest.approx(350 / 11 / sqrt(3), rel=0.01)


def test_feeders_solved_alone_give_what_the_whole_network_gives():
    case, plan = transfer_week()
    for state in digest(case, plan).states:
        whole = case.load_flow.solve(state.state)
        assert state.readings.currents() == pytest.approx(whole.current_a, abs=1e-4)
        assert state.readings.voltages() == pytest.approx(whole.v_pu, abs=1e-7, nan_ok=True)


def test_who_is_on_a_single_supply_and_what_to_do_about_the_next_fault():
    facts = digest(*transfer_week())
    live = {facts.case.network.nodes[n].id for n in facts.single_supply["J",]}
    assert live == set("acdef"), "with b out, the ring is two spurs, each on one substation"
    assert facts.single_supply[()] == []
    (row,) = records(opened(*transfer_week())["Outages"], "Sheet")
    assert (row["Customers cut off"], row["On a single supply"]) == (10, 50)
    assert "Recall the crew of J" in row["If something else fails"]


def test_a_replan_says_who_is_called_out_and_what_must_be_approved_and_told_again():
    said = topics(digest(*night_fault_week()))
    assert said["Faults"] == [
        "F: 100 customers cut off, Mon 11 Jan 20:00. All back after 3 h 30 min.",
        "F: Its crew is called out, for 2 h outside its hours.",
    ]
    assert "J moved from Tue 12 Jan 08:00 to Wed 13 Jan 08:00." in said["Changes"]
    paperwork = " ".join(said["Sheets and notices"])
    assert "Approve again: sheet 1 revision 2 (J)" in paperwork
    assert "Tell again, because their times change: 100 customers." in paperwork


def test_a_recall_is_said():
    jobs = [job("J", "f", 3, needs={"crew": 2}), job("F", "e", 1, fault=True, earliest=at("09:00"), needs={"crew": 1})]
    case = clock_case(two_feeders(), jobs, [CREW], travel_minutes=0)
    steps = """
        07:30 open S6; 07:35 lock S6 J; 07:50 test J; 08:00 earth J; 08:00 permit J; 09:00 trip S5 F; 09:15 release J
        09:20 lock S5 F; 09:25 lock T F; 09:30 test F; 09:40 earth F; 09:40 permit F; 10:40 release F; 10:45 permit J
        10:50 unearth F; 10:55 unlock S5 F; 11:00 unlock T F; 11:05 close S5
        12:30 release J; 12:40 unearth J; 12:45 unlock S6 J; 12:50 close S6
    """
    case = Case(edited(case.network, S5={"switch": "breaker"}), case.week)
    said = topics(digest(case, valid(case, steps, history=History(at("09:00"), {}))))
    assert said["Faults"][:1] == [
        "J: Its crew is recalled for a fault. It hands back Mon 11 Jan 09:15, and goes on Mon 11 Jan 10:45."
    ]


def test_the_workbook_draws_the_day_in_quarter_hours():
    book = opened(*spur_week())
    hours, _, row = list(book["Gantt"].values)[2:]
    assert (hours[2], hours[6], row[0]) == ("07:00", "08:00", "J")
    assert "".join(mark or " " for mark in row[2:]).rstrip() == "  ss" + "■" * 12 + "ss"
    (sitting,) = records(book["Crews"], "Crew")
    assert (sitting["Permit"], sitting["Hours"]) == (datetime(2027, 1, 11, 8), 3)
    assert [visit["Driving, minutes"] for visit in records(book["Operators"], "Who")] == [None, 12, None, 12]
    assert sum(state["Unserved kWh"] for state in records(book["Load flow"], "After sheet.step")) == pytest.approx(228)
    assert "22,800" in words(book["Summary"])


def test_the_axis_knows_when_the_clock_changes():
    horizon = Horizon(datetime(2027, 3, 22), 7, "Europe/Berlin")
    case = clock_case(two_feeders(), [])
    case = Case(case.network, replace(case.week, horizon=horizon, calendar=horizon.calendar))
    scale = board_data(digest(case, valid(case, "")))["scale"]
    assert (scale["shifts"], scale["last"]) == ([(at("Sun 02:00"), 60)], 7 * 1440 - 61)
