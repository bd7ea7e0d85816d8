"""Small pieces of English for messages."""

from collections.abc import Iterable


def listing(words: Iterable[str], most: int = 8) -> str:
    """'A', 'A and B', 'A, B and C'; a long list ends in 'and 12 more'."""
    items = list(words)
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(number: int, noun: str, plural: str = "") -> str:
    """'1 job', '1,200 jobs'."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
