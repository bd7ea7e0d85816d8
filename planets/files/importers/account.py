"""The account of an import: what was read, and what was lumped, left out or guessed on the way."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from planets.errors import Origin, Problem, Unread
from planets.network.model import Network
from planets.words import listing

Heading = Literal[
    "Read", "Not read", "Lumped", "Left out", "Guessed", "Amended", "Unmatched", "Islands", "Loops", "Ratings"
]

_MOST_NAMED = 12


class Note(NamedTuple):
    """Something to say of many elements. Their names follow the message, so it has no full stop."""

    heading: Heading
    message: str
    remedy: str = ""


def lumped(message: str, remedy: str = "") -> Note:
    return Note("Lumped", message, remedy)


def left_out(why: str, remedy: str = "") -> Note:
    return Note("Left out", f"Not carried over, {why}", remedy)


def not_read(what: str, doubt: str = "") -> Note:
    """For columns, fields or classes that hold data which a plan has no use for. `what` is their plural."""
    return Note("Not read", what, doubt)


def guessed(message: str, remedy: str = "") -> Note:
    """For what was assumed or simplified, too."""
    return Note("Guessed", message, remedy)


OUT_OF_SERVICE = left_out("being out of service")
NO_COUNTERPART = left_out("having no counterpart here")


class Entry(NamedTuple):
    """A note, and the elements that it is about. With none, its message is a whole sentence."""

    note: Note
    names: tuple[str, ...] = ()

    def sentence(self, most: int = _MOST_NAMED) -> str:
        return f"{self.note.message}: {listing(self.names, most)}." if self.names else self.note.message

    def warning(self, origin: Origin) -> Problem:
        heading, message, remedy = self.note
        if heading != "Not read":
            return Problem(self.sentence(50 if heading == "Left out" else _MOST_NAMED), remedy, origin)
        what = f"{message.lower()} {listing(self.names, 30)}"
        return Unread(f"The {what} are not read.", remedy, origin, what=what, doubt=remedy, mappable=False)


@dataclass
class Account:
    """`read` counts the source's elements, by the source's own word for their class or table."""

    read: Counter[str] = field(default_factory=Counter)
    _names: dict[Note, dict[str, None]] = field(default_factory=lambda: defaultdict(dict))

    def note(self, note: Note, *names: str) -> None:
        if names:
            self._names[note].update(dict.fromkeys(names))

    @property
    def entries(self) -> list[Entry]:
        return [Entry(note, tuple(names)) for note, names in self._names.items()]

    def warnings(self, path: Path) -> tuple[Problem, ...]:
        """For the commands that take the source as it is. Lumping is no cause for a warning."""
        shown = (entry for entry in self.entries if entry.note.heading not in ("Read", "Lumped"))
        return tuple(entry.warning(Origin(str(path))) for entry in shown)


class Import(NamedTuple):
    """What every importer returns. The network's topology is not yet validated."""

    network: Network
    account: Account
