"""Each fault is reported once, at its cell, and nothing is reported that only follows from it."""

from datetime import date

import pytest

from planets.errors import InputError
from planets.files.reading import build_case, read_case
from planets.files.tables.book import load_tables
from planets.files.tables.columns import NETWORK_TABLES, RESOURCES, WEEK_TABLES
from tests.files.samples import BRANCHES, JOBS, NODES, TABLES, changed, places, problems, workbook

BAD_CELLS = [
    ("nodes", 3, "kv", "", "empty"),
    ("nodes", 3, "kv", 11000, "out of range"),
    ("nodes", 3, "p_kw", "NaN", "not a number"),
    ("nodes", 3, "p_kw", "1e999", "out of range"),
    ("nodes", 3, "p_kw", "#DIV/0!", "#DIV/0!"),
    ("nodes", 3, "p_kw", date(2027, 1, 5), "date"),
    ("nodes", 3, "p_kw", "1,250", "1250 or 1,2500"),
    ("nodes", 3, "customers", 2.5, "whole"),
    ("nodes", 4, "id", "", "empty"),
    ("nodes", 4, "id", date(2027, 2, 1), "as Text"),
    ("nodes", 3, "profile", "homes", "no profile"),
    ("nodes", 2, "source", "maybe", "yes or no"),
    ("branches", 2, "max_a", -300, "out of range"),
    ("branches", 2, "max_a", 0, "out of range"),
    ("branches", 2, "r_ohm", "n/a", "not a number"),
    ("branches", 2, "switch", "braker", "Did you mean breaker?"),
    ("branches", 5, "switch", "tie", "not understood"),
    ("branches", 5, "normal", "ajar", "closed or open"),
    ("branches", 4, "normal", "shut?", "closed or open"),
    ("branches", 5, "normal", "closed", "loop"),
    ("branches", 3, "to", "", "empty"),
    ("branches", 3, "to", "bb", "Did you mean b?"),
    ("branches", 3, "id", "", "empty"),
    ("jobs", 2, "place", "L33", "Did you mean L3?"),
    ("jobs", 2, "place", "", "empty"),
    ("jobs", 3, "id", "J1", "twice"),
    ("jobs", 2, "after", "J9", "no job J9"),
    ("jobs", 2, "after", "J1", "wait for each other"),
    ("jobs", 2, "duration", 0, "not a duration"),
    ("jobs", 2, "duration", 10**7, "limit"),
    ("jobs", 2, "due", "=1+8", "no saved value"),
    ("jobs", 2, "due", "#N/A", "#N/A"),
    ("jobs", 2, "due", "soon", "not a date"),
    ("jobs", 2, "priority", 6, "1 to 5"),
    ("jobs", 2, "crew", -1, "out of range"),
    ("resources", 2, "capacity", "lots", "not a number"),
]


@pytest.mark.parametrize(("sheet", "row", "column", "cell", "words"), BAD_CELLS)
def test_one_bad_cell_gives_one_problem(tmp_path, sheet, row, column, cell, words):
    found = problems(workbook(tmp_path, **{sheet: changed(TABLES[sheet], row, column, cell)}))
    assert places(found) == [(sheet, row, column)]
    assert words in str(found[0])
    assert found[0].remedy


def test_all_problems_of_network_and_week_come_at_once(tmp_path):
    jobs = changed(changed(changed(JOBS, 2, "after", "J2"), 3, "after", "J1"), 3, "place", "nowhere")
    path = workbook(
        tmp_path,
        nodes=changed(NODES, 4, "p_kw", "x"),
        branches=changed(BRANCHES, 5, "normal", ""),
        jobs=[*changed(jobs, 2, "duration", "long"), ["J3", "SUBB", 1]],
    )
    assert places(problems(path)) == [
        ("nodes", 4, "p_kw"),
        ("branches", 5, "normal"),
        ("jobs", 2, "duration"),
        ("jobs", 2, "after"),
        ("jobs", 3, "place"),
        ("jobs", 4, "place"),
    ]


def test_a_missing_column_or_a_loose_end_hides_no_other_problem(tmp_path):
    branches = [*changed(BRANCHES, 5, "normal", "closed"), ["L9", "c", "nowhere"], ["S1", "c", "far", 0, "", "fuse"]]
    jobs = [["id", "place", "after"], ["J1", "SUBB", "J1"], ["J2", "L9"], ["J2", "L8"]]
    found = places(problems(workbook(tmp_path, branches=branches, jobs=jobs)))
    assert found == [
        *[("branches", 5, "normal"), ("branches", 6, "to"), ("branches", 7, "id"), ("branches", 7, "to")],
        *[("jobs", 1, "duration"), ("jobs", 2, "place"), ("jobs", 2, "after"), ("jobs", 4, "id"), ("jobs", 4, "place")],
    ]


