"""Where a step is done, and how long the drive from one site to another takes."""

from math import asin, cos, hypot, radians, sin, sqrt
from typing import Literal

from planets.network.model import Network
from planets.plan.areas import place_nodes
from planets.plan.model import Step
from planets.week.model import Week

MapUnits = Literal["km", "m", "degrees"]

_AT_THE_JOB = ("test", "earth", "permit", "release", "unearth")
_AT_A_NODE = ("isolate", "reconnect", "connect", "disconnect")
_EARTH_KM = 6371.0
_WIDEST_KM = 500  # no distribution network is wider, so larger figures are metres
_WIDE_KM, _OHM_PER_KM = 100, 0.4
_WIDEST_DEGREES = 3


class Sites:
    """A site is a node, by its position in `Network.nodes`."""

    def __init__(self, network: Network, week: Week) -> None:
        self.network, self.week = network, week
        self.units = week.settings.map_units or guess_map_units(network)

    def of_branch(self, branch: str) -> int:
        return self.network.node_index[self.network.branch(branch).from_node]

    def of_job(self, job: str) -> int:
        return place_nodes(self.network, self.week.job_by_id[job].places[0])[0]

    def of_step(self, step: Step) -> int | None:
        """That of its switch, or else its node, or else its job. None if it names nothing that is known."""
        if step.switch in self.network.branch_index and step.action not in (*_AT_THE_JOB, *_AT_A_NODE):
            return self.of_branch(step.switch)
        if step.node in self.network.node_index and step.action not in _AT_THE_JOB:
            return self.network.node_index[step.node]
        return self.of_job(step.job) if step.job in self.week.job_by_id else None

    def km(self, one: int, other: int) -> float | None:
        """The straight line between two sites. None where either has no position."""
        a, b = self.network.nodes[one], self.network.nodes[other]
        if a.x is None or a.y is None or b.x is None or b.y is None:
            return None
        if self.units != "degrees":
            return hypot(a.x - b.x, a.y - b.y) / (1000 if self.units == "m" else 1)
        east, north = sin(radians(a.x - b.x) / 2), sin(radians(a.y - b.y) / 2)
        haversine = north**2 + cos(radians(a.y)) * cos(radians(b.y)) * east**2
        return 2 * _EARTH_KM * asin(sqrt(min(abs(haversine), 1)))

    def travel_minutes(self, one: int, other: int) -> float:
        """Not rounded."""
        if one == other:
            return 0.0
        km, settings = self.km(one, other), self.week.settings
        return settings.travel_minutes if km is None else 60 * km / settings.travel_kmh


def guess_map_units(network: Network) -> MapUnits | None:
    """None if no node has a position. Degrees are a small patch of longitude (x) and latitude (y), far from zero."""
    points = [(node.x, node.y) for node in network.nodes if node.x is not None and node.y is not None]
    if not points:
        return None
    xs, ys = zip(*points, strict=True)
    width = max(max(xs) - min(xs), max(ys) - min(ys))
    east, north = max(map(abs, xs)), max(map(abs, ys))
    if east <= 180 and north <= 90 and width < _WIDEST_DEGREES and max(east, north) > 5 * width + 1:
        return "degrees"
    is_diagram = width > _WIDE_KM and _is_drawn_far_too_long(network)
    return "m" if width > _WIDEST_KM or max(east, north) > 20_000 or is_diagram else "km"


def _is_drawn_far_too_long(network: Network) -> bool:
    """Whether, by their impedance, its lines' lengths on the map are nearer to metres than to kilometres."""
    drawn = ohms = 0.0
    for line in network.branches:
        a, b = network.node(line.from_node), network.node(line.to_node)
        if a.kv == b.kv and not (line.zero_impedance or a.x is None or a.y is None or b.x is None or b.y is None):
            drawn, ohms = drawn + hypot(a.x - b.x, a.y - b.y), ohms + hypot(line.r_ohm, line.x_ohm)
    return drawn > sqrt(1000) * ohms / _OHM_PER_KM
