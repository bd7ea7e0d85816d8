"""What can go wrong, in terms a user can act on."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Origin:
    """Where an element was read: the row is the one a spreadsheet shows."""

    file: str = ""
    sheet: str = ""
    row: int | None = None


@dataclass(frozen=True, slots=True)
class Problem:
    """One fault or doubt in the input, with its remedy."""

    message: str
    remedy: str = ""
    origin: Origin | None = None
    column: str = ""

    def __str__(self) -> str:
        origin = self.origin or Origin()
        parts = (
            origin.file,
            origin.sheet and f"sheet {origin.sheet}",
            f"row {origin.row}" if origin.row else "",
            self.column and f"column {self.column}",
        )
        where = ", ".join(filter(None, parts))
        return f"{where}{': ' if where else ''}{self.message} {self.remedy}".rstrip()


class InputError(Exception):
    """The input cannot be used. Holds every problem found, not only the first."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__("\n".join(map(str, self.problems)))


class NoPlanError(Exception):
    """The search ended before any valid plan was found. It does not mean that there is none."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A question that offers the nearest known word, followed by a space; empty if none is near."""
    folded = {candidate.casefold(): candidate for candidate in known}
    nearest = difflib.get_close_matches(word.casefold(), folded, n=1)
    return f"Did you mean {folded[nearest[0]]}? " if nearest else ""
