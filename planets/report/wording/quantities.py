"""Dates and figures, the same in every language setting."""

from datetime import datetime

from planets.report.digest import Digest
from planets.week.calendar import WEEKDAYS, Calendar
from planets.words import counted

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def when(moment: datetime) -> str:
    """'Mon 11 Jan 06:00', whatever the machine's language."""
    return f"{WEEKDAYS[moment.weekday()]} {moment.day} {_MONTHS[moment.month - 1]} {moment:%H:%M}"


def span(calendar: Calendar, slots: range) -> str:
    return f"{when(calendar.start(slots[0]))} to {when(calendar.end(slots[-1]))}"


def figure(value: float) -> str:
    """'48,503', '424', '12.5': decimals only where they matter."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.2f}".rstrip("0").rstrip(".")


def who(digest: Digest, customers: int, load_points: int) -> str:
    """Customers where they are counted, and otherwise load points."""
    return (
        counted(customers, "customer") if digest.counts_customers and customers else counted(load_points, "load point")
    )
