"""Moved to page.map."""

from planets.report.page.map import scene_data

__all__ = ["scene_data"]
