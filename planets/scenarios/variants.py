"""From inputs and scenarios to the cases that are to be planned."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from planets.errors import InputError
from planets.files.reading import CellChange, Inputs
from planets.files.sheets.sheet import shown
from planets.plan.case import Case
from planets.report.comparison.model import Result, Variant
from planets.scenarios.districts import District
from planets.scenarios.table import Scenario

Prepared = tuple[Variant, Case | Result]  # a variant that cannot be planned has its result already


def variants_of(inputs: Inputs, scenarios: Sequence[Scenario], district: str = "") -> Iterator[Prepared]:
    """The unchanged week, then each scenario. Only a fault in the unchanged week raises."""
    base = inputs.case()
    yield Variant(district), base
    for scenario in scenarios:
        variant = Variant(district, scenario.name, tuple(map(_described, scenario.changes)))
        try:
            if scenario.problems:
                raise InputError(scenario.problems)
            case = inputs.changed(scenario.changes).case()
        except InputError as error:
            yield variant, Result.failed(map(str, error.problems))
        else:
            yield replace(variant, changes_nothing=case == base, same_flows=_flows(case) == _flows(base)), case


def variants_of_districts(districts: Sequence[District], scenarios: Sequence[Scenario]) -> Iterator[Prepared]:
    for district in districts:
        try:
            yield from variants_of(district.inputs(), scenarios, district.name)
        except InputError as error:
            yield Variant(district.name), Result.failed(map(str, error.problems))


def _flows(case: Case) -> object:
    """All that a load flow depends on, besides the state of the switches."""
    week = case.week
    return case.network, week.calendar, week.horizon, week.forecast, week.generators


def _described(change: CellChange) -> str:
    column = "" if change.column.casefold() == "value" else change.column
    cell = ", ".join(filter(None, [change.table, shown(change.row), column]))
    return f"{cell}: {shown(change.value) or '(empty)'}"
