"""Which nodes each line, switch and regulator joins, by the ids in its fields, and where those nodes lie."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import KDTree

from planets.files.importers.gis.features import Feature
from planets.network.model import Complexes


@dataclass(eq=False)
class Link:
    """A feature that joins two nodes, or one part of a line that was cut. An end that is not yet known is empty."""

    feature: Feature
    table: str
    ends: list[str]
    shape: Complexes  # from the first end to the second
    share: float = 1.0  # of the feature's length
    offset: float = 0.0  # the share that lies before it

    @property
    def is_switch(self) -> bool:
        return self.table == "switches" or bool(self.feature.get("switch")) or self.is_open

    @property
    def is_open(self) -> bool:
        return bool(self.feature.get("normal")) or not self.feature.in_service

    @property
    def is_drawn(self) -> bool:
        """As a line, and not as a point."""
        return len(self.shape) > 1

    def point(self, end: int) -> complex:
        return complex(self.shape[-end])

    def far(self, node: str) -> str:
        return self.ends[self.ends[0] == node]


class Wiring:
    def __init__(self) -> None:
        self.links: list[Link] = []
        self.at: dict[str, list[Link]] = {}  # has every node
        self.positions: dict[str, complex] = {}

    def add(self, link: Link) -> None:
        self.links.append(link)
        for node in filter(None, link.ends):
            self.at.setdefault(node, []).append(link)

    def new_node(self, wanted: str, position: complex | None) -> str:
        node, copy = wanted, 1
        while node in self.at:
            copy += 1
            node = f"{wanted} ({copy})"
        self.at[node] = []
        if position is not None:
            self.positions[node] = position
        return node

    def connect(self, link: Link, end: int, node: str) -> None:
        if link.ends[end]:
            self.at[link.ends[end]].remove(link)
        link.ends[end] = node
        self.at[node].append(link)

    def merge(self, node: str, into: str) -> None:
        for link in list(self.at[node]):
            self.connect(link, link.ends.index(node), into)
        del self.at[node]
        self.positions.pop(node, None)

    def remove(self, links: Iterable[Link]) -> None:
        gone = set(links)
        for link in gone:
            for node in filter(None, link.ends):
                self.at[node].remove(link)
        self.links = [link for link in self.links if link not in gone]

    def closed_parts(self) -> DisjointSet:
        parts = DisjointSet(self.at)
        for link in self.links:
            if not link.is_open:
                parts.merge(*link.ends)
        return parts

    def locate(self) -> None:
        """Lines are drawn from either end, whatever their ids say: each is turned to meet its neighbours."""
        for link in (link for link in self.links if link.is_drawn):
            gaps = [[self._gap(node, link, link.point(end)) for end in (0, 1)] for node in link.ends]
            if gaps[0][1] + gaps[1][0] < gaps[0][0] + gaps[1][1]:
                link.shape = link.shape[::-1]
        for node, links in self.at.items():
            drawn = [link for link in links if link.is_drawn] or [link for link in links if len(link.shape)]
            if drawn and node not in self.positions:
                points = [link.point(link.ends.index(node)) for link in drawn]
                self.positions[node] = max(points, key=points.count)

    def _gap(self, node: str, link: Link, point: complex) -> float:
        """To the nearest thing that is known to be at the node."""
        if node in self.positions:
            return abs(self.positions[node] - point)
        others = [other for other in self.at.get(node, ())[:20] if other is not link and len(other.shape)]
        return min((abs(other.point(end) - point) for other in others for end in (0, 1)), default=0)


class Nearby:
    """Finds nodes by position, among those that were there when it was made."""

    def __init__(self, positions: dict[str, complex]) -> None:
        self._nodes, self._points = list(positions), np.array(list(positions.values()), dtype=complex)
        self._tree = KDTree(xy(self._points))

    def within(self, point: complex, metres: float) -> list[str]:
        """The nearest first."""
        found = self._tree.query_ball_point((point.real, point.imag), metres, return_sorted=True)
        return [self._nodes[k] for k in sorted(found, key=lambda k: abs(self._points[k] - point))]

    def nearest(self, point: complex) -> str | None:
        return self._nodes[self._tree.query((point.real, point.imag))[1]] if self._nodes else None


class Routes:
    """Finds lines by position. It follows them as they are cut."""

    def __init__(self, wiring: Wiring) -> None:
        self.parts: dict[Feature, list[Link]] = defaultdict(list)
        for link in (link for link in wiring.links if link.is_drawn):
            self.parts[link.feature].append(link)
        self._features = list(self.parts)
        self._tree = shapely.STRtree([shapely.linestrings(xy(each.shape)) for each in self._features])

    def within(self, point: complex, metres: float) -> Iterator[Link]:
        """The nearest first."""
        found = self._tree.query(shapely.Point(point.real, point.imag), "dwithin", metres)
        links = [link for k in sorted(found.tolist()) for link in self.parts[self._features[k]]]
        gaps = {link: distance(link, point) for link in links}
        return (link for link in sorted(links, key=gaps.__getitem__) if gaps[link] <= metres)


def xy(points: Complexes) -> np.ndarray:
    return np.column_stack([points.real, points.imag])


def length(shape: Complexes) -> float:
    return float(abs(np.diff(shape)).sum())


def distance(link: Link, point: complex) -> float:
    return abs(foot(link.shape, point)[1] - point)


def foot(shape: Complexes, point: complex) -> tuple[int, complex]:
    """The point of a line that is nearest, and the number of the span that it is in."""
    spans = np.diff(shape)
    along = ((point - shape[:-1]) * spans.conj()).real / np.maximum(abs(spans) ** 2, 1e-12)
    feet = shape[:-1] + along.clip(0, 1) * spans
    span = int(abs(feet - point).argmin())
    return span, complex(feet[span])
