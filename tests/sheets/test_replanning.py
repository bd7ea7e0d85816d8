"""Numbers, revisions, notices and events through a replan."""

from dataclasses import replace
from datetime import date, datetime

import pytest

from planets.files.plans.plan_json import plan_to_json, read_plan
from planets.sheets import documents, with_sheet_numbers
from planets.sheets.notices import last_day_to_tell
from tests.clock_cases import job
from tests.report.weeks import edited
from tests.sheets.cases import quick_case, signed, spur_outage, with_jobs
from tests.support import two_feeders

A, B = job("A", "f"), job("B", "e")
CASE = quick_case([A, B])


def plan_with(case, previous=None, **times):
    """A="Tue 08-10" cuts f off then; B cuts e; C cuts d and e."""
    switches = {"A": ("S6",), "B": ("S5", "T"), "C": ("S4", "S5")}
    text = ""
    for name, when in times.items():
        day, (start, end), (first, *others) = when[:3], when[4:].split("-"), switches[name]
        own = spur_outage(name, first, f"{day} {start}:00", f"{day} {end}:00", *others)
        text += f"{day} {start}:00 open S5; {own} {day} {end}:00 close S5;" if name == "C" else own
    return signed(case, text, previous and "06:00", previous)


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """As it comes back from plan.json."""
    path = tmp_path_factory.mktemp("first") / "plan.json"
    path.write_text(plan_to_json(with_sheet_numbers(CASE, plan_with(CASE, A="Tue 08-10", B="Wed 08-10"))))
    return read_plan(path, CASE.week)


def replanned(previous, case=CASE, **times):
    return documents(case, plan_with(case, previous, **times), previous)


def standing(made):
    return {sheet.jobs[0]: (sheet.number, sheet.revision, sheet.change) for sheet in made.sheets}


def test_only_the_sheet_that_changes_is_revised_and_each_keeps_its_number(first):
    made = replanned(first, A="Thu 08-10", B="Wed 08-10")
    assert standing(made) == {"A": (1, 2, "revised"), "B": (2, 1, "unchanged")}
    assert standing(replanned(made.plan, A="Tue 08-10", B="Wed 08-10"))["A"] == (1, 3, "revised")
    assert [(each.number, each.revision) for each in documents(CASE, made.plan).sheets] == [(2, 1), (1, 2)]
    assert documents(CASE, made.plan, first).plan == made.plan


def test_a_number_is_never_given_to_other_work(first):
    without = replanned(first, with_jobs(CASE, A), A="Tue 08-10")
    assert [sheet.number for sheet in without.withdrawn] == [2]
    made = replanned(without.plan, with_jobs(CASE, A, job("C", "d")), A="Tue 08-10", C="Wed 08-10")
    assert (standing(made)["C"], made.withdrawn) == ((3, 1, "new"), ())


@pytest.mark.parametrize(
    "case",
    [
        with_jobs(CASE, replace(A, description="Other work"), B),
        with_jobs(CASE, replace(A, recall=90), B),
        quick_case([A, B], edited(two_feeders(), f={"life_support": 1})),
        quick_case([A, B], edited(two_feeders(), S6={"remote": True, "name": "Mill"})),
    ],
)
def test_the_same_switching_with_another_head_is_a_new_revision(first, case):
    text = spur_outage("A", "S6", "Tue 08:00", "Tue 10:00") + spur_outage("B", "S5", "Wed 08:00", "Wed 10:00", "T")
    if case.network.branch("S6").remote:
        text = text.replace("open S6", "open S6 @control").replace("close S6", "close S6 @control")
    made = documents(case, signed(case, text, "06:00", first), first)
    assert standing(made) == {"A": (1, 2, "revised"), "B": (2, 1, "unchanged")}


def test_a_previous_plan_without_a_record_is_numbered_as_it_would_have_been(first):
    made = replanned(replace(first, sheets=(), events=()), A="Thu 08-10", B="Wed 08-10")
    assert standing(made) == {"A": (1, 2, "revised"), "B": (2, 1, "unchanged")}


def test_who_is_told_again_and_who_is_stood_down(first):
    made = replanned(first, with_jobs(CASE, A), A="Tue 09-11")
    ((notice,), (spared,)) = made.notices, made.stood_down
    assert (notice.node, notice.change, notice.short_notice) == ("f", "tell again", True)
    assert notice.told == (datetime(2027, 1, 12, 8), datetime(2027, 1, 12, 10))
    assert (spared.node, spared.start) == ("e", datetime(2027, 1, 13, 8))


def test_a_shorter_outage_needs_no_new_notice_and_a_wider_one_does(first):
    case = with_jobs(CASE, job("A", "f", 1), job("C", "d"))
    made = replanned(first, case, A="Tue 09-10", C="Wed 08-10")
    changes = {notice.node: notice.change for notice in made.notices}
    assert (changes, made.stood_down) == ({"f": "as before or shorter", "e": "as before or shorter", "d": "new"}, ())


def test_life_support_comes_first():
    case = quick_case([job("C", "d")], edited(two_feeders(), e={"life_support": 1}))
    assert [notice.node for notice in documents(case, plan_with(case, C="Tue 08-10")).notices] == ["e", "d"]
    case = with_jobs(replace(case, network=edited(two_feeders(), d={"life_support": 1})), job("C", "d"))
    assert [notice.node for notice in documents(case, plan_with(case, C="Tue 08-10")).notices] == ["d", "e"]


@pytest.mark.parametrize(("days", "cut", "last"), [(2, 14, 11), (2, 12, 7), (2, 11, 6), (5, 13, 5), (1, 16, 14)])
def test_the_last_day_to_tell_leaves_clear_working_days(days, cut, last):
    week = quick_case([], notice_days=days).week  # 11 January is a Monday
    assert last_day_to_tell(week, datetime(2027, 1, cut, 8)) == date(2027, 1, last)


def test_an_event_keeps_its_identity_and_a_dropped_one_is_cancelled(first):
    uids = {event.job: event.uid for event in first.events}
    moved = replanned(first, A="Thu 08-10", B="Wed 08-10").plan
    assert {each.job: (each.uid, each.sequence) for each in moved.events} == {"A": (uids["A"], 1), "B": (uids["B"], 0)}
    dropped = replanned(moved, with_jobs(CASE, A), A="Thu 08-10").plan
    assert [(each.uid, each.sequence) for each in dropped.events if each.cancelled] == [(uids["B"], 1)]
    back = replanned(dropped, A="Thu 08-10", B="Fri 08-10").plan
    assert [(each.uid, each.sequence, each.cancelled) for each in back.events][1] == (uids["B"], 2, False)
