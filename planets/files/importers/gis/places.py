"""The node that each source, transformer, customer, generator and capacitor is on."""

import math
from collections.abc import Mapping

from planets.files.importers.account import Account, guessed, left_out
from planets.files.importers.gis.features import Feature
from planets.files.importers.gis.wiring import Nearby, Routes, Wiring, foot

_REACH_M = 50.0  # from a line to the equipment on it
_SERVICE_M = 2000.0  # and to a customer

_DANGLING = guessed("The node id of these leads nowhere, so each is put on the nearest line")
_BY_DRAWING = guessed("No node is given, so each feature is put on the nearest line, in")
_BY_NEAREST = guessed(
    "No known transformer or node is given for some features, so each is put on the nearest transformer, in",
    "Check who is on which before you notify customers.",
)
_LOST = left_out("being on no known node, and near no line", "Their demand, customers or supply are missing.")


class Places:
    """`nodes` has every feature that was placed, and `transformers` the one that feeds each low-voltage feature."""

    def __init__(self, wiring: Wiring, tables: Mapping[str, list[Feature]], snap_m: float, account: Account) -> None:
        self._wiring, self._account, self._snap_m = wiring, account, snap_m
        self._routes, self._nearby = Routes(wiring), Nearby(wiring.positions)
        self.nodes: dict[Feature, str] = {}
        self.transformers: dict[Feature, Feature] = {}
        for each in tables["nodes"]:
            self._place(each, each.id, _REACH_M)
        for each in (*tables["sources"], *tables["transformers"], *tables["capacitors"]):
            self._place(each, each.get("node"), _REACH_M)
        placed = {each.id: each for each in tables["transformers"] if each in self.nodes}
        drawn = Nearby({id: complex(each.shape[0]) for id, each in placed.items() if len(each.shape)})
        for each in (*tables["customers"], *tables["generators"]):
            self._place_customer(each, placed, drawn)

    def _place_customer(self, feature: Feature, transformers: Mapping[str, Feature], drawn: Nearby) -> None:
        transformer = transformers.get(feature.get("transformer"))
        if not transformer and len(feature.shape) and (feature.get("transformer") or not feature.get("node")):
            point = complex(feature.shape[0])
            transformer = transformers.get(drawn.nearest(point) or "")
            on_line = not feature.get("transformer") and self._on_line(point, self._snap_m)
            if on_line or not transformer or abs(transformer.shape[0] - point) > _SERVICE_M:
                transformer = None
            else:
                self._account.note(_BY_NEAREST, feature.layer.name)
        if transformer:
            self.nodes[feature], self.transformers[feature] = self.nodes[transformer], transformer
        else:
            self._place(feature, feature.get("node"), _SERVICE_M)

    def _place(self, feature: Feature, node: str | None, reach_m: float) -> None:
        if node and self._wiring.at.get(node):
            self.nodes[feature] = node
        elif len(feature.shape) and (found := self._on_line(complex(feature.shape[0]), reach_m)):
            self.nodes[feature] = found
            if node:
                self._account.note(_DANGLING, f"{feature.label} at {found}")
            else:
                self._account.note(_BY_DRAWING, feature.layer.name)
        else:
            self._account.note(_LOST, feature.label)

    def _on_line(self, point: complex, reach_m: float) -> str | None:
        """The nearer end of the nearest line, which is always in the same zone as that line."""
        for metres in (self._snap_m, _REACH_M, math.inf):
            if line := next(self._routes.within(point, min(metres, reach_m)), None):
                there = foot(line.shape, point)[1]
                return line.ends[abs(line.point(1) - there) < abs(line.point(0) - there)]
        return next((node for node in self._nearby.within(point, reach_m) if self._wiring.at[node]), None)
