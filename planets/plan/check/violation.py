"""A broken rule."""

from dataclasses import dataclass

from planets.plan.model import Step


@dataclass(frozen=True, slots=True)
class Violation:
    rule: str  # a word or two: "isolation", "resources", "steps"
    message: str
    slot: int | None = None
    when: str = ""  # on the clock: "Tue 08:30"
    warning: bool = False  # it is worth saying, but leaves the plan valid

    def __str__(self) -> str:
        when = f"slot {self.slot}" if self.slot else self.when
        return f"{self.rule}{f', {when}' if when else ''}: {self.message}"


def step_fault(position: int, step: Step, fault: str) -> str:
    """'step 3 (open S2): ...', for the step at a position from 0."""
    what = " ".join(filter(None, [step.action, step.switch or step.generator or step.job]))
    return f"step {position + 1} ({what}): {fault}."
