"""What isolating some work areas cuts off, by topology alone. These facts hold whatever the ratings."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from planets.scheduling.reduction.network import Component, ReducedNetwork
from planets.scheduling.reduction.tasks import Task


@dataclass(frozen=True, slots=True)
class Island:
    """While all of `jobs` are out, these sections have no supply from the grid but through one of `ties`."""

    jobs: frozenset[str]
    sections: frozenset[int]
    ties: frozenset[int]


def islands(grid: ReducedNetwork, tasks: Sequence[Task]) -> list[Island]:
    """Each part that these jobs cut off, and each group of such parts that ties join to one another."""
    borders = frozenset[int]().union(*(task.border for task in tasks))
    areas = frozenset[int]().union(*(task.area for task in tasks))
    isolated = grid.opening(borders)
    cut = grid.dead(isolated) - areas
    parts = list(grid.components_in(isolated, sorted(cut)))
    groups = grid.components(sorted(cut), lambda link: cut.issuperset(grid.ends[link]))
    return list(dict.fromkeys(_described(grid, tasks, [*parts, *groups], borders)))


def _described(
    grid: ReducedNetwork, tasks: Sequence[Task], components: Iterable[Component], borders: frozenset[int]
) -> Iterator[Island]:
    for component in components:
        around = {link for s in component.sections for link, far in grid.links_at[s] if far not in component.sections}
        if jobs := frozenset(task.id for task in tasks if task.border & around):
            yield Island(jobs, component.sections, frozenset(around - borders))
