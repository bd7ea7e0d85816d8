"""Moved to page.figures."""

from planets.report.page.figures import Json

__all__ = ["Json"]
