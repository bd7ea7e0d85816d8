"""Moved to page.board."""

from planets.report.page.board import work_data

__all__ = ["work_data"]
