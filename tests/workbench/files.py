"""A small network and week on disk, as a user might keep them.

SUB1 -S1- a -S2- b -S3- c -S6- f        kW: a 100, b 200, c 300, f 50
                        :T
SUB2 -S4- d -S5------- e                    d 400, e 500; ten customers each
"""

from datetime import datetime

import xlsxwriter

from planets.files.tables.writing import write_network
from tests.report.weeks import edited
from tests.support import two_feeders

JOBS = [
    ["Job no", "description", "place", "duration", "due", "Crews", "Foreman"],
    ["J1", "Trim trees", "b", 1, None, 1, "Ada"],
    ["J2", "Paint", "e", 1, datetime(2027, 1, 12, 14), 1, "Bo"],
]


def write_files(folder, **tie_fields):
    """The week has a title, a column and a sheet of the user's own, a formula and a chart."""
    write_network(two_feeders(**tie_fields), folder / "network")
    with xlsxwriter.Workbook(folder / "week.xlsx", {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        sheets = {
            "jobs": [["Week 2"], *JOBS],
            "resources": [["resource", "capacity"], ["crew", 2]],
            "settings": [["setting", "value"], ["week_start", datetime(2027, 1, 11)], ["slots", 4]],
            "budget": [["paint", 30], ["fuel", 12]],
        }
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        sheet.write_formula("B3", "=SUM(B1:B2)", None, 42)
        chart = book.add_chart({"type": "pie"})
        chart.add_series({"values": "=budget!$B$1:$B$2"})
        sheet.insert_chart("D1", chart)
    return folder / "network", folder / "week.xlsx"


def write_clock_files(folder):
    """One job of two hours on the clock, and a column that is not read. The feeders have remote breakers."""
    breaker = {"switch": "breaker", "remote": True}
    write_network(edited(two_feeders(), S1=breaker, S4=breaker), folder / "network")
    sheets = {
        "jobs": [["id", "place", "duration", "crew", "Foreman"], ["J1", "f", "2 h", 1, "Ada"]],
        "resources": [["resource", "capacity"], ["crew", 2]],
        "settings": [["setting", "value"], ["week_start", "2027-01-11"], ["clock", "yes"]],
    }
    with xlsxwriter.Workbook(folder / "week.xlsx") as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return folder / "network", folder / "week.xlsx"
