"""The figures that are set side by side, each declared once for the page, the workbook and compare.json."""

from collections.abc import Callable
from dataclasses import dataclass

from planets.report.comparison.model import Comparison, Result
from planets.report.digest import Digest
from planets.report.digest.states import Extreme


@dataclass(frozen=True, slots=True)
class Figure:
    name: str
    title: str
    of: Callable[[Digest], float | None]
    form: str = ",.0f"
    style: str = "whole"  # in the workbook
    additive: bool = True  # districts can be summed
    always: bool = False  # shown even where it is nothing in every plan
    drawn: bool = False  # as a bar too

    def text(self, value: float | None) -> str:
        return "" if value is None else format(value, self.form)

    def share(self, value: float | None, comparison: Comparison) -> int:
        """In percent of the most that any plan has."""
        most = max(entry.result.figures.get(self.name) or 0 for entry in comparison.entries)
        return round(100 * (value or 0) / most) if most else 0

    def change(self, result: Result, base: Result) -> str:
        """Against the unchanged week, with its sign; empty if that would read as nothing."""
        new, old = result.figures.get(self.name), base.figures.get(self.name)
        if new is None or old is None or self.text(abs(new - old)) == self.text(0):
            return ""
        return format(new - old, f"+{self.form}")


def _customers(digest: Digest) -> float | None:
    return digest.outages.customers if digest.counts_customers else None


def _customer_minutes(digest: Digest) -> float | None:
    return digest.outages.customer_minutes if digest.counts_customers else None


def _value(extreme: Extreme | None) -> float | None:
    return extreme.value if extreme else None


FIGURES = (
    Figure("jobs_planned", "Jobs planned", lambda digest: len(digest.planned), always=True),
    Figure("jobs_left_out", "Left out", lambda digest: len(digest.left_out)),
    Figure("jobs_late", "Late", lambda digest: len(digest.late)),
    Figure("unserved_kwh", "Unserved kWh", lambda digest: digest.score.unserved_kwh, always=True, drawn=True),
    Figure("weighted_kwh", "Weighted kWh", lambda digest: digest.score.weighted_kwh),
    Figure("customers", "Customers cut off", _customers),
    Figure("customer_minutes", "Customer-minutes", _customer_minutes, drawn=True),
    Figure("cost", "Cost", lambda digest: digest.score.cost, always=True, drawn=True),
    Figure("outages", "Outages", lambda digest: digest.outage_count),
    Figure("operations", "Switch operations", lambda digest: digest.operations),
    Figure("max_loading", "Highest loading", lambda digest: _value(digest.loading), ".1%", "percent", False),
    Figure("min_v_pu", "Lowest voltage, pu", lambda digest: _value(digest.voltage), ".3f", "per unit", False),
)


def shown_figures(comparison: Comparison) -> list[Figure]:
    """Those that say something about these plans."""
    rows = [entry.result.figures for entry in comparison.entries if entry.result.planned]
    weighted = any(entry.result.weighted for entry in comparison.entries)
    figures = [each for each in FIGURES if each.always or any(row[each.name] for row in rows)]
    return [each for each in figures if weighted or each.name != "weighted_kwh"]


def totals(comparison: Comparison) -> dict[str, dict[str, float]]:
    """Sums over the districts, for each scenario that has a plan in all of them."""
    districts, sums = comparison.districts, {}
    for scenario in dict.fromkeys(entry.variant.scenario for entry in comparison.entries):
        rows = [e.result.figures for e in comparison.entries if e.variant.scenario == scenario and e.result.planned]
        if len(rows) == len(districts) > 1:
            known = (each.name for each in FIGURES if each.additive and all(r[each.name] is not None for r in rows))
            sums[scenario] = {name: sum(row[name] or 0 for row in rows) for name in known}
    return sums
