"""Small tables to vary, and ways to save them.

SUB -S1- a -S2- b -L3- c
 :.........T...........:
"""

import csv
import io
import zipfile

import openpyxl
import pytest
from hypothesis import settings

from planets.errors import InputError
from planets.files.reading import read_case

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=200)

NODES = [
    ["id", "kv", "source", "p_kw"],
    ["SUB", 11, "yes", 0],
    ["a", 11, "", 100],
    ["b", 11, "", 200],
    ["c", 11, "", 50],
]
BRANCHES = [
    ["id", "from", "to", "r_ohm", "max_a", "switch", "normal"],
    ["S1", "SUB", "a", 0.2, 300, "breaker", ""],
    ["S2", "a", "b", 0.2, 300, "load-break", "closed"],
    ["L3", "b", "c", 0.2, "", "", ""],
    ["T", "c", "SUB", 0.2, 300, "load-break", "open"],
]
JOBS = [["id", "place", "duration", "due", "crew"], ["J1", "L3", 2, 9, 2], ["J2", "a", 1, "", 1]]
RESOURCES = [["resource", "capacity", 3], ["crew", 4, 2]]
SETTINGS = [["setting", "value"], ["week_start", "2027-01-11"]]
TABLES = {"nodes": NODES, "branches": BRANCHES, "jobs": JOBS, "resources": RESOURCES, "settings": SETTINGS}


def workbook(folder, touch=None, **tables):
    """The sample with these sheets replaced, or removed by None. `touch` may change the openpyxl workbook."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (TABLES | tables).items():
        if rows is not None:
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append([None if cell == "" else cell for cell in row])
    if touch:
        touch(book)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def csv_text(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def csv_folder(folder, **tables):
    """The sample with these files replaced, by rows or by bytes."""
    for name, rows in (TABLES | tables).items():
        if rows is not None:
            (folder / f"{name}.csv").write_bytes(rows if isinstance(rows, bytes) else csv_text(rows).encode())
    return folder


def rewrite_part(path, name, change):
    with zipfile.ZipFile(path) as archive:
        parts = {each: archive.read(each) for each in archive.namelist()}
    parts[name] = change(parts[name])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for each, content in parts.items():
            archive.writestr(each, content)
    return path


def changed(table, row, column, cell):
    """A copy with one cell set, by the sheet's row number and the header. A new header adds a column."""
    rows = [list(each) + [""] * (column not in table[0]) for each in table]
    rows[0][-1] = rows[0][-1] or column
    rows[row - 1][rows[0].index(column)] = cell
    return rows


def read(path):
    return read_case(path, path)


def problems(path):
    with pytest.raises(InputError) as raised:
        read(path)
    return raised.value.problems


def places(found):
    return [(each.origin.sheet, each.origin.row, each.column) for each in found]
