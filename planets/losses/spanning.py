"""Radiality as linear constraints, for the methods that use SCIP.

Each formulation chooses for every node but the root the arc that feeds it. That alone is too weak: it lets a ring
of nodes feed one another, away from any source.
"""

from typing import Any

import networkx as nx
import numpy as np
from pyscipopt import Model, quicksum

from planets.losses.grid import ROOT, Grid


def arcs_into(grid: Grid) -> list[list[int]]:
    """For each node, the arcs that end at it. The arcs that start at it are these reversed: `arc ^ 1`."""
    into: list[list[int]] = [[] for _ in range(grid.node_count)]
    for arc, head in enumerate(grid.ends[:, ::-1].ravel().tolist()):
        into[head].append(arc)
    return into


def one_parent(model: Model, grid: Grid, optional: frozenset[int] = frozenset()) -> list[Any]:
    """A binary variable for each arc. An `optional` node may go unfed, and then feeds nothing."""
    arcs = [model.addVar(vtype="B") for _ in range(2 * grid.edge_count)]
    into = arcs_into(grid)
    fed: list[Any] = [model.addVar(vtype="B") if node in optional else 1 for node in range(grid.node_count)]
    for node, entering in enumerate(into):
        model.addCons(quicksum(arcs[arc] for arc in entering) == (0 if node == ROOT else fed[node]))
    for edge, ends in enumerate(grid.ends.tolist()):
        closed = arcs[2 * edge] + arcs[2 * edge + 1]
        for node in ends:
            model.addCons(closed <= fed[node] if grid.switchable[edge] else closed == fed[node])
    return arcs


def faces(grid: Grid) -> list[int] | None:
    """For each arc, the face on its right in a drawing without crossings; None if there is no such drawing."""
    tails = grid.ends.ravel().tolist()
    # A point in the middle of each edge keeps parallel edges apart.
    halves = [(tail, grid.node_count + (arc >> 1)) for arc, tail in enumerate(tails)]
    planar, drawing = nx.check_planarity(nx.Graph(halves))
    if not planar:
        return None
    face_of: dict[tuple[int, int], int] = {}
    for arc, half in enumerate(halves):
        if half not in face_of:
            boundary: set[tuple[int, int]] = set()
            drawing.traverse_face(*half, mark_half_edges=boundary)
            face_of.update(dict.fromkeys(boundary, arc))
    return list(np.unique([face_of[half] for half in halves], return_inverse=True)[1].tolist())


def planar_dual(model: Model, arcs: list[Any], face_of: list[int]) -> None:
    """Ahmadi and Martí's equations 4: the open edges join the faces into a tree of their own."""
    leaving: list[list[Any]] = [[] for _ in range(max(face_of) + 1)]
    for arc in range(0, len(arcs), 2):
        sides = (face_of[arc], face_of[arc + 1])
        crossings = {face: model.addVar(ub=1) for face in sides if face != 0 and sides[0] != sides[1]}
        model.addCons(arcs[arc] + arcs[arc + 1] + quicksum(crossings.values()) == 1)
        for face, crossing in crossings.items():
            leaving[face].append(crossing)
    for crossings_out in leaving[1:]:
        model.addCons(quicksum(crossings_out) == 1)


def single_commodity(model: Model, arcs: list[Any], grid: Grid) -> None:
    """The root sends each node one unit of something imaginary, along the chosen arcs. Any graph will do."""
    units = [model.addVar() for _ in arcs]
    for arc, carried in zip(arcs, units, strict=True):
        model.addCons(carried <= (grid.node_count - 1) * arc)
    for entering in arcs_into(grid)[1:]:
        model.addCons(quicksum(units[arc] - units[arc ^ 1] for arc in entering) == 1)
