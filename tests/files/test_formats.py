"""Every kind of file, whole and damaged, and the limits."""

import random
import shutil
from pathlib import Path

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from planets.errors import InputError
from planets.files import limits
from planets.files.reading import read_case
from planets.files.sheets.delimited import read_delimited
from planets.files.tables.book import HEADER_KEYS
from tests.files.samples import (
    JOBS,
    SEEDED,
    changed,
    csv_folder,
    csv_text,
    places,
    problems,
    read,
    rewrite_part,
    workbook,
)

SAVED = Path(__file__).parent / "saved"
JOBS_PART = "xl/worksheets/sheet3.xml"


@pytest.mark.parametrize(
    ("encoding", "delimiter", "line_end", "words"),
    [
        ("utf-8", ",", "\n", "Câble, 東"),
        ("utf-8-sig", ";", "\r\n", "Câble; nord"),
        ("utf-16", "\t", "\r\n", "Кабель"),
        ("utf-16-be", "|", "\r", "Câble"),
        ("cp1252", ";", "\r\n", "Prüfung der Größe, 5 €"),
        ("cp1251", ";", "\r\n", "Замена опоры и ремонт кабеля на подстанции"),
    ],
)
def test_csv(tmp_path, encoding, delimiter, line_end, words):
    rows = [["Week 2, north, draft"], *changed(JOBS, 2, "description", words)]
    text = csv_text(rows, delimiter=delimiter, lineterminator=line_end)
    week = read(csv_folder(tmp_path, jobs=text.encode(encoding))).week
    assert [(job.description, job.due, job.origin.row) for job in week.jobs] == [(words, 9, 3), ("", None, 4)]
    assert len(week.warnings) == encoding.startswith("cp")


def test_one_stray_byte_does_not_spoil_utf8(tmp_path):
    jobs = "id,place,duration,description\nJ1,a,1,Prüfung Süd\nJ2,b,1,".encode() + b"5\xb0\n"
    week = read(csv_folder(tmp_path, jobs=jobs)).week
    assert (week.jobs[0].description, len(week.warnings)) == ("Prüfung Süd", 1)


def test_decimal_commas_and_a_declared_separator(tmp_path):
    nodes = b"sep=;\nid;kv;source;p_kw\nSUB;11;yes;\na;11;;1,250\nb;11;;0,5\nc;11;;\n"
    assert [node.p_kw for node in read(csv_folder(tmp_path, nodes=nodes)).network.nodes] == [0, 1.25, 0.5, 0]


@pytest.mark.parametrize("row", ["J2,a,1,5,", "J2,a,1,5,9", 'J2,"a,1,\nJ3,b,1,'])
def test_a_row_that_has_slipped_is_refused(tmp_path, row):
    jobs = f"id,place,duration,due\nJ1,a,1,\n{row}\n".encode()
    assert places(problems(csv_folder(tmp_path, jobs=jobs))) == [("", 3, "")]


@SEEDED
@given(
    st.lists(st.lists(st.text('ab,;"\n\té|', min_size=1), min_size=3, max_size=3), max_size=4), st.sampled_from(",;\t|")
)
def test_csv_cells_come_back_as_they_were_written(rows, delimiter):
    rows = [["id", "place", "duration"], *rows]
    sheet = read_delimited(Path("jobs.csv"), csv_text(rows, delimiter=delimiter).encode(), HEADER_KEYS)
    assert list(sheet.rows.values()) == rows


def test_a_lone_csv_says_what_it_leaves_unread(tmp_path):
    week = read_case(csv_folder(tmp_path), tmp_path / "jobs.csv").week
    assert [job.needs for job in week.jobs] == [{}, {}]
    assert ["resources.csv" in str(week.warnings[0]), "not limited" in str(week.warnings[1])] == [True, True]


@pytest.mark.parametrize("name", ["untidy.xlsx", "untidy.xls", "untidy.ods"])
def test_as_libreoffice_saves_it(tmp_path, name):
    """A sheet of any name, with a title, merged cells, formulas, dates and lengths of time."""
    week = read_case(workbook(tmp_path), SAVED / name).week
    assert [(job.id, job.places, job.duration, job.earliest, job.due, job.soft_due) for job in week.jobs] == [
        ("007", ("L3", "a"), 4, 8, 11, True),
        ("J2", ("b",), 1, 1, 11, False),
        ("J3", ("c",), 2, 3, None, False),
        ("J4", ("c",), 2, 1, None, False),
    ]


@pytest.mark.parametrize("name", ["error.xls", "error.ods"])
def test_an_error_is_not_an_empty_cell(tmp_path, name):
    with pytest.raises(InputError, match="row 2, column due: The cell shows the error #DIV/0!"):
        read_case(workbook(tmp_path), SAVED / name)


def test_a_workbook_is_known_by_its_content(tmp_path):
    path = workbook(tmp_path)
    assert (
        read(shutil.copy(path, tmp_path / "book.XLSM")) == read(shutil.copy(path, tmp_path / "book.xls")) == read(path)
    )


@pytest.mark.parametrize("saved", [9, None])
def test_a_formula_from_a_program_that_cannot_calculate(tmp_path, saved):
    with xlsxwriter.Workbook(tmp_path / "week.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", "place", "duration", "due"])
        sheet.write_row(1, 0, ["J1", "a", 1])
        sheet.write_formula(1, 3, "=4+5", None, saved or 0)
    if saved:
        assert read_case(workbook(tmp_path), tmp_path / "week.xlsx").week.jobs[0].due == 9
    else:
        with pytest.raises(InputError, match="no saved value"):
            read_case(workbook(tmp_path), tmp_path / "week.xlsx")


def test_a_million_formatted_empty_rows_just_read(tmp_path):
    empty = b"".join(b'<row r="%d"><c r="A%d" s="0"/></row>' % (row, row) for row in range(9, 1_000_009))
    path = rewrite_part(
        workbook(tmp_path), JOBS_PART, lambda xml: xml.replace(b"</sheetData>", empty + b"</sheetData>")
    )
    assert len(read(path).week.jobs) == 2


def test_a_stray_value_in_the_far_corner_is_refused(tmp_path):
    [problem] = problems(workbook(tmp_path, lambda book: book["jobs"].cell(1_048_576, 16_384, "x")))
    assert "row 1,048,576 and column XFD" in problem.message


@pytest.mark.parametrize(("limit", "value"), [("FILE_BYTES", 1000), ("UNPACKED_BYTES", 1000), ("ROWS", 4), ("JOBS", 1)])
def test_limits(tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    assert all("limit" in problem.message for problem in problems(workbook(tmp_path)))


@pytest.mark.parametrize("name", ["week.xlsx", "week.csv", "week.xls", "week"])
@pytest.mark.parametrize(
    "content",
    [b"", b"\x89PNG\r\n\x1a\n\0\0", b"%PDF-1.4", b"<html>", b"{}", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"Dear all"],
)
def test_the_wrong_kind_of_file(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=name):
        read_case(workbook(tmp_path), tmp_path / name)


@pytest.mark.parametrize("name", ["untidy.xlsx", "untidy.xls", "untidy.ods"])
def test_a_damaged_workbook_is_read_or_refused(tmp_path, name):
    network, whole, rng, refused = workbook(tmp_path), (SAVED / name).read_bytes(), random.Random(1), 0
    for _ in range(25):
        cut = rng.randrange(len(whole))
        (tmp_path / name).write_bytes(whole[:cut] + rng.choice([b"", rng.randbytes(8) + whole[cut + 8 :]]))
        try:
            read_case(network, tmp_path / name)
        except InputError:
            refused += 1
    assert refused > 5
