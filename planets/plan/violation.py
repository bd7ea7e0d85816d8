"""A broken rule."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Violation:
    rule: str  # a word or two: "isolation", "resources", "steps"
    message: str
    slot: int | None = None

    def __str__(self) -> str:
        return f"{self.rule}{f', slot {self.slot}' if self.slot else ''}: {self.message}"
