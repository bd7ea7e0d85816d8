"""What the page, the workbook and the calendar file make of the sheets."""

import io
import zipfile
from dataclasses import replace
from datetime import UTC, datetime
from itertools import combinations
from xml.etree import ElementTree

import icalendar
import openpyxl
import pytest

from planets.network.equipment import Capacitor
from planets.report import wording
from planets.report.calendar_file import plan_calendar
from planets.report.digest import digest
from planets.report.page import plan_page
from planets.report.page.assets import templates
from planets.report.sheets import printed_sheets
from planets.report.sheets.hazards import hazards
from planets.report.sheets.shapes import EARTH
from planets.report.wording.paperwork import paperwork
from planets.report.workbook import plan_workbook
from planets.week.horizon import Horizon
from tests.clock_cases import SPUR_JOB, SPUR_STEPS, START, clock_case, clock_plan, job, spur
from tests.report.weeks import edited, hostile_week, replanned_week
from tests.sheets.cases import bundled, faulted, held, quick_case, signed, spur_outage
from tests.support import line, network_of, switch
from tests.switching.test_random import week


def printed(*plan):
    return printed_sheets(digest(*plan))


def events(*plan):
    return icalendar.Calendar.from_ical(plan_calendar(digest(*plan))).walk("VEVENT")


def words(drawing):
    return [" ".join(label.lines) for label in drawing.labels]


def test_the_head():
    (sheet,) = printed(*bundled())
    head = dict(sheet.particulars)
    assert head["Purpose"] == "J1: Replace the joint, at b.\nJ2: Paint, at b."
    assert head["Points of isolation"] == "S2 (load-break, remote), S3 (load-break) and the generation at b."
    assert head["Customers off"] == "10 customers, 2 on life support, Mon 11 Jan 07:40 to 11:20: b."
    assert head["Recall time"].startswith("The crew of J1 can hand back in 45 min.\nNot given for J2")
    assert head["Parallels"].count(" kA") == 2
    assert "not checked" not in head["Parallels"]
    assert head["Starts from"] == head["Ends in"] == "The normal state."
    assert "The far side of S2 and S3 is live under the permit." in sheet.hazards


def test_no_action_takes_off_what_another_crew_relies_on():
    rows = {(row.step.action, row.step.job): row for row in printed(*bundled())[0].rows}
    for action, whole in (
        ("unearth", "Remove earths"),
        ("reconnect", "Reconnect generation"),
        ("unlock", "Remove lock"),
    ):
        first, last = rows[action, "J1"], rows[action, "J2"]
        assert first.instruction.startswith("Remove tag")
        assert first.alert.startswith("LEAVE") and "J2" in first.alert
        assert last.instruction.startswith(whole) and not last.alert


def test_holding_calling_out_and_recalling_are_said():
    assert "stays isolated and earthed" in dict(printed(*held())[0].particulars)["When"]
    assert dict(printed(*faulted())[1].particulars)["Crews"].splitlines() == [
        "CALL-OUT: the crew of F works 2 h outside its hours, under the permit of Mon 11 Jan 16:30.",
        "RECALL: the crew of J hands back unfinished on Mon 11 Jan 16:15, for F.",
    ]


def test_a_plan_written_by_hand_is_printed_with_a_warning():
    case = clock_case(spur(), [SPUR_JOB])
    (sheet,) = printed(case, clock_plan(case, SPUR_STEPS))
    assert "does not keep the rules" in sheet.hazards[0]
    assert (sheet.rows[0].planned, sheet.rows[0].who, sheet.rows[0].instruction) == (
        "Mon 07:36",
        "operator 1",
        "Open S",
    )


def test_the_diagram_shows_each_infeed_open_and_earthed():
    (drawing,) = printed(*bundled())[0].diagrams
    shown = {"S2", "S3", "open, remote off", "isolated", "a: LIVE from feeder S1", "c: LIVE from feeder S4 through T"}
    assert shown <= set(words(drawing))
    assert sum(box.fill == EARTH for box in drawing.boxes) == 3 * 4  # a stem and three bars


@pytest.mark.parametrize("seed", range(5))
def test_no_point_of_isolation_is_missing_from_a_diagram(seed):
    case, plan = week(seed)
    for sheet in printed(case, plan):
        for area, drawing in zip(sheet.sheet.areas, sheet.diagrams, strict=True):
            assert case.areas[area.jobs[0]].border <= set(words(drawing))
            assert not any("CLOSED" in text for text in words(drawing))
            assert all(0 <= label.y <= drawing.height - label.height for label in drawing.labels)
            assert all((one.x, one.y) != (other.x, other.y) for one, other in combinations(drawing.labels, 2))


def test_each_sheet_is_a_tab_that_prints_upright_on_a4():
    case, plan = bundled()
    tab = openpyxl.load_workbook(io.BytesIO(plan_workbook(digest(case, plan))))["Sheet 1"]
    assert (tab.page_setup.paperSize, tab.page_setup.orientation) == (9, "portrait")
    assert "Switching sheet 1, revision 1" in tab.oddHeader.right.text
    first_column = [row[0] for row in tab.values]
    assert {"Prepared by", "Checked by", "Approved by"} <= set(first_column)
    steps = [row for row in tab.values if isinstance(row[0], int)]
    assert [row[2] for row in steps] == [step.by for step in plan.steps]
    assert {row[-2:] for row in steps} == {(None, None)}


