"""Urban cable networks: long chains of ring main units, with a switch at both ends of every cable."""

import math
from collections import defaultdict

import numpy as np

from planets.network.model import Branch, Network, Node
from scripts.generate.demand import PROFILES, district_nodes, peak_amps, rating, with_generation
from scripts.generate.district import District, Style, lay_out

_STYLE = Style(span_km=0.6, directness=0.0, tee_km=0.9)
_OHM_KM, _MICROSIEMENS_KM = 0.253 + 0.12j, 95.0
_KV, _MOST_DROP_PU = 10.0, 0.075
_FEEDER_LINES, _SUBSTATION_FEEDERS, _STATION_KW = 28, 5, 150


def cable_network(
    lines: int = 550, ties: int = 45, seed: int = 0, *, loading: float = 0.45, generation: float = 0.15
) -> Network:
    """A 10 kV network of `lines` cables, `ties` of them open at one end.

    Its feeders are so long that, at the default `loading`, voltage limits a transfer before any rating does.
    """
    rng = np.random.default_rng(seed)
    substations = max(round(lines / _FEEDER_LINES / _SUBSTATION_FEEDERS), 2)
    feeders = max(round(lines / _FEEDER_LINES / substations), 1)
    district = lay_out(rng, lines - ties + substations, [feeders] * substations, ties, _STYLE)
    stations = with_generation(rng, district_nodes(rng, district, _KV, _STATION_KW), generation)
    amps = peak_amps(district, stations)
    ohm_km = _conductors(district, amps)

    nodes, branches = list(stations), []
    routes = [(district.parent[point], point) for point in district.points] + district.ties
    for number, (a, b) in enumerate(routes, 1):
        km, max_a = district.km(a, b), rating(max(amps[district.feeder[b]] / loading, 150))
        near, far = (
            _cable_end(f"C{number}a", stations[a], stations[b]),
            _cable_end(f"C{number}b", stations[b], stations[a]),
        )
        each_km = ohm_km[district.feeder[b]]
        r_ohm, x_ohm, b_us = (round(km * each, 4) for each in (each_km.real, each_km.imag, _MICROSIEMENS_KM))
        nodes += [near, far]
        branches += [
            _switch(f"S{number}a", stations[a], near, is_tie=False),
            Branch(f"C{number}", near.id, far.id, r_ohm, x_ohm, max_a, b_us=b_us),
            _switch(f"S{number}b", stations[b], far, is_tie=number > len(district.points)),
        ]
    return Network(tuple(nodes), tuple(branches), PROFILES, name=f"cable-{lines}")


def _conductors(district: District, amps: list[float]) -> dict[int, complex]:
    """Each feeder's impedance per km: a thicker cable where the usual one would drop too much in the normal state."""
    drop, worst = [0.0] * len(amps), defaultdict(float)
    for point in district.points:
        above, feeder = district.parent[point], district.feeder[point]
        drop[point] = drop[above] + math.sqrt(3) * amps[point] * abs(_OHM_KM) * district.km(above, point) / (1e3 * _KV)
        worst[feeder] = max(worst[feeder], drop[point])
    return {feeder: _OHM_KM * _MOST_DROP_PU / max(pu, _MOST_DROP_PU) for feeder, pu in worst.items()}


def _cable_end(id: str, station: Node, toward: Node) -> Node:
    return Node(
        id, station.kv, x=round(0.85 * station.x + 0.15 * toward.x, 3), y=round(0.85 * station.y + 0.15 * toward.y, 3)
    )


def _switch(id: str, station: Node, end: Node, is_tie: bool) -> Branch:
    device = "breaker" if station.source else "load-break"
    return Branch(id, station.id, end.id, switch=device, normally_open=is_tie, remote=station.source or is_tie)
