"""A transformer's windings as a star, however CIM gives them: by its ends, by a mesh, or by a tank's tests."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from planets.files.importers.cim.model import Resource, phases
from planets.files.importers.phase_split import PAIRS

_TINY = 1e-6


@dataclass(frozen=True)
class Winding:
    """Of a three-phase transformer that is equivalent to this one. Per unit is on its own voltage and 1 MVA."""

    end: Resource
    kv: float  # rated, between phases
    mva: float
    connection: str  # D, Y or YN
    clock: int
    phases: str = ""
    z_pu: complex = 0
    y_pu: complex = 0


def transformer_windings(transformer: Resource) -> list[Winding]:
    windings = []
    for end in transformer.parts("PowerTransformer", "PowerTransformerEnd"):
        winding = _rated(end, end)
        star = end.to("StarImpedance") or end
        core = end.to("CoreAdmittance") or end.part("TransformerEnd", "TransformerCoreAdmittance") or end
        siemens = complex(abs(core.number("g", 0)), -abs(core.number("b", 0)))  # exports differ in the sign
        windings.append(replace(winding, z_pu=star.pair("r", "x") / winding.kv**2, y_pu=siemens * winding.kv**2))
    place = {winding.end: k for k, winding in enumerate(windings)}
    pairs = {
        frozenset((k, place[far])): mesh.pair("r", "x") / winding.kv**2
        for k, winding in enumerate(windings)
        for mesh in winding.end.parts("FromTransformerEnd", "TransformerMeshImpedance")
        if (far := mesh.to("ToTransformerEnd")) in place and far
    }
    return _as_star(windings, pairs)


def tank_windings(tank: Resource) -> list[Winding]:
    """A tank of one phase is scaled to the three-phase transformer that three such tanks would make."""
    ends, sheet = tank.parts("TransformerTank", "TransformerTankEnd"), tank.datasheet("TransformerTankInfo")
    infos = sheet.parts("TransformerTankInfo", "TransformerEndInfo") if sheet else []
    if len(infos) < len(ends):
        raise tank.bad("TransformerTankInfo", "It needs a TransformerEndInfo for each end. Export the asset catalogue.")
    windings = [_rated(end, info) for end, info in zip(ends, infos, strict=False)]
    if len(windings) < 2:
        return windings
    own = [info.number("r", 0) / winding.kv**2 for info, winding in zip(infos, windings, strict=False)]
    pairs = {}
    for k, winding in enumerate(windings):
        for test in infos[k].parts("EnergisedEnd", "ShortCircuitTest"):
            if (far := test.to("GroundedEnds")) in infos[: len(ends)] and far:
                r, z = own[k] + own[infos.index(far)], test.number("leakageImpedance", 0) / winding.kv**2
                pairs[frozenset((k, infos.index(far)))] = complex(r, math.sqrt(max(z**2 - r**2, 0)))
    windings = _as_star([replace(winding, z_pu=r) for winding, r in zip(windings, own, strict=True)], pairs)
    if idle := infos[0].part("EnergisedEnd", "NoLoadTest"):
        mw, mva = idle.number("loss", 0) / 1e3, idle.number("excitingCurrent", 0) / 100 * windings[0].mva
        windings[0] = replace(windings[0], y_pu=complex(mw, -math.sqrt(max(mva**2 - mw**2, 0))))
    if len(windings[0].phases) in (0, 3):
        return windings
    return [_one_of_three(winding) for winding in windings]


def _rated(end: Resource, rating: Resource) -> Winding:
    kind, letters = rating.word("connectionKind"), phases(end.word("orderedPhases", "phases"))
    earthed = kind in ("Yn", "Zn", "I", "A", "") or end.flag("grounded")
    return Winding(
        end,
        rating.number("ratedU", least=_TINY) * end.model.kv,
        rating.number("ratedS", 0, least=0) * end.model.kw / 1e3,
        "D" if kind == "D" or len(letters) == 2 else "YN" if earthed else "Y",
        int(rating.number("phaseAngleClock", 0)) % 12,
        next((pair for pair in PAIRS if set(pair) == set(letters)), letters),
    )


def _one_of_three(winding: Winding) -> Winding:
    kv = winding.kv if winding.connection == "D" else winding.kv * math.sqrt(3)
    return replace(winding, kv=kv, mva=3 * winding.mva, z_pu=winding.z_pu / 3, y_pu=3 * winding.y_pu)


def _as_star(windings: list[Winding], pairs: Mapping[frozenset[int], complex]) -> list[Winding]:
    """From the impedances between pairs of windings, where there are any. Without them all, the first has none."""
    if not pairs:
        return windings
    first = [pairs.get(frozenset((0, k)), 0) for k in range(len(windings))]
    between = pairs.get(frozenset((1, 2)))
    shared = (first[1] + first[2] - between) / 2 if between else 0
    return [replace(winding, z_pu=first[k] - shared if k else shared) for k, winding in enumerate(windings)]
