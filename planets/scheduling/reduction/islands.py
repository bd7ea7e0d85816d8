"""What isolating some work areas cuts off, by topology alone. These facts hold whatever the ratings."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from planets.scheduling.reduction.network import Grid, Piece
from planets.scheduling.reduction.tasks import Task


@dataclass(frozen=True, slots=True)
class Cutoff:
    """While all of `jobs` are out, these sections have no supply from the grid but through one of `ties`."""

    jobs: frozenset[str]
    sections: frozenset[int]
    ties: frozenset[int]


def cutoffs(grid: Grid, tasks: Sequence[Task]) -> list[Cutoff]:
    """Each part that these jobs cut off, and each group of such parts that ties join to one another."""
    borders = frozenset[int]().union(*(task.border for task in tasks))
    areas = frozenset[int]().union(*(task.area for task in tasks))
    isolated = grid.opening(borders)
    cut = grid.dead(isolated) - areas
    parts = list(grid.pieces_in(isolated, sorted(cut)))
    groups = grid.pieces(sorted(cut), lambda link: cut.issuperset(grid.ends[link]))
    return list(dict.fromkeys(_described(grid, tasks, [*parts, *groups], borders)))


def _described(grid: Grid, tasks: Sequence[Task], pieces: Iterable[Piece], borders: frozenset[int]) -> Iterator[Cutoff]:
    for piece in pieces:
        around = {link for s in piece.sections for link, far in grid.links_at[s] if far not in piece.sections}
        if jobs := frozenset(task.id for task in tasks if task.border & around):
            yield Cutoff(jobs, piece.sections, frozenset(around - borders))
