"""Seeded networks and weeks, for the example, the tests and the benchmarks. See `python -m scripts.generate --help`."""

from scripts.generate.cable import cable_network
from scripts.generate.example import example_case
from scripts.generate.overhead import overhead_network
from scripts.generate.weeks import week_for

__all__ = ["cable_network", "example_case", "overhead_network", "week_for"]
