"""Figures and counts, the same in every language setting."""

from planets.report.digest import Digest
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
