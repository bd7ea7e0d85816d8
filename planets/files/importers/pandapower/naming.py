"""The ids and positions that pandapower's elements get. Job sheets rely on these ids, so they never change."""

import json
import math
from collections import Counter
from collections.abc import Iterable

from planets.files.cells.values import is_nothing
from planets.files.importers.pandapower.tables import Record
from planets.network.model import Node

_LONGEST_NAME = 80  # two of them make the id of a line's end
_END_SHARE = 0.15  # how far along its line a switch is drawn


def element_ids(records: Iterable[Record]) -> dict[tuple[str, str], str]:
    """An element's name is its id, unless it has none or shares it: then its table and index say which it is."""
    names = {(each.table, each.index): " ".join(each.text("name")[:_LONGEST_NAME].split()) for each in records}
    names = {at: "" if is_nothing(name) else name for at, name in names.items()}
    plain = {at: name or f"{at[0].capitalize()} {at[1][:20]}" for at, name in names.items()}
    count = Counter(plain.values())
    return {at: f"{id} ({at[0]} {at[1][:20]})" if names[at] and count[id] > 1 else id for at, id in plain.items()}


def position(record: Record) -> tuple[float, float] | tuple[None, None]:
    """From x and y, or from a GeoJSON point, which Excel files quote twice. The map can do without one."""
    try:
        point = record.values.get("geo") or {"coordinates": [record.values["x"], record.values["y"]]}
        while isinstance(point, str):
            point = json.loads(point)
        x, y = map(float, point["coordinates"][:2])
    except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
        return None, None
    return (x, y) if math.isfinite(x + y) else (None, None)


def node_toward(id: str, near: Node, far: Node, record: Record) -> Node:
    x, y = near.x, near.y
    if x is not None and y is not None and far.x is not None and far.y is not None:
        x, y = x + _END_SHARE * (far.x - x), y + _END_SHARE * (far.y - y)
    return Node(id, near.kv, x=x, y=y, origin=record.origin)
