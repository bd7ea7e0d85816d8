"""The solver-free check of what a plan books: a function for each rule. `planets.plan.replay` judges its steps."""

from planets.plan.check.slots import POWER_TOLERANCE_KVA, violations

__all__ = ["POWER_TOLERANCE_KVA", "violations"]
