"""Moved to digest.jobs."""

from planets.report.digest.jobs import JobFacts

__all__ = ["JobFacts"]
