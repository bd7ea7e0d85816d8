"""Printing, for `planets flow` and `planets reconfigure`."""

import json
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from planets.errors import with_one_note
from planets.losses.study import Slot
from planets.network.model import Network
from planets.network.validation import network_warnings
from planets.words import printable

_MOST_LINES = 10


def print_lines(lines: Iterable[str]) -> None:
    for line in lines:
        print(printable(line))


def print_json(facts: dict[str, Any]) -> None:
    print(json.dumps(_finite(facts), indent=2, allow_nan=False))


def print_warnings(network: Network) -> None:
    """To standard error, which leaves standard output to the JSON."""
    for warning in with_one_note([*network.warnings, *network_warnings(network)]):
        print(printable(f"Warning: {warning}"), file=sys.stderr)


def fact(label: str, text: str) -> str:
    return f"  {label:<16} {text}"


def aligned(rows: Iterable[tuple[str, str]]) -> list[str]:
    rows = list(rows)
    width = max((len(label) for label, _ in rows), default=0)
    return [f"{label:<{width}}  {text}" for label, text in rows]


def section(heading: str, lines: Iterable[str]) -> Iterator[str]:
    if indented := [f"  {line}" for line in lines]:
        yield from ("", heading, *indented)


def first_few(lines: Sequence[str]) -> list[str]:
    if len(lines) <= _MOST_LINES + 1:
        return list(lines)
    return [*lines[:_MOST_LINES], f"... and {len(lines) - _MOST_LINES:,} more; --json gives them all."]


def demand_words(slot: Slot) -> str:
    return "demand as written" if slot is None else "demand of all slots" if slot == "all" else f"demand of slot {slot}"


def _finite(value: Any) -> Any:
    """JSON has no NaN: what has no value is null."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
