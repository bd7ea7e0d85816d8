"""A sheet for each outage: complete by itself, or naming what it depends on."""

from dataclasses import replace
from datetime import datetime
from math import sqrt

import pytest

from planets.sheets import documents
from planets.sheets.model import Reference
from tests.clock_cases import job
from tests.report.weeks import busy_week, edited
from tests.sheets.cases import bundled, faulted, held, quick_case, signed, spur_outage
from tests.support import network_of, tie, two_feeders
from tests.switching.test_random import SEEDS, states, supplied, week


def test_jobs_in_one_dead_area_share_a_sheet():
    case, plan = bundled()
    (sheet,) = documents(case, plan).sheets
    assert (sheet.number, sheet.revision, sheet.jobs) == (1, 1, ("J1", "J2"))
    assert tuple(line.step for line in sheet.lines) == plan.steps
    assert sheet.inherits == sheet.leaves == ()
    (area,) = sheet.areas
    assert (area.locked, area.remote_disabled, area.isolated) == ({"S2", "S3"}, {"S2"}, {"b"})


def test_a_parallel_has_its_fault_level_though_the_plan_gives_none():
    def source_ohm(mva):
        return 1.1 * 11**2 / mva * complex(0.1, 1) / abs(complex(0.1, 1))

    line_ohm = complex(0.2, 0.1)
    left, right = source_ohm(150) + 3 * line_ohm, source_ohm(100) + 2 * line_ohm
    at_ends = [1 / (1 / left + 1 / (right + line_ohm)), 1 / (1 / (left + line_ohm) + 1 / right)]
    made, put_back = documents(*bundled()).sheets[0].parallels
    assert (made.made, made.broken, put_back.broken - put_back.made) == (1, 2, 1)
    assert made.fault_level_ka == pytest.approx(1.1 * 11 / sqrt(3) / min(map(abs, at_ends)), rel=0.01)


def test_a_sheet_names_the_step_that_left_a_tie_closed_for_it():
    first, second = documents(*busy_week()).sheets
    closing = next(line.number for line in first.lines if (line.step.action, line.step.switch) == ("close", "T"))
    opening = next(line.number for line in second.lines if (line.step.action, line.step.switch) == ("open", "T"))
    assert ("T", Reference(1, closing)) in [(each.operation.switch, each.other) for each in second.inherits]
    assert ("T", Reference(2, opening)) in [(each.operation.switch, each.other) for each in first.leaves]
    assert 1 in second.depends_on


def test_a_held_job_has_one_sheet_and_a_restored_one_has_two():
    sheets = documents(*held()).sheets
    assert [[(each.job, each.held, each.next_sheet) for each in sheet.permits] for sheet in sheets] == [
        [("H", True, 1), ("H", False, None)],
        [("R", False, 3)],
        [("R", False, None)],
    ]


def test_a_fault_has_its_trip_its_call_out_and_the_recall():
    by_jobs = [(sheet.jobs, sheet) for sheet in documents(*faulted()).sheets]
    assert [jobs for jobs, _ in by_jobs] == [("J",), ("F",), ("J",)]
    (_, recalled), (_, repair), _ = by_jobs
    assert repair.lines[0].step.action == "trip"
    assert [permit.called_out for permit in repair.permits] == [120]
    assert recalled.recalls == repair.recalls == (("J", datetime(2027, 1, 11, 16, 15), ("F",)),)


def test_a_plan_without_steps_has_notices_but_no_lines():
    case, plan = busy_week()
    made = documents(case, replace(plan, steps=None))
    assert [notice.node for notice in made.notices] == ["a", "b"]
    assert not any(sheet.lines for sheet in made.sheets)


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_random_plans(seed):
    case, plan = week(seed)
    network, sheets = case.network, documents(case, plan).sheets
    assert sorted(number for sheet in sheets for number in sheet.steps) == list(range(1, len(plan.steps) + 1))
    sheet_of = {id(plan.steps[number - 1]): sheet for sheet in sheets for number in sheet.steps}

    cut_on, changed_on = {}, {}
    for step, before, after in states(case, plan):
        sheet, was, now = sheet_of[id(step)], supplied(network, before), supplied(network, after)
        cut_on |= dict.fromkeys((was - now) & supplied(network, network.normal), sheet)
        assert all(cut_on.pop(node, sheet) is sheet for node in now - was), "who cuts off also restores"
        other = changed_on.get(step.switch, sheet)
        if step.switch and other is not sheet and (step.switch in before.open) != (step.switch in network.normal.open):
            assert other.number in sheet.depends_on, "it puts back what another sheet took out"
        changed_on[step.switch] = sheet

    for sheet in sheets:
        own = [line.step.switch for line in sheet.lines if line.step.action in ("open", "close")]
        if not (sheet.depends_on or sheet.leaves):
            assert all(own.count(switch) % 2 == 0 for switch in own), "it ends in the normal state"


def test_switching_that_only_makes_room_goes_on_the_sheet_of_the_work():
    """The feeder that is to take c is first moved to a third substation."""
    ring = two_feeders()
    third = network_of([*ring.branches, tie("U", "d", "SUB3")], dict.fromkeys("abcdef", 100))
    case = quick_case([job("J", "b")], third)
    text = "07:00 close U; 07:01 open S4; 07:30 close T; 07:31 open S3;" + spur_outage(
        "J", "S2", "08:00", "10:00", "S3"
    )
    text += "10:30 close S3; 10:31 open T; 11:00 close S4; 11:01 open U"
    assert [sheet.jobs for sheet in documents(case, signed(case, text)).sheets] == [("J",)]


def test_only_those_who_are_off_for_the_switching_alone_have_a_brief_interruption():
    case = quick_case([job("J", "f", 0.5)], edited(two_feeders(), S6={"switch": "fuse"}))
    text = "08:00 open S3; 08:05 close S3; 08:30 open S3; 08:35 close S3;" + spur_outage("J", "S6", "08:02", "08:32")
    steps = [replace(step, interrupts=step.switch == "S3") for step in signed(case, text).steps]
    notices = documents(case, replace(signed(case, text), steps=tuple(steps))).notices
    assert {notice.node: notice.kind for notice in notices} == {"c": "brief interruption", "f": "planned work"}
