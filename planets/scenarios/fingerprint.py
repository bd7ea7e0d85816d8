"""Short texts that differ whenever the data or the program does, and that are the same on every machine."""

import hashlib
from collections.abc import Mapping, Set
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path


def fingerprint(*values: object) -> str:
    return hashlib.sha256(ascii(_canonical(values)).encode()).hexdigest()


@cache
def program_fingerprint() -> str:
    """Of the source itself: two clones may have one version number, and check plans by different rules."""
    root = Path(__file__).parents[1]
    sources = {path.relative_to(root).as_posix(): path.read_text(encoding="utf-8") for path in root.rglob("*.py")}
    return fingerprint(sorted(sources.items()))


def _canonical(value: object) -> object:
    """Neither a pickle nor a repr will do: both list a set in an order that differs from run to run."""
    if value is None or isinstance(value, str | float | int):
        return value
    if is_dataclass(value):
        return [_canonical(getattr(value, each.name)) for each in fields(value) if each.name != "origin"]
    if isinstance(value, Mapping):
        return _canonical(list(value.items()))
    if isinstance(value, Set):
        return sorted(ascii(_canonical(each)) for each in value)
    return list(map(_canonical, value)) if isinstance(value, list | tuple) else value
