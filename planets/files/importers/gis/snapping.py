"""Connections that only the drawing shows: lines that meet, and switches that are points on a line."""

from itertools import combinations

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import KDTree

from planets.files.importers.account import Account, guessed, left_out
from planets.files.importers.gis.wiring import Link, Nearby, Routes, Wiring, distance, foot, length, xy

_STRAIGHT = -0.85  # the cosine between two lines that run on from each other

_BY_DRAWING = guessed("No node ids are given, so lines are joined where their ends meet, in")
_TEED = guessed("These lines end on another line, and are joined to it there")
_UNPLACED = left_out(
    "having no node ids, and lying on no line", "Move them onto their lines, or raise snap_m in the map."
)
_ON_SPUR = guessed(
    "These stand where several lines meet, and are put in the line that branches off",
    "Check each before it serves as a point of isolation.",
)
_AMBIGUOUS = left_out(
    "standing where several lines meet, with nothing to say which they are in",
    "Map the column line, or move each a little along its line.",
)


class Snapping:
    def __init__(self, wiring: Wiring, snap_m: float, account: Account) -> None:
        self._wiring, self._snap_m, self._account = wiring, snap_m, account
        self._routes = Routes(wiring)
        self.doubtful: set[Link] = set()  # open switches that had to be put somewhere

    def run(self) -> None:
        wiring = self._wiring
        for node in self._join_ends():
            self._tee(node)
        for link in (link for link in wiring.links if any(link.ends) and not all(link.ends)):
            end = link.ends.index("")
            position = link.point(end) if len(link.shape) else None
            wiring.connect(link, end, wiring.new_node(f"{link.feature.id} far side", position))
        loose = [link for link in wiring.links if not any(link.ends)]
        wiring.remove([link for link in loose if not self._insert(link)])

    def _join_ends(self) -> list[str]:
        """Gives a node to each drawn end that has none, and returns the new ones. The nearest are joined first."""
        wiring = self._wiring
        ends = [(link, end) for link in wiring.links if link.is_drawn for end in (0, 1) if not link.ends[end]]
        if not ends:
            return []
        self._account.note(_BY_DRAWING, *(link.feature.layer.name for link, _ in ends))
        points = np.array([link.point(end) for link, end in ends])
        groups, members = DisjointSet(range(len(ends))), {k: {link} for k, (link, _) in enumerate(ends)}
        pairs = KDTree(xy(points)).query_pairs(self._snap_m)
        for one, other in sorted(pairs, key=lambda pair: (abs(points[pair[0]] - points[pair[1]]), pair)):
            first, second = members[groups[one]], members[groups[other]]
            if first.isdisjoint(second):  # a short line keeps its two ends apart
                groups.merge(one, other)
                members[groups[one]] = first | second
        named, new = Nearby(wiring.positions), []
        for group in sorted(map(sorted, groups.subsets())):
            link, end = min((ends[k] for k in group), key=lambda each: (each[0].feature.id, each[1]))
            own = {node for k in group for node in ends[k][0].ends}
            node = next((each for each in named.within(link.point(end), self._snap_m) if each not in own), None)
            if node is None:
                new.append(node := wiring.new_node(f"{link.feature.id} {('start', 'end')[end]}", link.point(end)))
            for k in group:
                wiring.connect(ends[k][0], ends[k][1], node)
        return new

    def _tee(self, node: str) -> None:
        """Lines that only cross are never joined."""
        if len(self._wiring.at[node]) != 1:
            return
        point, spur = self._wiring.positions[node], self._wiring.at[node][0]
        for line in self._routes.within(point, self._snap_m):
            if line.feature is not spur.feature and not line.is_switch and self._is_inside(line, point):
                self._cut(line, point, node)
                self._account.note(_TEED, spur.feature.id)
                return

    def _is_inside(self, line: Link, point: complex) -> bool:
        return all(abs(line.point(end) - point) > self._snap_m for end in (0, 1))

    def _cut(self, line: Link, point: complex, node: str) -> None:
        span, there = foot(line.shape, point)
        before, after = np.append(line.shape[: span + 1], there), np.append(there, line.shape[span + 1 :])
        share = line.share * length(after) / length(line.shape)
        rest = Link(line.feature, line.table, [node, line.ends[1]], after, share, line.offset + line.share - share)
        line.shape, line.share = before, line.share - share
        self._wiring.connect(line, 1, node)
        self._wiring.add(rest)
        parts = self._routes.parts[line.feature]
        parts.insert(parts.index(line) + 1, rest)

    def _insert(self, device: Link) -> bool:
        """Puts a point in series with its line."""
        wiring, id = self._wiring, device.feature.id
        nodes = self._nodes_at(device)
        if not nodes:
            self._account.note(_UNPLACED, device.feature.label)
            return False
        node, links = nodes[0], wiring.at[nodes[0]]
        across = [other for other in nodes[1:] if len(wiring.at[other]) == 1 and wiring.at[other] != links]
        if len(links) == 1 and across:  # it stands in a gap between two lines
            far = across[0]
        elif (line := self._own_line(device, node)) or len(links) < 2:
            far = wiring.new_node(f"{id} far side", wiring.positions.get(node))
            if line:
                wiring.connect(line, line.ends.index(node), far)
        else:
            self._account.note(_AMBIGUOUS, device.feature.label)
            return False
        wiring.connect(device, 0, node)
        wiring.connect(device, 1, far)
        return True

    def _nodes_at(self, device: Link) -> list[str]:
        """The nearest first. In the middle of a line, the line is cut to make one."""
        wiring = self._wiring
        if device.feature.get("node") in wiring.at:
            return [device.feature.get("node")]
        if not len(device.shape):
            return []
        point, wanted = device.point(0), device.feature.get("line")
        lines = list(self._routes.within(point, self._snap_m))
        lines.sort(key=lambda line: line.feature.id != wanted)
        if lines and self._is_inside(lines[0], point) and not lines[0].is_switch:
            node = wiring.new_node(f"{device.feature.id} near side", foot(lines[0].shape, point)[1])
            self._cut(lines[0], point, node)
            return [node]
        gaps = {line.ends[end]: abs(line.point(end) - point) for line in reversed(lines) for end in (0, 1)}
        return sorted((node for node in gaps if gaps[node] <= self._snap_m), key=gaps.__getitem__)

    def _own_line(self, device: Link, node: str) -> Link | None:
        """Which of the lines at a node it is in. None at a dead end, and where that cannot be told."""
        links = self._wiring.at[node]
        lines = [link for link in links if link.is_drawn] or links
        if len(links) < 2:
            return None
        if named := [line for line in links if line.feature.id == device.feature.get("line")]:
            return named[-1]
        if len(links) == 2:
            return max(lines, key=lambda line: (line.ends[0] == node, line.feature.id))
        if len(lines) > 1 and len(device.shape) and all(line.is_drawn for line in lines):
            first, second, *_ = sorted(lines, key=lambda line: distance(line, device.point(0)))
            if distance(second, device.point(0)) > 0.02 + 4 * distance(first, device.point(0)):
                return first
        spur = _spur(links, node)
        # To leave out a closed switch only makes work areas larger. To leave out an open one would close it.
        if not device.is_open and not (spur and device.feature.get("switch") == "fuse"):
            return None
        self._account.note(_ON_SPUR, device.feature.id)
        if device.is_open:
            self.doubtful.add(device)
        return spur or lines[-1]


def _spur(links: list[Link], node: str) -> Link | None:
    """Of three lines, the one that leaves where the other two run straight on."""
    if len(links) != 3 or not all(link.is_drawn for link in links):
        return None
    heading = {}
    for link in links:
        shape = link.shape if link.ends[0] == node else link.shape[::-1]
        step = next((point - shape[0] for point in shape if point != shape[0]), 1)
        heading[link] = step / abs(step)
    bends = {
        pair: -1.0 if pair[0].feature is pair[1].feature else (heading[pair[0]] / heading[pair[1]]).real
        for pair in combinations(links, 2)
    }
    through = [pair for pair, cosine in bends.items() if cosine < _STRAIGHT]
    return next(link for link in links if link not in through[0]) if len(through) == 1 else None
