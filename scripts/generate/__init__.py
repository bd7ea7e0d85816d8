"""Seeded networks and weeks, for the example, the tests and the benchmarks. See `python -m scripts.generate --help`."""

from scripts.generate.cable import cable_network
from scripts.generate.clock_example import clock_example
from scripts.generate.clock_weeks import clock_week_for
from scripts.generate.example import example_case
from scripts.generate.overhead import overhead_network
from scripts.generate.weeks import week_for

__all__ = ["cable_network", "clock_example", "clock_week_for", "example_case", "overhead_network", "week_for"]