def test_a_replan_says_what_the_office_must_do():
    said = " ".join(paperwork(digest(*replanned_week())))
    for expected in ("Approve again: sheet 1 revision 2 (J1).", "to be approved: sheet 2 (F1).", "Tell again"):
        assert expected in said


def test_the_calendar_has_an_event_for_each_sitting():
    found = [(str(event["summary"]), event.decoded("dtstart"), event.decoded("dtend")) for event in events(*held())]
    assert len(found) == 4
    assert found[1] == ("H (sitting 2 of 2)", datetime(2027, 1, 12, 8), datetime(2027, 1, 12, 11))


def test_a_time_zone_gives_universal_times():
    case, plan = bundled()
    horizon = Horizon(START, 7, "Asia/Tokyo")
    case = replace(case, week=replace(case.week, horizon=horizon, calendar=horizon.calendar))
    assert events(case, plan)[0].decoded("dtstart") == datetime(2027, 1, 10, 23, tzinfo=UTC)


@pytest.mark.parametrize("text", ["=1+1", "</text><b>&", "a;b,c\\n", "x\r\nEND:VEVENT\r\nBEGIN:VALARM", "変" * 40])
def test_typed_text_stays_text(text):
    facts, on_one_line = digest(*hostile_week(text)), " ".join(text.split())

    content = plan_calendar(facts)
    (event,) = icalendar.Calendar.from_ical(content).subcomponents
    assert str(event["summary"]).replace("\u200b", "") == f"{on_one_line}: {on_one_line}"
    assert not event.subcomponents
    assert max(map(len, content.split(b"\r\n"))) <= 75

    (drawing,) = printed_sheets(facts)[0].diagrams
    svg = ElementTree.fromstring(str(templates().get_template("sheet.html").module.diagram(drawing)))
    assert {element.tag for element in svg.iter()} == {"svg", "rect", "text"}

    workbook = plan_workbook(facts)
    with zipfile.ZipFile(io.BytesIO(workbook)) as parts:
        shapes = ElementTree.fromstring(parts.read("xl/drawings/drawing1.xml"))
    assert not any(element.get("textlink") for element in shapes.iter())
    cell = openpyxl.load_workbook(io.BytesIO(workbook))["Notices"]["A2"]
    assert (cell.data_type, cell.value.replace("_x000D_", "\r")) == ("s", f"{text} n")


def test_no_list_of_steps_tells_anyone_to_remove_what_another_crew_relies_on():
    facts = digest(*bundled())
    shared = next(k for k, step in enumerate(facts.steps, 1) if (step.action, step.job) == ("unearth", "J1"))
    assert wording.numbered_step(facts, shared).endswith("Remove tag at the earths for J1. LEAVE ON the earths of J2.")
    page = plan_page(facts)
    assert "Remove earths for J1" not in page and "Remove earths for J2" in page


def test_a_revised_sheet_marks_the_steps_that_differ():
    case, plan, previous = faulted()
    revised = next(each for each in printed_sheets(digest(case, plan, previous)) if each.sheet.change == "revised")
    assert [row.changed for row in revised.rows] == [row.time.hour >= 16 for row in revised.rows]


def test_a_fault_is_not_short_notice():
    case, plan, previous = faulted()
    facts = digest(case, plan, previous)
    late = {cut.notice.node for cut in facts.changes.new_cuts if wording.is_short_notice(facts, cut)}
    assert late == {"e"}  # cut again on Tuesday, for the job that the crew was recalled from


def test_a_place_deep_in_its_area_is_named_and_a_capacitor_bank_is_a_hazard():
    """Each of n1 to n6 generates, so the way to the place is too long to draw node by node."""
    branches = [switch("S", "SUB", "n0"), *(line(f"L{k}", f"n{k - 1}", f"n{k}") for k in range(1, 7))]
    network = edited(network_of(branches, {"n6": 50}), **{f"n{k}": {"gen_kw": 1} for k in range(1, 7)})
    case = quick_case([job("J", "L6", 2)], network)
    isolate, reconnect = (";".join(f"{at} n{k} J" for k in range(1, 7)) for at in ("08:00 isolate", "10:00 reconnect"))
    text = spur_outage("J", "S", "08:00", "10:00")
    text = text.replace("08:00 test", f"{isolate}; 08:00 test").replace("10:00 unlock", f"{reconnect}; 10:00 unlock")
    facts = digest(case, signed(case, text))
    (sheet,) = printed_sheets(facts)
    assert ("L6",) in [label.lines for label in sheet.diagrams[0].labels]
    with_bank = replace(case, network=replace(network, capacitors=(Capacitor("C", "n2", 300),)))
    assert "The capacitors at n2 keep a charge." in " ".join(hazards(with_bank, sheet.sheet, 2))
