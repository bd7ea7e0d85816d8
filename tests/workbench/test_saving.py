import io
from zipfile import ZipFile

import openpyxl
import pytest

from planets.errors import InputError
from planets.files.reading import read_case
from planets.workbench.session import Session
from tests.workbench.files import write_files


def type_in(session, table, row, column, text):
    session.edit(session.draft.with_cells(table, {(row, column): text}))


def parts(content):
    archive = ZipFile(io.BytesIO(content))
    return {name: archive.read(name) for name in archive.namelist()}


def test_saving_changes_the_edited_cells_and_nothing_else(session, tmp_path):
    week = session.files.week
    before = week.read_bytes()
    type_in(session, "jobs", 3, "duration", "2")
    type_in(session, "jobs", 3, "priority", "1")
    session.edit(
        session.draft.with_row("jobs", {"id": "007", "description": "=1+1", "place": "a", "duration": "1", "crew": "2"})
    )
    session.edit(session.draft.without_row("jobs", 4))
    edited = session.case
    session.save()

    assert list(openpyxl.load_workbook(week)["jobs"].values)[1:] == [
        ("Job no", "description", "place", "duration", "due", "Crews", "Foreman", "priority"),
        ("J1", "Trim trees", "b", 2, None, 1, "Ada", 1),
        (None,) * 8,
        ("007", "=1+1", "a", 1, None, 2, None, None),
    ]
    old, new = parts(before), parts(week.read_bytes())
    assert "xl/charts/chart1.xml" in new
    assert {name for name in old if old[name] != new[name]} == {"xl/workbook.xml", "xl/worksheets/sheet1.xml"}
    assert [backup.read_bytes() for backup in (tmp_path / "backups").iterdir()] == [before]
    assert read_case(session.files.network, week) == edited


def test_a_file_that_changed_on_disk_is_not_overwritten(session, tmp_path):
    week = session.files.week
    type_in(session, "jobs", 3, "description", "mine")
    theirs = openpyxl.load_workbook(week)
    theirs["jobs"]["B4"] = "theirs"
    theirs.save(week)
    content = week.read_bytes()
    assert session.files.changed_on_disk() == [week]
    with pytest.raises(InputError, match="changed on disk"):
        session.save()

    session.save(as_copy=True)
    assert week.read_bytes() == content
    assert session.files.week == tmp_path / "week-edited-1.xlsx"
    assert [job.description for job in session.case.week.jobs] == ["mine", "Paint"]


def test_a_workbook_that_is_open_in_excel_gets_a_copy(session, tmp_path):
    (tmp_path / "~$week.xlsx").touch()
    before = session.files.week.read_bytes()
    type_in(session, "jobs", 3, "description", "mine")
    session.save()
    assert (tmp_path / "week.xlsx").read_bytes() == before
    assert "open in another program" in session.message.text


def test_edits_that_were_not_saved_outlive_the_server(session, tmp_path):
    type_in(session, "branches", 2, "max_a", "250")
    assert "network-edited-1" in session.close()
    assert read_case(tmp_path / "network-edited-1", session.files.week).network.branch("S1").max_a == 250
    assert read_case(tmp_path / "network", session.files.week).network.branch("S1").max_a is None


def test_a_csv_file_keeps_its_separator_encoding_and_line_ends(tmp_path):
    network, _ = write_files(tmp_path)
    jobs = tmp_path / "week" / "jobs.csv"
    jobs.parent.mkdir()
    jobs.write_bytes("sep=;\r\nid;place;duration;note\r\n\r\nJ1;b;1;Müller\r\n".encode("cp1252"))
    session = Session(network, jobs.parent, tmp_path / "out")
    type_in(session, "jobs", 4, "place", "a;b")
    session.edit(session.draft.with_row("resources", {"resource": "crew", "capacity": "2"}))
    session.save()
    assert jobs.read_bytes() == 'sep=;\r\nid;place;duration;note\r\n\r\nJ1;"a;b";1;Müller\r\n'.encode("cp1252")
    assert (jobs.parent / "resources.csv").read_text() == "resource,capacity\ncrew,2\n"


def test_a_lone_csv_file_that_needs_a_second_table_becomes_a_workbook(tmp_path):
    network, _ = write_files(tmp_path)
    (tmp_path / "list.csv").write_text("id,place,duration\nJ1,b,1\n")
    session = Session(network, tmp_path / "list.csv", tmp_path / "out")
    session.edit(session.draft.with_row("settings", {"setting": "slots", "value": "3"}))
    session.save()
    week = read_case(network, tmp_path / "list-edited-1.xlsx").week
    assert (len(week.calendar), week.jobs[0].places) == (3, ("b",))


def test_one_workbook_may_hold_both_network_and_week(tmp_path):
    book = openpyxl.Workbook()
    tables = {
        "nodes": [["id", "kv", "source"], ["SUB", 11, "yes"], ["a", 11]],
        "branches": [["id", "from", "to", "switch"], ["S", "SUB", "a", "breaker"]],
        "jobs": [["id", "place", "duration"], ["J1", "a", 1]],
    }
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(both := tmp_path / "both.xlsx")
    session = Session(both, tmp_path / ".." / tmp_path.name / both.name, tmp_path / "out")
    type_in(session, "branches", 2, "remote", "yes")
    type_in(session, "jobs", 2, "duration", "3")
    session.save()
    case = read_case(both, both)
    assert (case.network.branch("S").remote, case.week.jobs[0].duration) == (True, 3)


def test_a_workbook_inside_the_networks_folder_is_saved_by_itself(tmp_path):
    network, week = write_files(tmp_path)
    session = Session(network, week.rename(network / week.name), tmp_path / "out")
    type_in(session, "jobs", 3, "duration", "2")
    type_in(session, "branches", 2, "remote", "yes")
    session.save()
    case = read_case(network, network / week.name)
    assert (case.network.branch("S1").remote, case.week.jobs[0].duration) == (True, 2)
