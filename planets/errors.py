"""What can go wrong, in terms a user can act on."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PurePath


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


@dataclass(frozen=True, slots=True)
class Unread(Problem):
    """A warning that a column, a sheet or some rows hold data, and were not read."""

    what: str = ""  # "column Cost centre", "sheet Old", "rows 4 to 9"
    doubt: str = ""  # the nearest known name, and what may be wrong because of it
    mappable: bool = True  # a headers table can say what it means

    @classmethod
    def of(cls, what: str, doubt: str, origin: Origin, column: str = "", mappable: bool = True) -> "Unread":
        message = f"The {what} {'are' if what.startswith('rows') else 'is'} not read."
        return cls(message, doubt, origin, column, what, doubt, mappable)


def with_one_note(warnings: Iterable[Problem]) -> list[Problem]:
    """The warnings to show: all that was not read comes first, as one note."""
    every = list(dict.fromkeys(warnings))
    unread = [each for each in every if isinstance(each, Unread)]
    tables: dict[str, list[Unread]] = {}
    for each in sorted(unread, key=lambda each: not each.doubt):
        origin = each.origin or Origin()
        tables.setdefault(", ".join(filter(None, [PurePath(origin.file).name, origin.sheet])), []).append(each)
    parts = " ".join(f"In {where}: {_unread_parts(items)}." for where, items in tables.items())
    remedy = "A headers table can say what each means, or mark it as a remark." * any(each.mappable for each in unread)
    note = [Problem(f"Not read. {parts}", remedy)] if unread else []
    return note + [each for each in every if not isinstance(each, Unread)]


def _unread_parts(items: list[Unread]) -> str:
    parts = [f"{each.what} ({each.doubt.rstrip('.')})" for each in items if each.doubt]
    plain: dict[str, list[str]] = {}
    for noun, _, name in (each.what.partition(" ") for each in items if not each.doubt):
        plain.setdefault(noun, []).append(name)
    for noun, names in plain.items():
        parts.append(f"{noun.removesuffix('s') + 's' if len(names) > 1 else noun} {', '.join(names)}")
    return "; ".join(parts)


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
