"""Parallel circuits as one, since the methods know only trees."""

import numpy as np

from planets.losses.grid import Grid
from planets.losses.meshed import conducting, edge_currents, incidence
from planets.network.model import Complexes, Floats, Mask


def equivalents(grid: Grid, doubles: list[int], paralleled: Mask) -> tuple[Complexes, Floats]:
    """Impedances and ratings with which the circuits that are left, once the doubles are gone, stand for all.

    Each is scaled by the share of the current that it carries with the doubles there.
    """
    nodes, drawn = incidence(grid), grid.rms(grid.demand)[1:, None] + 1e-9
    closed = np.ones(grid.edge_count, dtype=bool)
    closed[[tie for tie in grid.start if grid.switchable[tie]]] = False
    together = np.abs(edge_currents(nodes, conducting(grid.z) * closed, drawn))[:, 0]
    closed[doubles] = False
    tree = np.abs(edge_currents(nodes, closed + 0j, np.hstack([drawn, nodes[:, doubles].toarray()])))
    alone, paths = tree[:, 0], tree[:, 1:] > 0.5
    share = np.where(paralleled, np.clip(together / np.maximum(alone, 1e-12), 0.01, 1), 1)

    rating, loading = grid.rating / share, together / grid.rating
    for double, path in zip(doubles, paths.T, strict=True):
        # Whichever part of the two circuits would overload first limits the one that is left.
        if (worst := loading[path].max(initial=loading[double])) and path.any():
            main = np.argmax(alone * path)
            rating[main] = min(rating[main], alone[main] / worst)
    return grid.z * share, rating
