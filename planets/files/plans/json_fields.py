"""Taking typed values out of JSON that may have been edited by hand."""

import json
import unicodedata
from collections.abc import Callable
from datetime import date, datetime
from pathlib import Path
from typing import Any, TypeVar

from planets.errors import Origin, Problem
from planets.files.disk import decode, read_bytes, refusal

T = TypeVar("T")
_LARGEST = 1e30


def text(value: object) -> str:
    """text in quotes"""
    if type(value) not in (str, int):
        raise TypeError
    return unicodedata.normalize("NFC", str(value).encode(errors="replace").decode())


def number(value: object) -> float:
    """a number"""
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < _LARGEST:
        raise TypeError
    return value


def whole(value: object) -> int:
    """a whole number"""
    if (found := number(value)) % 1 or abs(found) > 10**9:
        raise TypeError
    return int(found)


def flag(value: object) -> bool:
    """true or false"""
    if not isinstance(value, bool):
        raise TypeError
    return value


def texts(value: object) -> tuple[str, ...]:
    """a list of texts in quotes"""
    if not isinstance(value, list):
        raise TypeError
    return tuple(map(text, value))


def named_texts(value: object) -> dict[str, str]:
    """an object in { } whose values are texts in quotes"""
    return {text(name): text(entry) for name, entry in _object(value).items()}


def moment(value: object) -> datetime:
    """a date and time such as 2027-01-11T06:00, in quotes"""
    return datetime.fromisoformat(text(value)).replace(tzinfo=None)


def offset_moment(value: object) -> datetime:
    """a date and time such as 2027-01-11T06:00, in quotes"""
    found = datetime.fromisoformat(text(value))
    if not 1900 < found.year < 3000:
        raise ValueError
    return found


def day(value: object) -> date:
    """a date such as 2027-01-11, in quotes"""
    return offset_moment(value).date()


class Fields:
    """One JSON object. What is wrong with it goes to `problems`; each reader's docstring says what it expects."""

    def __init__(self, values: dict[str, Any], where: str, origin: Origin, problems: list[Problem]) -> None:
        self.values, self._where, self._origin, self.problems = values, where, origin, problems

    def __contains__(self, key: str) -> bool:
        return self.values.get(key) is not None

    def complain(self, message: str, remedy: str) -> None:
        self.problems.append(Problem(f"{self._where}{message}", remedy, self._origin))

    def get(self, key: str, reader: Callable[[object], T]) -> T | None:
        try:
            return reader(self.values[key]) if key in self else None
        except (TypeError, ValueError):
            self.complain(f'"{key}" is {json.dumps(self.values[key])[:40]}.', f"Write {reader.__doc__}.")
            return None

    def need(self, key: str, reader: Callable[[object], T]) -> T | None:
        if key not in self:
            self.complain(f'"{key}" is missing.', f"Add it, as {reader.__doc__}.")
        return self.get(key, reader)

    def part(self, key: str) -> "Fields | None":
        values = self.get(key, _object)
        return None if values is None else self._within(values, f'In "{key}", ')

    def parts(self, key: str, required: bool = False) -> list["Fields"]:
        entries = (self.need if required else self.get)(key, _objects) or []
        return [self._within(values, f'In entry {k} of "{key}", ') for k, values in enumerate(entries, 1)]

    def _within(self, values: dict[str, Any], where: str) -> "Fields":
        return Fields(values, where, self._origin, self.problems)


def read_object(path: Path, remedy: str) -> Fields:
    found = decode(read_bytes(path))
    try:
        values = _object(json.loads(found.text, object_pairs_hook=_without_repeats) if found else None)
    except json.JSONDecodeError as error:
        message = f"This is not valid JSON at line {error.lineno}, character {error.colno}: {error.msg}."
        raise refusal(path, message, f"Correct it there. {remedy}") from error
    except KeyError as error:
        raise refusal(path, f'The key "{error.args[0]}" is given twice.', "Remove one of them.") from error
    except (TypeError, ValueError, RecursionError) as error:
        raise refusal(path, "This is the wrong kind of file.", remedy) from error
    return Fields(values, "", Origin(str(path)), [])


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values = {}
    for key, value in pairs:
        if key in values:
            raise KeyError(key)
        values[key] = value
    return values


def _object(value: object) -> dict[str, Any]:
    """an object in { }"""
    if not isinstance(value, dict):
        raise TypeError
    return value


def _objects(value: object) -> list[dict[str, Any]]:
    """a list of objects, [{ }, { }]"""
    if not isinstance(value, list):
        raise TypeError
    return [_object(entry) for entry in value]
