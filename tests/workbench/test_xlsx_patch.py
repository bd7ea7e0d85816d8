"""Patched workbooks are read back with openpyxl and calamine, which share no code with the patching."""

import io
from datetime import datetime
from zipfile import ZipFile

import openpyxl
import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

from planets.workbench.xlsx_patch import patch_workbook

SHEET = "xl/worksheets/sheet1.xml"


def workbook(fill):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd/mm/yyyy"}) as book:
        fill(book.add_worksheet("jobs"))
    return content.getvalue()


def with_cells(xml):
    """A workbook whose sheet has this XML for its cells."""
    content = io.BytesIO()
    with ZipFile(io.BytesIO(workbook(lambda sheet: None))) as old, ZipFile(content, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<sheetData/>", f"<sheetData>{xml}</sheetData>".encode()))
    return content.getvalue()


def patched(content, cells, sheet="jobs"):
    return openpyxl.load_workbook(io.BytesIO(patch_workbook(content, {sheet: cells})))[sheet]


@pytest.mark.parametrize("text", ["=1+1", "</t><b>x &amp;", " spaced\nout ", "_x0041_", "bell\x07", "変電所", "007"])
def test_text_stays_text(text):
    content = patch_workbook(workbook(lambda sheet: None), {"jobs": {(1, 1): text}})
    assert CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("jobs").to_python() == [[text]]
    assert openpyxl.load_workbook(io.BytesIO(content))["jobs"]["A1"].data_type == "s"


def test_cells_and_rows_go_in_order_among_those_that_give_no_position():
    content = with_cells(
        '<row><c><v>1</v></c><c r="C1"><v>3</v></c><c><v>4</v></c></row><row r="3"><c><v>9</v></c></row>'
    )
    cells = {(1, 2): 2, (1, 4): None, (2, 1): 5.5, (4, 2): "end"}
    rows = [(1, 2, 3, None), (5.5, None, None, None), (9, None, None, None), (None, "end", None, None)]
    assert list(patched(content, cells).values) == rows
    xml = ZipFile(io.BytesIO(patch_workbook(content, {"jobs": cells}))).read(SHEET).decode()
    assert sorted(["A1", "B1", "C1", "A2", "B4"], key=xml.index) == ["A1", "B1", "C1", "A2", "B4"]


def test_a_slot_number_does_not_become_a_date():
    content = workbook(lambda sheet: sheet.write_row(0, 0, [datetime(2027, 1, 11), datetime(2027, 1, 12)]))
    assert list(patched(content, {(1, 1): 3}).values) == [(3, datetime(2027, 1, 12))]


def test_a_filled_down_formula_outlives_its_first_cell():
    first = '<row r="1"><c r="B1"><f t="shared" si="0" ref="B1:B2">A1*2</f><v>2</v></c></row>'
    second = '<row r="2"><c r="B2"><f t="shared" si="0"/><v>4</v></c></row>'
    sheet = patched(with_cells(first + second), {(1, 2): 7})
    assert (sheet["B1"].value, sheet["B2"].value) == (7, "=A2*2")


def test_an_excel_table_takes_in_new_rows():
    content = workbook(lambda sheet: sheet.add_table("A1:B2", {"data": [["J1", 1]], "name": "Jobs"}))
    assert patched(content, {(3, 1): "J2", (4, 1): "J3", (9, 1): "apart"}).tables["Jobs"].ref == "A1:B4"


def test_a_missing_sheet_is_added():
    sheet = patched(workbook(lambda sheet: sheet.write(0, 0, "id")), {(1, 1): "setting"}, "settings")
    assert [list(each.values) for each in sheet.parent] == [[("id",)], [("setting",)]]


def test_a_drop_down_keeps_the_line_break_in_its_prompt():
    rule = {"validate": "list", "source": ["yes", "no"], "input_message": "Choose\none"}
    sheet = patched(workbook(lambda sheet: sheet.data_validation("A1:A9", rule)), {(1, 1): "yes"})
    assert [each.prompt for each in sheet.data_validations.dataValidation] == ["Choose\none"]
