"""What follows from the steps of a plan on the clock. Nothing is judged here.

`stages` has the states in time, who is off and the sittings; `attribution` has the jobs and faults behind each
interruption, by the `feeders` that they lie on.
"""

from planets.plan.timeline.stages import (
    BACK_ON_MINUTES,
    TOLERANCE_MINUTES,
    Interruption,
    Stage,
    Stretch,
    Timeline,
    common,
    joined,
    stuck_since,
    with_sittings,
    work_minutes,
)

__all__ = [
    "BACK_ON_MINUTES", "TOLERANCE_MINUTES", "Interruption", "Stage", "Stretch", "Timeline",
    "common", "joined", "stuck_since", "with_sittings", "work_minutes",
]  # fmt: skip
