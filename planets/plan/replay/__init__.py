"""Carries out a plan's steps on paper, and reports each rule they break.

A second pair of eyes: it works node by node, and shares only the network and its load flow with the sequencer.
"""

from planets.plan.replay.slots import step_violations

__all__ = ["step_violations"]
