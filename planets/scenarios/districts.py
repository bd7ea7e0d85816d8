"""Finding each district's network and week in a folder."""

from dataclasses import dataclass
from pathlib import Path

from planets.errors import InputError, Origin, Problem, Unread
from planets.files.reading import Inputs
from planets.words import listing

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_LAYOUT = "Give each district a folder with network.xlsx and week.xlsx, or one workbook that holds both."


@dataclass(frozen=True)
class District:
    """A folder with a `network` and a `week`, or a workbook or a folder of CSV files that holds both."""

    name: str
    path: Path

    def inputs(self) -> Inputs:
        parts = {part: self._named(part) for part in ("network", "week")}
        if not any(parts.values()):
            return Inputs.load(self.path, self.path)
        for part, found in parts.items():
            if len(found) != 1:
                names = listing(path.name for path in found)
                message = f"There is more than one {part}: {names}." if found else f"There is no {part}."
                raise InputError([Problem(message, f"Have one file or folder named {part}.", Origin(str(self.path)))])
        return Inputs.load(parts["network"][0], parts["week"][0])

    def _named(self, part: str) -> list[Path]:
        return [path for path in _entries(self.path) if path.stem.casefold() == part] if self.path.is_dir() else []


def find_districts(folder: Path, others: list[Path]) -> tuple[list[District], list[Problem]]:
    """The districts by name, and what was not read. `others` are paths that the command uses for something else."""
    origin, taken = Origin(str(folder)), [path.resolve() for path in others]
    usage = "Give NETWORK WEEK SCENARIOS, or a folder of districts."
    if not folder.is_dir():
        raise InputError([Problem("This is not a folder of districts.", usage, origin)])
    paths = [path for path in _entries(folder) if not any(each.is_relative_to(path.resolve()) for each in taken)]
    paths = [path for path in paths if path.stem.casefold() != "headers"]  # the reader finds that by itself
    found = [path for path in paths if path.is_dir() or path.suffix.lower() in _WORKBOOKS]
    if not found or {"network", "week"} <= {path.stem.casefold() for path in paths}:
        raise InputError([Problem("This is not a folder of districts.", f"{_LAYOUT} {usage}", origin)])
    stems = [path.name if path.is_dir() else path.stem for path in found]
    names = [stem if stems.count(stem) == 1 else path.name for stem, path in zip(stems, found, strict=True)]
    unread = [Unread.of(f"file {path.name}", "", origin, mappable=False) for path in paths if path not in found]
    return list(map(District, names, found)), [*unread]


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~")))
    except OSError as error:
        problem = Problem(
            f"The folder cannot be read: {error.strerror}.", "Check its permissions.", Origin(str(folder))
        )
        raise InputError([problem]) from error
