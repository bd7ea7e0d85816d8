"""Former name."""

from planets.switching.order import Order as Walk

__all__ = ["Walk"]
