"""Figures and counts, the same in every language setting."""

from datetime import datetime

from planets.report.digest import Digest
from planets.report.digest.scale import clock_time, when
from planets.words import counted


def figure(value: float) -> str:
    """'48,503', '424', '12.5': decimals only where they matter."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.2f}".rstrip("0").rstrip(".")


def share(part: float, whole: float) -> str:
    """'12%'; 'under 1%' where that would read as nothing."""
    return f"{part / whole:.0%}" if part >= 0.01 * whole else "under 1%"


def who(digest: Digest, customers: int, load_points: int) -> str:
    """Customers where they are counted, and otherwise load points."""
    return (
        counted(customers, "customer") if digest.counts_customers and customers else counted(load_points, "load point")
    )


def step_name(digest: Digest, number: int) -> str:
    """'sheet 3, step 2': a step of the plan, as the people who do it know it."""
    sheet, step = digest.on_sheet[number]
    return f"sheet {sheet}, step {step}"


def step_number(digest: Digest, number: int) -> str:
    """'3.2': the same, where there is little room."""
    return "{}.{}".format(*digest.on_sheet[number])


def old_step_number(digest: Digest, number: int) -> str:
    """The same for a step of the previous plan."""
    sheet = next((sheet for sheet in digest.documents.earlier if number in sheet.steps), None)
    return f"{sheet.number}.{sheet.steps.index(number) + 1}" if sheet else str(number)


def span(start: datetime, end: datetime | None) -> str:
    if end is None:
        return f"from {when(start)}, with no end in this plan"
    if end == start:
        return f"at {when(start)}"
    return f"{when(start)} to {clock_time(end) if end.date() == start.date() else when(end)}"
