"""Ids for elements that have a name, which people use, and a key, which is unique."""

from collections import Counter
from collections.abc import Mapping

from planets.files.cells.ids import read_id

_LONGEST = 80
_KEY_SHOWN = 8


def as_id(name: str) -> str:
    """As it will read back from a table. A semicolon would part it in a list of places."""
    plain = "".join(c if c.isprintable() else " " for c in name[:_LONGEST]).replace(";", ",").strip().lstrip("#")
    return read_id(plain) if plain.strip() else ""


def unique_ids(names: Mapping[str, str]) -> dict[str, str]:
    """By key. Every element of a clash gets its key added, so that no id depends on the order of an export."""
    plain = {key: as_id(name) or as_id(key) for key, name in names.items()}
    count = Counter(plain.values())
    short = {key: f"{id} ({as_id(key[:_KEY_SHOWN])})" if count[id] > 1 else id for key, id in plain.items()}
    count = Counter(short.values())
    return {key: f"{plain[key]} ({as_id(key)})" if count[id] > 1 else id for key, id in short.items()}
