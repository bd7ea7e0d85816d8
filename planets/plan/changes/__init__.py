"""What a replan changes: in the plan, and in the inputs that it was made from."""

from planets.plan.changes.differences import with_inputs
from planets.plan.changes.plans import Changes, JobChange, NewCut, changes

__all__ = ["Changes", "JobChange", "NewCut", "changes", "with_inputs"]
