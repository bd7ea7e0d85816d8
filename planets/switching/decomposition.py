"""A large change of state as many small ones, so that the time to order it grows in line with its operations.

With every switch open that is open before or after, some sections are still live. The switches that move fall into
transfers: those of one transfer meet in sections that are not. Any transfer can be made alone and leaves a radial
state, so transfers hinder each other only by the load that they put on a feeder.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import replace

from scipy.cluster.hierarchy import DisjointSet

from planets.switching.groups import FeederGroup, trace, with_moved
from planets.switching.order import Operation, Order
from planets.switching.sections import Link
from planets.switching.strategies import best_order, is_smooth, plain_order

ORDERED_AT_ONCE = 12  # operations; up to here, all are ordered together
_TRIED_AT_ONCE = 80  # and up to here they are too, if the transfers find no order
_FAULT, _RESTORES, _RESTORES_AND_CUTS, _MOVES, _CUTS = range(5)

Transfer = list[Link]


def safe_order(start: Order) -> Order:
    """A finished order; or, if none is found, one with a refusal."""
    if len(start.pending) <= ORDERED_AT_ONCE:
        return best_order(start)
    order = _by_transfers(start)
    return best_order(start) if order.refusal and len(start.pending) <= _TRIED_AT_ONCE else order


def _by_transfers(start: Order) -> Order:
    """Restoring comes first and cutting off last. A transfer that finds no order waits until others have made room."""
    progress, waiting = _Progress(start), list[Transfer]()
    for kind, transfers in sorted(_transfers(start).items()):
        waiting = progress.make(waiting + transfers, _smoothly)
        while (left := progress.make(waiting, _somehow, most=1)) != waiting:
            waiting = progress.make(left, _smoothly)
        if waiting and kind == _FAULT:
            break
    else:
        waiting = progress.make(progress.on_shared_feeders(waiting), _at_all)
    return progress.order(waiting)


def _smoothly(start: Order) -> Order | None:
    """With no interruption, and within the continuous ratings at its end."""
    order = plain_order(start)
    return order if is_smooth(order) and order.can_stand(order.supply) else None


def _somehow(start: Order) -> Order | None:
    order = best_order(start, thorough=False)
    return None if order.pending else order


def _at_all(start: Order) -> Order | None:
    order = best_order(start, thorough=len(start.pending) <= _TRIED_AT_ONCE)
    return None if order.pending else order


class _Progress:
    """The transfers made so far."""

    def __init__(self, start: Order) -> None:
        self._start, self._whole = start, start.group
        self._closed = set(self._whole.start.closed)
        self._backgrounds = self._whole.backgrounds
        self._operations: list[Operation] = []
        self._failed: set[Hashable] = set()

    def make(self, transfers: list[Transfer], way: Callable[[Order], Order | None], most: int = -1) -> list[Transfer]:
        """Make those that can be made in this way, in rounds, but at `most` so many. Returns the rest."""
        while True:
            left = []
            for transfer in transfers:
                if most and self._made(transfer, way):
                    most -= 1
                else:
                    left.append(transfer)
            if len(left) == len(transfers):
                return left
            transfers = left

    def on_shared_feeders(self, transfers: list[Transfer]) -> list[Transfer]:
        """Transfers that touch the same feeder, as one: a swap of loads can be made only together."""
        return _joined({link: self._feeders(transfer)[0] for transfer in transfers for link in transfer}, set())

    def order(self, unmade: list[Transfer]) -> Order:
        supply = self._whole.supply(frozenset(self._closed))
        stuck = [self._alone(transfer, self._feeders(transfer)[1]) for transfer in unmade[:1]]
        refusal = best_order(stuck[0], thorough=False).refusal if stuck else ""
        return replace(self._start, supply=supply, operations=tuple(self._operations), refusal=refusal)

    def _made(self, transfer: Transfer, way: Callable[[Order], Order | None]) -> bool:
        links = self._feeders(transfer)[1]
        attempt = (way, tuple(transfer), frozenset(links))
        if attempt in self._failed or (order := way(self._alone(transfer, links))) is None:
            self._failed.add(attempt)
            return False
        self._operations += order.operations
        self._closed.symmetric_difference_update(transfer)
        self._backgrounds = tuple(with_moved(state, transfer) for state in self._backgrounds)
        return True

    def _alone(self, transfer: Transfer, links: list[Link]) -> Order:
        closed = frozenset(self._closed.intersection(links))
        group = FeederGroup(self._whole.sections, links, closed, transfer, self._backgrounds, self._whole)
        return replace(self._start, supply=group.start)

    def _feeders(self, transfer: Transfer) -> tuple[list[Hashable], list[Link]]:
        """The sections and links of the feeders that it touches now."""
        moves, ends = set(transfer), [end for link in transfer for end in link.ends]
        vertices, links = trace(self._whole.around, ends, lambda link: link in self._closed or link in moves)
        return [transfer[0], *(v for v in vertices if v >= 0)], list(dict.fromkeys(links + transfer))


def _transfers(start: Order) -> dict[int, list[Transfer]]:
    """By kind. Faults are isolated together, and so is all that both restores and cuts off."""
    group = start.group
    before, after = group.start, group.target
    kept = group.supply(before.closed & after.closed)
    island_of: dict[int, list[int]] = {}
    for end in {end for link in start.pending for end in link.ends} - kept.live:
        if end not in island_of:
            island = trace(group.around, [end], kept.closed.__contains__)[0]
            island_of |= dict.fromkeys(island, island)

    def meets_in(link: Link) -> list[Hashable]:
        islands: list[Hashable] = [island_of[end][0] for end in link.ends if end in island_of]
        return (
            [*islands, ("generator", link.id)] if link.placement else islands + ["ganged"] * (link.id in start.ganged)
        )

    faults = set(start.around_faults)
    kinds = defaultdict(list)
    for transfer in _joined({link: meets_in(link) for link in start.pending}, faults):
        ends = {end for link in transfer for end in link.ends}
        restores, cuts = (
            any(end in one.live and end not in other.live for end in ends)
            for one, other in ((after, before), (before, after))
        )
        kind = (_RESTORES_AND_CUTS if cuts else _RESTORES) if restores else (_CUTS if cuts else _MOVES)
        kinds[_FAULT if faults.intersection(transfer) else kind].append(transfer)
    if both := kinds.get(_RESTORES_AND_CUTS):
        kinds[_RESTORES_AND_CUTS] = [[link for transfer in both for link in transfer]]
    kinds[_MOVES].sort(key=lambda transfer: any(link.normally_open and link in after.closed for link in transfer))
    return kinds


def _joined(keys: dict[Link, list[Hashable]], together: set[Link]) -> list[Transfer]:
    """The links, in groups that share a key or are `together`."""
    joined = DisjointSet([*keys, "together"])
    for link, own in keys.items():
        for key in own + ["together"] * (link in together):
            joined.add(key)
            joined.merge(link, key)
    groups = defaultdict(list)
    for link in keys:
        groups[joined[link]].append(link)
    return list(groups.values())
