"""Untidy sheets give what a clean one gives, or a word about what was not read."""

import pytest

from tests.files.samples import BRANCHES, JOBS, NODES, RESOURCES, changed, places, problems, read, workbook

HEADER, J1, J2 = JOBS


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return read(workbook(tmp_path_factory.mktemp("clean")))


def test_the_clean_sample(clean):
    first, second = clean.week.jobs
    assert (first.id, first.places, first.duration, first.due, first.needs) == ("J1", ("L3",), 2, 9, {"crew": 2})
    assert (second.due, second.origin.sheet, second.origin.row) == (None, "jobs", 3)
    assert clean.week.resources[0].overrides == {3: 2}
    assert clean.network.normal.open == {"T"}
    assert [branch.max_a for branch in clean.network.branches] == [300, 300, None, 300]


SAME = {
    "title and blank rows": {"jobs": [["Jobs, week 2"], [], ["Owner", "Depot"], HEADER, J1, [], [" "], J2]},
    "indented": {"jobs": [["", "", *row] for row in JOBS]},
    "case and spaces": {"jobs": [[" ID ", "Place*", "DURATION\n(slots)", "Due ", "Crew (people)"], J1, J2]},
    "synonyms": {"jobs": [["Job No.", "Location", "Length", "Deadline", "Crews"], J1, J2]},
    "hours in the header": {"jobs": [["id", "place", "Duration (h)", "due", "crew"], ["J1", "L3", 9, 9, 2], J2]},
    "hours as a suffix": {"jobs": [["id", "place", "duration_h", "due", "crew"], ["J1", "L3", 16, 9, 2], J2]},
    "a row of units": {"jobs": [HEADER, ["", "", "h", "", "-"], ["J1", "L3", 9, 9, 2], J2]},
    "a row of dashes": {"jobs": [HEADER, ["---"] * 5, J1, J2]},
    "the header again": {"jobs": [HEADER, J1, HEADER, J2]},
    "a total": {"jobs": [*JOBS, ["Total", "", 3, "", 3]]},
    "a dash for nothing": {"jobs": changed(changed(JOBS, 3, "due", "-"), 3, "after", "none")},
    "sheet names": {"jobs": None, "nodes": None, " JOBS ": JOBS, "Buses": NODES},
    "known by its headers": {"jobs": None, "resources": None, "KW 2": JOBS, "Sheet2": RESOURCES},
    "megawatts": {
        "nodes": [["Bus", "Vn [V]", "Source", "P (MW)"], *([*r[:1], 11000, r[2], r[3] / 1000] for r in NODES[1:])]
    },
    "units in cells": {"branches": changed(changed(BRANCHES, 2, "max_a", "0,3 kA"), 3, "r_ohm", "0.2 Ω")},
    "switch words": {"branches": changed(changed(BRANCHES, 2, "switch", "CB"), 5, "normal", "N/O")},
}


@pytest.mark.parametrize("name", SAME)
def test_reads_as_the_clean_one_and_without_a_warning(tmp_path, clean, name):
    case = read(workbook(tmp_path, **SAME[name]))
    assert case == clean
    assert [each for each in case.week.warnings + case.network.warnings if "clock: yes" not in each.remedy] == []


WARNED = {
    "a note beside the table": (
        {"jobs": [[*HEADER, "remark"], J1, J2, [*[""] * 5, "ask the depot"]]},
        "remark",
        "not read",
    ),
    "another sheet": ({"notes": [["id", "text"], ["1", "#REF!"]]}, "", "sheet notes is not read"),
    "misspelt column": ({"jobs": changed(JOBS, 2, "priorty", 1)}, "priorty", "Did you mean priority?"),
    "swapped letters": ({"jobs": [["id", "place", "duration", "deu", "crew"], J1, J2]}, "deu", "Did you mean due?"),
    "misspelt resource": ({"jobs": [[*HEADER[:4], "crwe"], J1, J2]}, "crwe", "Did you mean crew?"),
    "ambiguous header": ({"jobs": changed(JOBS, 2, "Start", 3)}, "Start", "earliest or fixed"),
    "second name": ({"jobs": changed(JOBS, 2, "Deadline", 3)}, "Deadline", "not read"),
    "unknown unit": ({"jobs": [["id", "place", "duration (uren)"], J1[:3], J2[:3]]}, "duration", "read in slots"),
    "no resources": ({"resources": None}, "crew", "not limited"),
    "no header": ({"jobs": [HEADER, [*J1, 5], J2]}, "F", "no header"),
    "heading": ({"jobs": [HEADER, J1, ["North district"], J2]}, "", "North district"),
    "total of nodes": ({"nodes": [*NODES, ["Total", 44, "", 350]]}, "", "Total"),
    "misspelt setting": ({"settings": [["setting", "value"], ["vmn", 0.95]]}, "setting", "Did you mean v_min?"),
    "misspelt sheet": ({"generater": [["x"], [1]]}, "", "Did you mean generators?"),
    "slot outside the week": ({"resources": changed(RESOURCES, 2, 16, 1)}, "16", "no effect"),
}


