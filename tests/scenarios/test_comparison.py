"""What the page and the workbook say about given results."""

import io
from datetime import datetime

import openpyxl
import pytest

from planets.report.comparison.figures import FIGURES, totals
from planets.report.comparison.model import Comparison, Entry, JobDates, Result, Standing, Variant
from planets.report.comparison.outputs import comparison_page
from planets.report.comparison.wording import finding
from planets.report.comparison.workbook import comparison_workbook


def entry(scenario, loss, cost, least=(0, 0), start="2027-01-11T06:00", district=""):
    figures = dict.fromkeys((each.name for each in FIGURES), 1) | {
        "unserved_kwh": loss,
        "weighted_kwh": loss,
        "cost": cost,
    }
    job = JobDates("J1", "Replace a pole", start, start, "", "" if start else "No crew.")
    result = Result("feasible", (), figures, Standing("energy", loss, cost, *least), "Not proven best.", (job,))
    return Entry(Variant(district, scenario), result, "folder")


@pytest.mark.parametrize(
    ("other", "says"),
    [
        (entry("A", 800, 70), "Better, proven: 200 kWh less, cost 20 higher."),
        (entry("A", 950, 50), "Better, not proven: 50 kWh less."),
        (entry("A", 1200, 50, least=(1100, 0)), "Worse, proven: 200 kWh more."),
        (entry("A", 1200, 50, least=(990, 80)), "Worse, not proven: 200 kWh more."),
        (entry("A", 1000, 60, least=(1000, 55)), "Worse, proven: cost 10 higher."),
        (entry("A", 1000, 60, least=(1000, 45)), "Worse, not proven: cost 10 higher."),
        (entry("A", 1000, 30), "Better, not proven: cost 20 lower."),  # base may yet lose less
        (entry("A", 1000, 50, start="2027-01-12T06:00"), "No better and no worse, with 1 job moved."),
        (entry("A", 0, 50, start=""), "It does not plan J1. So its figures are for other work: 1,000 kWh less."),
    ],
)
def test_a_finding_is_proven_only_beyond_the_other_plans_bound(other, says):
    assert finding(other, entry("base", 1000, 50, least=(900, 40))).text == says


def test_districts_are_summed_only_where_all_have_a_plan():
    failed = Entry(Variant("S", "A"), Result.failed(["No such job."]), "")
    north = entry("base", 10, 1, district="N"), entry("A", 5, 1, district="N")
    sums = totals(Comparison((*north, entry("base", 30, 2, district="S"), failed)))
    assert {name: (row["unserved_kwh"], row["cost"]) for name, row in sums.items()} == {"base": (40, 3)}
    assert "max_loading" not in sums["base"]


def test_names_stay_text_and_figures_are_numbers():
    names = "=1+1", "<script>alert(1)</script>"
    failed = Entry(Variant("", names[1]), Result.failed([names[1]]), "")
    comparison = Comparison((entry("base", 1000, 50), entry(names[0], 800, 70, start="2027-01-12T14:00"), failed))
    assert "<script" not in comparison_page(comparison)

    book = openpyxl.load_workbook(io.BytesIO(comparison_workbook(comparison)))
    assert {cell.data_type for sheet in book for row in sheet for cell in row if cell.value in names} == {"s"}
    head, *rows = book["Summary"].iter_rows(min_row=2, max_row=5, values_only=True)
    assert [row[head.index("Unserved kWh")] for row in rows] == [1000, 800, None]
    assert list(book["Jobs"].values)[-1] == (
        "J1",
        "Replace a pole",
        datetime(2027, 1, 11, 6),
        datetime(2027, 1, 12, 14),
    )
