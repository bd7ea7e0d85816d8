"""Small pieces of English for messages."""

import re
from collections.abc import Iterable

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def listing(words: Iterable[str], most: int = 8) -> str:
    """'A', 'A and B', 'A, B and C'; a long list ends in 'and 12 more'."""
    items = list(words)
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(number: int, noun: str, plural: str = "") -> str:
    """'1 job', '1,200 jobs'."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def hours_text(minutes: float) -> str:
    """'2 h', '45 min', '2 h 30 min'."""
    hours, rest = divmod(round(minutes, 1), 60)
    return " ".join(filter(None, [f"{hours:g} h" if hours else "", f"{rest:.3g} min" if rest or not hours else ""]))


def printable(text: str) -> str:
    """Text on one line, with the characters that would steer a terminal spelled out."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], re.sub("[\t\r\n]+", " ", text))