@pytest.mark.parametrize("name", WARNED)
def test_what_is_not_read_gets_one_warning(tmp_path, name):
    tables, column, words = WARNED[name]
    case = read(workbook(tmp_path, **tables))
    [warning] = case.week.warnings + case.network.warnings
    assert (warning.column, words in str(warning)) == (column, True), warning
    assert (len(case.week.jobs), len(case.network.nodes)) == (2, 4)


def merging(*ranges):
    return lambda book: [book["jobs"].merge_cells(each) for each in ranges]


def test_a_merged_cell_counts_for_all_its_rows(tmp_path):
    jobs = [["Week 2"], HEADER, ["North"], J1, ["J2", "a", 1]]
    week = read(workbook(tmp_path, merging("A1:E1", "A3:E3", "D4:D5", "E4:E5"), jobs=jobs)).week
    assert [(job.id, job.due, job.needs) for job in week.jobs] == [("J1", 9, {"crew": 2}), ("J2", 9, {"crew": 2})]
    assert week.warnings == ()


def test_a_header_of_two_tiers(tmp_path, clean):
    jobs = [["id", "place", "duration", "Constraints"], ["", "", "", "due", "crew"], J1, J2]
    assert read(workbook(tmp_path, merging("A1:A2", "B1:B2", "C1:C2", "D1:E1"), jobs=jobs)) == clean


def test_a_tall_note_beside_the_header_does_not_move_it(tmp_path, clean):
    assert read(workbook(tmp_path, merging("G1:G3"), jobs=[[*HEADER, "", "Draft"], J1, J2])) == clean


def test_a_slot_typed_over_a_date_is_a_slot(tmp_path, clean):
    assert read(workbook(tmp_path, lambda book: setattr(book["jobs"]["D2"], "number_format", "dd.mm.yyyy"))) == clean


def test_a_job_merged_over_two_rows_has_both_places(tmp_path):
    jobs = [HEADER, J1, ["", "a"]]
    [job] = read(workbook(tmp_path, merging("A2:A3", "C2:C3", "D2:D3", "E2:E3"), jobs=jobs)).week.jobs
    assert (job.places, job.duration) == (("L3", "a"), 2)


def test_a_merged_id_over_rows_that_disagree_is_refused(tmp_path):
    assert places(problems(workbook(tmp_path, merging("A2:A3")))) == [("jobs", 3, "id")]


def test_a_resource_comes_before_a_synonym(tmp_path):
    jobs, resources = changed(JOBS, 2, "equipment", 1), [*RESOURCES, ["equipment", 1]]
    week = read(workbook(tmp_path, jobs=jobs, resources=resources)).week
    assert (week.jobs[0].needs, week.warnings) == ({"crew": 2, "equipment": 1}, ())


def test_overrides_by_number_text_time_and_day(tmp_path):
    resources = [["resource", "capacity", 1, "2", "Slot 3", "Tue 14:00", "2027-01-13"], ["crew", 4, 1, 0, 3, 2, 5]]
    [crew] = read(workbook(tmp_path, resources=resources)).week.resources
    assert crew.overrides == {1: 1, 2: 0, 3: 3, 5: 2, 7: 5, 8: 5, 9: 5}


def test_a_unit_in_a_number_format_counts(tmp_path):
    def touch(book):
        book["jobs"]["C2"].number_format = '0" h"'
        book["jobs"]["A3"].number_format = "000"

    jobs = changed(changed(JOBS, 2, "duration", 12), 3, "id", 7)
    assert [(job.id, job.duration) for job in read(workbook(tmp_path, touch, jobs=jobs)).week.jobs] == [
        ("J1", 2),
        ("007", 1),
    ]


def test_a_week_may_have_no_jobs(tmp_path):
    assert read(workbook(tmp_path, jobs=[HEADER])).week.jobs == ()
