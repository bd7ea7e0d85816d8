"""Lines, switches, regulators and transformers between two medium voltages, as branches."""

import math
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace

from planets.files.importers.account import guessed
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.gis.features import Feature
from planets.files.importers.gis.feeding import Supply
from planets.files.importers.gis.wiring import Link, length
from planets.files.importers.phase_split import in_order
from planets.network.equipment import PHASES, Regulator
from planets.network.model import Branch

_UK_PERCENT, _R_TO_Z = 6.0, 0.15
_REGULATOR_PU = 1.0

_NO_IMPEDANCE = guessed(
    "No impedance is known, so it is taken as zero, for", "Map length and conductor, or r_ohm_km and x_ohm_km."
)
_NO_CONDUCTOR = guessed("These conductors are named by lines, but are not in the conductors table")
_MEASURED = guessed("Where no length is given, it is measured on the drawing, in")
_UNKNOWN_KIND = guessed(
    "Nothing says whether they can break load, so these are taken to be disconnectors",
    "Amend the switch column of those that can.",
)
_NO_STATE = guessed("No normal state is given, so these switches are taken as closed", "Amend normal.")
_LOCKED = guessed("These are out of service, so they are open and locked")
_DOUBTFUL = guessed("These open switches are locked, as their ends are a guess", "Check them, and amend locked.")
_PARTS = guessed("These lines are cut where something joins them. A job on one must name each part that it needs")
_RENAMED = guessed("These ids are used more than once, so a number is added")
_NO_SETTING = guessed(
    f"No setting is given, so {_REGULATOR_PU:g} pu is held, with 16 taps of 0.625% each way, by", "Map v_pu."
)
_USUAL_UK = guessed(f"A short-circuit voltage of {_UK_PERCENT:g}% is assumed for")


class Branches:
    def __init__(
        self, builder: NetworkBuilder, tables: Mapping[str, list[Feature]], supplies: Mapping[str, Supply]
    ) -> None:
        self._builder, self._supplies = builder, supplies
        self._conductors = {each.id: each for each in tables["conductors"]}
        self._settings = {each.get("regulator"): each.get("v_pu") for each in tables["controls"] if each.get("v_pu")}

    def add_all(self, links: list[Link], doubtful: Collection[Link]) -> None:
        """Switches come first: where two ids clash, the one on a switching sheet stays as it is."""
        parts, seen = Counter(link.feature for link in links), Counter[Feature]()
        for link in sorted(links, key=lambda link: (not link.is_switch, link.offset)):
            seen[link.feature] += 1
            id = link.feature.id
            if parts[link.feature] > 1:
                self._builder.note(_PARTS, id)
                id = f"{id} part {seen[link.feature]}"
            self._add(link, id, link in doubtful)

    def _add(self, link: Link, id: str, doubtful: bool) -> None:
        feature, (start, end) = link.feature, link.ends
        if link.table == "regulators" and self._supplies[start].through is link:
            start, end = end, start
        name = feature.get("name", "")
        branch = Branch(id, start, end, max_a=feature.get("max_a"), name=name, origin=feature.origin)
        branch = replace(branch, phases=in_order(feature.get("phases", "")))
        if link.table == "lines":
            branch = self._line(branch, link)
        elif link.table == "transformers":
            branch = self._transformer(branch, feature)
        if link.is_switch:
            branch = self._switch(branch, feature, doubtful)
        if (added := self._builder.add_branch(branch)) != id:
            self._builder.note(_RENAMED, added)
        if link.table == "regulators":
            self._add_regulator(added, feature, branch.phases)

    def _line(self, branch: Branch, link: Link) -> Branch:
        line = link.feature
        conductor = self._conductors.get(line.get("conductor"), line)
        if line.get("conductor") and conductor is line:
            self._builder.note(_NO_CONDUCTOR, line.get("conductor"))
        r, x, b = (line.get(name, conductor.get(name, 0)) for name in ("r_ohm_km", "x_ohm_km", "b_us_km"))
        if line.get("length") is None and link.is_drawn and (r or x):
            self._builder.note(_MEASURED, line.layer.name)
        km = line.get("length", length(line.shape)) / 1e3
        ohm = complex(line.get("r_ohm", r * km), line.get("x_ohm", x * km)) * link.share
        stated = line.get("r_ohm") is not None or ((r or x) and (km or line.get("length") == 0))
        if not stated and not link.is_switch:
            self._builder.note(_NO_IMPEDANCE, line.id)
        max_a = branch.max_a or conductor.get("max_a")
        return replace(branch, r_ohm=ohm.real, x_ohm=ohm.imag, b_us=b * km * link.share, max_a=max_a)

    def _switch(self, branch: Branch, feature: Feature, doubtful: bool) -> Branch:
        if not feature.in_service:
            self._builder.note(_LOCKED, branch.id)
        else:
            self._builder.note(_UNKNOWN_KIND, *[branch.id] * (not feature.get("switch")))
            self._builder.note(_NO_STATE, *[branch.id] * (feature.get("normal") is None))
            self._builder.note(_DOUBTFUL, *[branch.id] * doubtful)
        return replace(
            branch,
            switch=feature.get("switch") or "disconnector",
            normally_open=feature.get("normal", False) or not feature.in_service,
            locked=feature.get("locked", False) or doubtful or not feature.in_service,
            remote=feature.get("remote", False),
            fault_rating_ka=feature.get("fault_rating_ka"),
        )

    def _transformer(self, branch: Branch, feature: Feature) -> Branch:
        kv, kva = self._builder.nodes[branch.to_node].kv, feature.get("kva")
        if not kva:
            self._builder.note(_NO_IMPEDANCE, branch.id)
            return branch
        if not feature.get("uk_percent"):
            self._builder.note(_USUAL_UK, branch.id)
        kva *= 3 / len(branch.phases or PHASES)
        ohm = feature.get("uk_percent", _UK_PERCENT) * 10 * kv**2 / kva
        x_ohm = ohm * math.sqrt(1 - _R_TO_Z**2)
        return replace(branch, r_ohm=ohm * _R_TO_Z, x_ohm=x_ohm, max_a=kva / (math.sqrt(3) * kv))

    def _add_regulator(self, id: str, feature: Feature, phases: str) -> None:
        """Fed backwards it goes to neutral, as nothing says that it can regulate that way."""
        v_pu = feature.get("v_pu") or self._settings.get(feature.id)
        if not v_pu:
            self._builder.note(_NO_SETTING, id)
        self._builder.add_regulator(Regulator(id, id, phases, v_pu=v_pu or _REGULATOR_PU, reverse="neutral"))
