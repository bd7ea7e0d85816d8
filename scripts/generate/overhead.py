"""Rural overhead networks: branching feeders with a switch every few spans, and fused spurs."""

import numpy as np

from planets.network.model import Branch, Device, Network
from scripts.generate.demand import PROFILES, district_nodes, peak_amps, rating, with_generation
from scripts.generate.district import District, Style, lay_out

_STYLE = Style(span_km=0.5, directness=0.35, tee_km=0.05)
_TRUNK_OHM_KM, _SPUR_OHM_KM = 0.31 + 0.36j, 0.61 + 0.39j
_SPUR_A = 100.0
_FEEDER_NODES, _FEEDER_KW = 30, 4000
_PREFIX = {None: "L", "breaker": "CB", "load-break": "S", "disconnector": "D", "fuse": "F"}


def overhead_network(
    nodes: int = 300, seed: int = 0, *, substations: int | None = None, loading: float = 0.55, generation: float = 0.0
) -> Network:
    """A 20 kV network in which about one branch in three is a switch.

    `loading` is the share of its rating that a feeder carries at peak: above 0.5, one feeder cannot take all of
    another. `generation` is the installed solar power as a share of peak demand.
    """
    rng = np.random.default_rng(seed)
    substations = substations or max(round(nodes / 150), 2)
    feeders = max(round(nodes / substations / _FEEDER_NODES), 1)
    district = lay_out(rng, nodes, [feeders] * substations, round(1.3 * feeders * substations), _STYLE)
    points = with_generation(rng, district_nodes(rng, district, 20.0, _FEEDER_KW / _FEEDER_NODES), generation)
    needed_a = [amps / loading for amps in peak_amps(district, points)]
    trunk_a = [max(0.8 * needed_a[head], _SPUR_A) for head in district.feeder]
    backbone = district.backbone()

    def span(id: str, start: int, end: int, **fields) -> Branch:
        ohm = district.km(start, end) * (_TRUNK_OHM_KM if backbone[end] else _SPUR_OHM_KM)
        return Branch(id, points[start].id, points[end].id, round(ohm.real, 4), round(ohm.imag, 4), **fields)

    branches = []
    for point, device in _devices(rng, district).items():
        max_a = rating(max(needed_a[point], trunk_a[point] if backbone[point] else _SPUR_A))
        remote = device == "breaker" or (device == "load-break" and rng.random() < 0.25)
        id = f"{_PREFIX[device]}{point + 1}"
        branches.append(span(id, district.parent[point], point, max_a=max_a, switch=device, remote=remote))
    for number, (a, b) in enumerate(district.ties, 1):
        max_a, remote = rating(min(trunk_a[a], trunk_a[b])), rng.random() < 0.5
        branches.append(span(f"T{number}", a, b, max_a=max_a, switch="load-break", normally_open=True, remote=remote))
    return Network(tuple(points), tuple(branches), PROFILES, name=f"overhead-{nodes}")


def _devices(rng: np.random.Generator, district: District) -> dict[int, Device | None]:
    """What switches the span into each point, if anything does."""
    backbone, beyond = district.backbone(), district.downstream([1] * len(district.xy))
    devices: dict[int, Device | None] = {}
    for point in district.points:
        above = district.parent[point]
        if above < district.substations:
            devices[point] = "breaker"
        elif backbone[point]:
            devices[point] = "load-break" if rng.random() < (0.1 if devices[above] else 0.55) else None
        elif backbone[above] and rng.random() < 0.3 + 0.15 * beyond[point]:
            devices[point] = "fuse" if beyond[point] <= 2 else "disconnector" if beyond[point] <= 4 else "load-break"
        else:
            devices[point] = "load-break" if beyond[point] > 2 and rng.random() < 0.2 else None
    return devices
