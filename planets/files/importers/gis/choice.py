"""Which map an export is read with."""

from collections.abc import Sequence
from pathlib import Path

from planets.errors import InputError, Problem
from planets.files.disk import refusal
from planets.files.importers.account import Account, Note, guessed
from planets.files.importers.gis.layer_map import BDGD, Reading, read_map, resolve
from planets.files.importers.gis.layers import Layer
from planets.words import listing

_NEEDED_IN_BDGD = {"lines", "switches", "sources"}

_MAP = Note("Read", "Through the map")
_IN_THE_MAP = guessed("In the map")
_NOT_IN_EXPORT = Note("Read", "BDGD has these too, but this export does not")


def choose_map(path: Path, given: str, layers: Sequence[Layer], account: Account) -> list[Reading]:
    own = Path(given) if given and given.lower() != "bdgd" else None if given else _beside(path)
    if own:
        warnings, problems = list[Problem](), list[Problem]()
        readings = list(resolve(read_map(own, warnings), layers, problems))
        if problems:
            raise InputError(problems)
        account.note(_MAP, str(own))
        account.note(_IN_THE_MAP, *(str(warning).removesuffix(".") for warning in warnings))
        return readings
    whole = read_map(BDGD, [])
    readings = list(resolve(whole, layers, []))
    if lacking := [each.names[0] for each in _absent(whole, readings) if each.table in _NEEDED_IN_BDGD]:
        found = f"Its layers are {listing((layer.name for layer in layers), 20)}."
        message = f"This is not BDGD: it lacks {listing(lacking)}." if given or readings else "It needs a map."
        remedy = "Write one with: planets convert SOURCE map.xlsx --draft-map. Check it, and give it with --map."
        raise refusal(path, f"{message} {found}", remedy)
    account.note(_MAP, "bdgd")
    account.note(_NOT_IN_EXPORT, *(f"{each.names[0]} ({each.table})" for each in _absent(whole, readings)))
    return readings


def _absent(whole: Sequence[Reading], resolved: Sequence[Reading]) -> list[Reading]:
    found = {each.origin for each in resolved}
    return [each for each in whole if each.origin not in found]


def _beside(path: Path) -> Path | None:
    """`grid.map.xlsx` beside `grid.gpkg`, or `map.xlsx` in a folder. So commands without --map read it too."""
    names = [path.resolve().with_suffix(f".map{ending}") for ending in (".xlsx", ".csv") if path.resolve().name]
    names += [path / f"map{ending}" for ending in (".xlsx", ".csv")]
    return next((name for name in names if name.is_file()), None)
