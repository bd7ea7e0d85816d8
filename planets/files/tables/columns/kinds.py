"""Kinds of column that many tables have."""

from typing import Any

from planets.files import units
from planets.files.cells.column import Column
from planets.files.sheets.sheet import key


def spelt(**words: str) -> dict[str, str]:
    return {key(other): word.replace("_", "-") for word, others in words.items() for other in others.split(", ")}


def signed(name: str, note: str, unit: units.Units, also: str = "", most: float = 1e7, **more: Any) -> Column:
    return Column(name, "number", note, low=-most, high=most, units=unit, also=also, **more)


def cost(name: str, note: str, **more: Any) -> Column:
    return Column(name, "number", note, high=1e7, units=units.MONEY, **more)


def identifier(note: str, also: str, name: str = "id", exported: str = "") -> Column:
    return Column(name, "id", note, required=True, also=also, exported=exported, attribute="id")


def minutes(name: str, note: str, also: str = "") -> Column:
    return Column(name, "number", note, high=1440, units=units.MINUTES, also=also, only="clock")


def choice(name: str, note: str, words: dict[str, str], **more: Any) -> Column:
    """`words` has each choice, with its other spellings."""
    choices = {word.replace("_", "-"): word.replace("_", "-") for word in words}
    return Column(name, "choice", note, choices=choices, spellings=spelt(**words), **more)
