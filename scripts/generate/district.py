"""The lie of the land: where substations and load points stand, and which way the feeders and ties run."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.spatial import Delaunay, KDTree

_VILLAGE_POINTS = 6


@dataclass(frozen=True, kw_only=True)
class Style:
    span_km: float  # the usual distance between neighbouring points
    directness: float  # 0 builds the least line; 1 gives each point its shortest way to the substation
    tee_km: float  # the detour that is accepted to avoid a tee


@dataclass(frozen=True)
class District:
    """Points are numbered with the substations first, and each other point after the one that feeds it."""

    xy: np.ndarray
    substations: int
    parent: list[int]  # -1 for a substation
    feeder: list[int]  # the first point of its feeder
    ties: list[tuple[int, int]]

    @property
    def points(self) -> range:
        """All but the substations."""
        return range(self.substations, len(self.xy))

    def km(self, a: int, b: int) -> float:
        return max(math.dist(self.xy[a], self.xy[b]), 0.03)

    def downstream(self, values: list[float]) -> list[float]:
        """For each point, its own value and those of all that it feeds."""
        total = list(values)
        for point in reversed(self.points):
            total[self.parent[point]] += total[point]
        return total

    def backbone(self) -> list[bool]:
        """Whether each point lies between a substation and a tie."""
        ends = Counter(end for tie in self.ties for end in tie)
        return [ties > 0 for ties in self.downstream([ends[point] for point in range(len(self.xy))])]


def lay_out(rng: np.random.Generator, points: int, feeders: list[int], ties: int, style: Style) -> District:
    """A district of `points` points. `feeders` has, for each substation, how many feeders leave it."""
    substations = len(feeders)
    if points < substations + 2 * sum(feeders):
        raise ValueError(f"{points} nodes are too few for {substations} substations with {sum(feeders)} feeders.")
    sites, others = _scatter(rng, substations, points - substations, style.span_km)
    nearest = KDTree(sites).query(others)[1]
    xy, parent, feeder = list(sites), [-1] * substations, list(range(substations))
    for site, count in enumerate(feeders):
        own = others[nearest == site]
        bearing = (np.arctan2(*(own - sites[site]).T) + rng.uniform(0, math.tau)) % math.tau
        for sector in np.array_split(own[np.argsort(bearing)], count):
            first = len(xy)
            for position, above in _grow(sites[site], sector, style):
                xy.append(position)
                parent.append(site if above is None else first + above)
                feeder.append(first)
    district = District(np.round(xy, 3), substations, parent, feeder, [])
    district.ties.extend(_choose_ties(district, ties, style))
    return district


def _scatter(rng: np.random.Generator, substations: int, count: int, span_km: float) -> tuple[np.ndarray, np.ndarray]:
    """Substations on a rough honeycomb; around each, villages and lone farms."""
    radius = 0.8 * span_km * math.sqrt(count / substations)
    row, column = np.divmod(np.arange(substations), math.ceil(math.sqrt(substations)))
    sites = 1.7 * radius * np.column_stack([column + row % 2 / 2, 0.87 * row])
    sites += rng.normal(0, 0.08 * radius, sites.shape)

    def around(size: int) -> np.ndarray:
        spots = radius * np.sqrt(rng.uniform(0.02, 1, size)) * np.exp(1j * rng.uniform(0, math.tau, size))
        return sites[np.arange(size) % substations] + np.column_stack([spots.real, spots.imag])

    points = around(count)
    villages = around(substations * max(count // substations // _VILLAGE_POINTS // 3, 1))
    in_village = np.arange(count // 3)
    points[in_village] = villages[in_village % len(villages)] + rng.normal(0, span_km, (len(in_village), 2))
    for _ in range(8):  # push apart what would overlap on the map
        gap, other = (found[:, 1] for found in KDTree(np.vstack([points, sites])).query(points, k=2))
        away = points - np.vstack([points, sites])[other]
        points += away * (np.maximum(0.6 * span_km / gap - 1, 0) / 2)[:, None]
    corner = np.vstack([points, sites]).min(axis=0)
    return sites - corner, points - corner


def _grow(site: np.ndarray, points: np.ndarray, style: Style) -> list[tuple[np.ndarray, int | None]]:
    """One feeder, by Prim's rule with a pull toward short paths: each point, with the position of its parent."""
    if not len(points):
        return []
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    order = [int(np.linalg.norm(points - site, axis=1).argmin())]
    tree: list[tuple[np.ndarray, int | None]] = [(points[order[0]], None)]
    path_km, children = np.zeros((2, len(points)))
    while len(order) < len(points):
        cost = apart[order] + (style.directness * path_km + style.tee_km * children)[: len(order), None]
        cost[:, order] = np.inf
        above, point = divmod(int(cost.argmin()), len(points))
        path_km[len(order)] = path_km[above] + apart[order[above], point]
        children[above] += 1
        order.append(point)
        tree.append((points[point], above))
    return tree


def _choose_ties(district: District, wanted: int, style: Style) -> list[tuple[int, int]]:
    """Short links that cross no line, best between the far ends of two feeders that have no tie yet."""
    feeder, parent = district.feeder, district.parent
    beyond = district.downstream([1] * len(parent))
    triangles = Delaunay(district.xy, qhull_options="QJ").simplices.tolist()
    sides = {pair for corners in triangles for pair in combinations(sorted(corners), 2)}
    pairs = np.array([(a, b) for a, b in sorted(sides) if a in district.points and a != parent[b]]).reshape(-1, 2)
    heads = np.array(feeder)[pairs]
    cost = np.array([district.km(a, b) for a, b in pairs]) / style.span_km
    cost += np.log(np.array(beyond)[pairs]).sum(axis=1) + 8 * (heads[:, 0] == heads[:, 1])
    ties = []
    for _ in range(min(wanted, len(pairs))):
        best = int(cost.argmin())
        ties.append((int(pairs[best, 0]), int(pairs[best, 1])))
        same_feeders = np.isin(heads, heads[best])
        cost += same_feeders.sum(axis=1) + 2 * same_feeders.all(axis=1) + 6 * np.isin(pairs, pairs[best]).any(axis=1)
        cost[best] = np.inf
    return ties