BAD_TABLES = {
    "missing column": ({"nodes": [[row[0], *row[2:]] for row in NODES]}, ("nodes", 1, "kv")),
    "misspelt column": ({"jobs": [["id", "plase", *JOBS[0][2:]], *JOBS[1:]]}, ("jobs", 1, "place")),
    "twice": ({"jobs": changed(JOBS, 2, "Due", 3)}, ("jobs", 1, "due")),
    "per kilometre": (
        {"branches": [[*BRANCHES[0][:3], "R (ohm/km)", *BRANCHES[0][4:]], *BRANCHES[1:]]},
        ("branches", 1, "R (ohm/km)"),
    ),
    "only an id": ({"resources": [["resource", "capacity"], ["crew"]]}, ("resources", 2, "capacity")),
    "formula for a header": ({"jobs": changed(JOBS, 2, "=A9", 3)}, ("jobs", 1, "F")),
    "no branches": ({"branches": None}, ("", None, "")),
    "two job sheets": ({"jobs": None, "week 1": JOBS, "week 2": JOBS}, ("", None, "")),
    "gap in a profile": ({"profiles": [["slot", "homes"], [1, 1], [3, 1]]}, ("profiles", 3, "slot")),
    "too many slots": ({"settings": [["setting", "value"], ["slots", 10**6]]}, ("settings", 2, "value")),
    "set twice": ({"settings": [["setting", "value"], ["v_min", 0.9], ["V min", 0.95]]}, ("settings", 3, "setting")),
    "limits crossed": ({"settings": [["setting", "value"], ["v_min", 1.2]]}, ("settings", 2, "value")),
    "no such zone": ({"settings": [["setting", "value"], ["timezone", "Madrid"]]}, ("settings", 2, "value")),
    "slots overlap": (
        {"slots": [["slot", "start", "end"], [1, "Mon 08:00", "16:00"], [2, "Mon 15:00", "22:00"]]},
        ("slots", 3, "start"),
    ),
}


@pytest.mark.parametrize("name", BAD_TABLES)
def test_one_fault_of_a_table_gives_one_problem(tmp_path, name):
    tables, place = BAD_TABLES[name]
    assert places(problems(workbook(tmp_path, **tables))) == [place]


def test_a_problem_names_the_column_as_the_user_does(tmp_path):
    jobs = [["Job", "Location", "duration"], ["J1", "L9", 1]]
    assert places(problems(workbook(tmp_path, jobs=jobs))) == [("jobs", 2, "Location")]


def test_a_missing_network_does_not_hide_the_weeks_problems(tmp_path):
    with pytest.raises(InputError) as raised:
        read_case(tmp_path / "bok.xlsx", workbook(tmp_path, jobs=changed(JOBS, 3, "after", "J7")))
    missing, unknown = raised.value.problems
    assert "Did you mean book.xlsx?" in missing.remedy
    assert places([unknown]) == [("jobs", 3, "after")]


def test_tables_edited_in_memory(tmp_path):
    path = workbook(tmp_path, jobs=[["Title"], *JOBS], resources=None)
    network, week = load_tables(path, NETWORK_TABLES), load_tables(path, WEEK_TABLES)
    jobs = week.tables["jobs"]
    assert (jobs.header_row, list(jobs.rows), jobs.extras) == (2, [3, 4], {4: "crew"})

    edits = {(2, 5): "priority", (3, 5): "1", (3, 2): "1 day", **{(4, k): "" for k in range(5)}}
    crews = week.blank_table(RESOURCES).edited({(2, 0): "crew", (2, 1): "3"})
    [job] = build_case(network, week.with_table(jobs.edited(edits)).with_table(crews)).week.jobs
    assert (job.priority, job.duration, job.needs) == (1, 3, {"crew": 2})

    with pytest.raises(InputError) as raised:
        build_case(network, week.with_table(jobs.edited({(4, 3): "never"})))
    [problem] = raised.value.problems
    assert (problem.origin, jobs.position(problem.column)) == (jobs.sheet.origin(4), 3)
