"""Former names."""

from planets.switching.strategies import best_order
from planets.switching.strategies import hold_point as pause

__all__ = ["best_order", "pause"]
