from dataclasses import replace
from datetime import datetime

import pytest

from planets.network.model import State
from planets.plan.changes import changes
from planets.plan.model import Booking, History, Plan, Step
from planets.plan.outages import outages
from planets.week.model import Job
from tests.report.weeks import plan_of
from tests.support import case_of, two_feeders

ON_E, ON_F = Job("J1", ("e",), 1), Job("J2", ("f",), 1)


def compare(case, plan, previous):
    return changes(case, plan, previous, outages(case, plan).notices)


def test_a_plan_does_not_differ_from_itself():
    case = case_of(two_feeders(), [ON_E])
    plan = plan_of(case, {"J1": 2}, {2: "S5 T"}, steps=(Step(before_slot=2, action="open", switch="S5"),))
    assert compare(case, plan, plan).nothing


def test_each_kind_of_change_to_a_job():
    case = case_of(two_feeders(), [])
    slots, one, two, both = (case.network.normal,) * 4, Booking(2, 2), Booking(3, 3), Booking(2, 3)
    before = {"same": one, "moved": one, "longer": one, "shorter": both, "cancelled": two, "left out": two}
    previous = Plan(jobs={**before, "done": Booking(1, 1)}, slots=slots, deferred={"now planned": "", "still out": ""})
    after = {"same": one, "moved": two, "longer": both, "shorter": one, "added": two, "now planned": two}
    plan = Plan(jobs=after, slots=slots, deferred={"left out": "", "still out": ""}, history=History(2, previous.jobs))
    kinds = ["moved", "longer", "shorter", "cancelled", "left out", "added", "now planned"]
    assert {change.job: change.kind for change in compare(case, plan, previous).jobs} == {kind: kind for kind in kinds}


def test_steps_are_matched_by_what_they_do():
    case = case_of(two_feeders(), [])
    kept, gone, new = (Step(before_slot=2, action="open", switch=switch) for switch in ("S1", "S2", "S3"))
    later = replace(gone, before_slot=3)
    previous = plan_of(case, {}, {}, steps=(kept, gone))
    plan = plan_of(case, {}, {}, steps=(new, replace(kept, effect="reworded", max_loading=0.5), kept, later))
    found = compare(case, plan, previous)
    assert found.steps_withdrawn == ((2, gone),)
    assert found.steps_added == ((1, new), (3, kept), (4, later))


@pytest.mark.parametrize(("notice_hours", "flagged"), [(16, 0), (16.5, 10)])
def test_a_moved_cut_is_new_and_flagged_inside_the_notice_period(notice_hours, flagged):
    case = case_of(two_feeders(), [ON_E], notice_hours=notice_hours)
    previous = plan_of(case, {"J1": 3}, {3: "S5 T"})
    found = compare(case, plan_of(case, {"J1": 4}, {4: "S5 T"}, history=History(2, previous.jobs)), previous)
    assert [(cut.notice.node, cut.since) for cut in found.new_cuts] == [("e", datetime(2027, 1, 12, 6))]
    assert (found.customers_newly_affected, found.customers_at_short_notice, found.spared) == (10, flagged, ())


def test_an_overrun_is_new_only_from_its_extra_slot():
    previous = plan_of(case_of(two_feeders(), [ON_E]), {"J1": 1}, {1: "S5 T"})
    case = case_of(two_feeders(), [replace(ON_E, duration=2)])
    plan = plan_of(case, {"J1": 1}, {1: "S5 T", 2: "S5 T"}, history=History(2, previous.jobs))
    (cut,) = compare(case, plan, previous).new_cuts
    assert (cut.notice.start.hour, cut.since.hour, cut.short_notice) == (6, 14, True)


def test_customers_of_a_cancelled_job_are_spared():
    previous = plan_of(case_of(two_feeders(), [ON_E, ON_F]), {"J1": 1, "J2": 3}, {1: "S5 T", 3: "S6 T"})
    case = case_of(two_feeders(), [ON_E])
    found = compare(case, plan_of(case, {"J1": 1}, {1: "S5 T"}, history=History(2, previous.jobs)), previous)
    assert (found.spared, found.customers_spared, found.new_cuts) == (("f",), 10, ())


def test_a_draft_from_before_the_network_and_calendar_were_edited():
    case = case_of(two_feeders(), [ON_E])
    steps = (Step(before_slot=1, action="open", switch="gone", interrupts=True),)
    previous = Plan(jobs={"J1": Booking(1, 1)}, slots=(State(frozenset({"gone", "S5", "T"})),), steps=steps)
    (cut,) = compare(case, plan_of(case, {"J1": 2}, {2: "S5 T"}), previous).new_cuts
    assert (cut.notice.node, cut.short_notice) == ("e", False)
