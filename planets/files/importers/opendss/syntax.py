"""OpenDSS's language: a line is values, each with a name or without, in quotes or brackets or bare."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_TOKEN = r"""("[^"]*"?|'[^']*'?|\([^)]*\)?|\[[^\]]*\]?|\{[^}]*\}?|(?:(?!//)[^\s,=!])*)"""
_PARAMETER = re.compile(rf"\s*(?:{_TOKEN}\s*=\s*)?{_TOKEN}\s*,?")
_BARE = re.compile(r"[\w.+-]+")
_CLOSING = {'"': '"', "'": "'", "[": "]", "(": ")", "{": "}"}


class Parameter(NamedTuple):
    name: str  # in lower case; empty where the position tells
    value: str


def lines(text: str) -> Iterator[tuple[int, list[Parameter]]]:
    """Each line that is not a comment, with its number."""
    in_comment = False
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        if in_comment or line.lstrip().startswith("/*"):
            in_comment = "*/" not in line
        elif found := parameters(re.sub(r"^\s*~", "~ ", line)):
            yield number, found


def parameters(line: str) -> list[Parameter]:
    found, at = [], 0
    while (match := _PARAMETER.match(line, at)) and match[0].strip():
        found.append(Parameter(_unquoted(match[1] or "").lower(), _unquoted(match[2])))
        at = match.end()
    return found


def written(words: Iterable[Parameter]) -> str:
    """Quoted so that the engine can part the line in no other way."""
    return " ".join(f"{name}={_quoted(value)}" if name else _quoted(value) for name, value in words)


def in_full(word: str, known: list[str]) -> str | None:
    """Any start of a word stands for the first one that starts so."""
    word = word.lower()
    return word if word in known else next((each for each in known if word and each.startswith(word)), None)


def _unquoted(token: str) -> str:
    return token[1:].removesuffix(_CLOSING[token[0]]) if token[:1] in _CLOSING else token


def _quoted(value: str) -> str:
    value = "".join(c if c.isprintable() else " " for c in value)
    if _BARE.fullmatch(value):
        return value
    opening = next((mark for mark, closing in _CLOSING.items() if closing not in value), '"')
    return opening + value.replace(_CLOSING[opening], "") + _CLOSING[opening]
