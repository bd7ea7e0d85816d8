"""Former name."""

from planets.switching.groups import feeder_groups as districts

__all__ = ["districts"]
