"""Where to draw each node: at its own coordinates, or else in a single-line diagram of the normal state."""

from dataclasses import dataclass
from math import cos, radians, sqrt

import numpy as np
from scipy.sparse.csgraph import shortest_path

from planets.network.model import Floats, Ints, Mask, Network
from planets.plan.sites import guess_map_units

_ASPECT = 1.3  # the width over the height of the space that a map gets
_MARGIN = np.array([3, 2])  # columns and rows between two substations' diagrams


@dataclass(frozen=True)
class Layout:
    """Positions with y pointing up. In a schematic, each node is one column to the right of the one that feeds it."""

    xy: Floats
    schematic: bool = False
    trunk: frozenset[int] = frozenset()  # the branches of the schematic's trees, which are drawn with square corners


def layout(network: Network, units: str | None = None) -> Layout:
    """The network's own positions if at least half of its nodes have one, otherwise a schematic."""
    xy = np.array([(node.x, node.y) for node in network.nodes], dtype=float)
    known = np.isfinite(xy).all(axis=1)
    if 2 * known.sum() < len(xy) or not np.ptp(xy[known], axis=0).any():
        return _schematic(network)
    if (units or guess_map_units(network)) == "degrees":  # those of longitude shrink towards the poles
        xy[known, 0] *= cos(radians(min(abs(xy[known, 1].mean()), 85)))
    _place_beside_neighbours(network, xy, known)
    return Layout(xy)


def _place_beside_neighbours(network: Network, xy: Floats, known: Mask) -> None:
    step = float(np.ptp(xy[known], axis=0).max()) / sqrt(len(xy)) / 4
    placed = known.copy()
    queue = np.flatnonzero(known).tolist()
    for n in queue:
        for _, far in network.neighbours[n]:
            if not placed[far]:
                around = xy[[other for _, other in network.neighbours[far] if placed[other]]]
                aside = step * np.array([np.cos(far), np.sin(far)]) if len(around) == 1 else 0
                xy[far], placed[far] = around.mean(axis=0) + aside, True
                queue.append(far)
    strays = np.flatnonzero(~placed)
    xy[strays] = xy[placed].min(axis=0) + step * np.column_stack([np.arange(len(strays)), np.full(len(strays), -4)])


def _schematic(network: Network) -> Layout:
    trees, children, trunk = _forest(network)
    xy = np.zeros((len(network.nodes), 2))
    tree_of = np.zeros(len(network.nodes), dtype=np.intp)
    for t, nodes in enumerate(trees):
        rows = _rows_from_parent(nodes, children)
        for n in nodes:
            for child in children[n]:
                xy[child] = xy[n, 0] + 1, xy[n, 1] + rows[child]
        xy[nodes] -= xy[nodes].min(axis=0)
        tree_of[nodes] = t
    sizes = np.array([xy[nodes].max(axis=0) for nodes in trees]) + _MARGIN
    xy += _corners(sizes, _nearness(network, tree_of, len(trees)))[tree_of]
    width, height = np.ptp(xy, axis=0) + 1
    xy[:, 1] *= -np.clip(width / height / _ASPECT, 0.4, 4)
    return Layout(xy, schematic=True, trunk=trunk)


def _forest(network: Network) -> tuple[list[list[int]], list[list[int]], frozenset[int]]:
    """The normal state as trees, sources first: each tree's nodes from the root down, all children, all branches."""
    closed = network.closed(network.normal).tolist()
    children: list[list[int]] = [[] for _ in network.nodes]
    trees, trunk, seen = [], set(), set()
    for root in [*network.sources.tolist(), *range(len(network.nodes))]:
        if root in seen:
            continue
        seen.add(root)
        trees.append(nodes := [root])
        for n in nodes:
            for b, far in network.neighbours[n]:
                if closed[b] and far not in seen:
                    seen.add(far)
                    trunk.add(b)
                    children[n].append(far)
                    nodes.append(far)
    return trees, children, frozenset(trunk)


def _rows_from_parent(nodes: list[int], children: list[list[int]]) -> dict[int, int]:
    """The longest run goes straight on; each other child goes above or below it, as near as it fits.

    A subtree's outline is its lowest and highest row in each column, the farthest column first (Reingold and Tilford).
    """
    rows: dict[int, int] = {}
    outlines: dict[int, list[tuple[int, int]]] = {}
    for n in reversed(nodes):
        by_length = sorted(children[n], key=lambda child: -len(outlines[child]))
        outline = outlines.pop(by_length[0]) if by_length else []
        rows.update(dict.fromkeys(by_length[:1], 0))
        for child in by_length[1:]:
            rows[child] = _attach(outline, outlines.pop(child))
        drops = [0, *(rows[child] for child in by_length)]
        outline.append((min(drops), max(drops)))
        outlines[n] = outline
    return rows


def _attach(outline: list[tuple[int, int]], lateral: list[tuple[int, int]]) -> int:
    """Add a shorter outline to a longer one, on the side where it sticks out less, and return its row."""
    pairs = list(zip(outline[-len(lateral) :], lateral, strict=True))
    up = max(high - low + 1 for (_, high), (low, _) in pairs)
    down = min(low - high - 1 for (low, _), (_, high) in pairs)
    row = up if up <= -down else down
    outline[-len(lateral) :] = [(min(a, c + row), max(b, d + row)) for (a, b), (c, d) in pairs]
    return row


def _nearness(network: Network, tree_of: Ints, count: int) -> Floats:
    """A point for each tree, such that trees with ties between them lie close (classical scaling of tie counts)."""
    if not 3 <= count <= 1000:
        return np.repeat(np.arange(count, dtype=float)[:, None], 2, axis=1)
    tied = np.zeros((count, count))
    tied[*tree_of[network.ends].T] = 1
    hops = shortest_path(tied, directed=False, unweighted=True)
    squares = np.minimum(hops, hops[np.isfinite(hops)].max() + 1) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    return np.asarray(np.linalg.eigh(centred)[1][:, :2], dtype=float)


def _corners(sizes: Floats, points: Floats) -> Floats:
    """Stack the trees' boxes in columns of about equal height, keeping the order that `points` gives on both axes."""
    count = max(round(sqrt(_ASPECT * sizes[:, 1].sum() / np.average(sizes[:, 0], weights=sizes[:, 1]))), 1)
    across = np.argsort(points[:, 0], kind="stable")
    heights = sizes[across, 1]
    column_of = ((heights.cumsum() - heights / 2) / heights.sum() * count).astype(int)
    corners, left = np.zeros_like(sizes), 0.0
    for column in np.unique(column_of):
        trees = across[column_of == column]
        trees = trees[np.argsort(points[trees, 1], kind="stable")]
        corners[trees, 0], corners[trees, 1] = left, sizes[trees, 1].cumsum() - sizes[trees, 1]
        left += sizes[trees, 0].max()
    return corners
