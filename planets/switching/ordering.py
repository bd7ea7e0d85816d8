"""The order of a district's operations: a few strategies are played out, and the gentlest result is kept."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from heapq import heappop, heappush

from planets.switching import moves
from planets.switching.district import Supply, spread
from planets.switching.moves import Move, first_allowed
from planets.switching.walk import Operation, Walk

_ALWAYS = (moves.open_dead, moves.isolate_fault, moves.close_dead)
_LAST_RESORTS = (moves.double_transfer, moves.interrupt, moves.assemble_dead, moves.work_dead)
_RESTORE_FIRST = (moves.resupply, moves.restore, moves.transfer, moves.switch_out, *_LAST_RESORTS)
_UNLOAD_FIRST = (moves.resupply, moves.switch_out, moves.transfer, moves.restore, *_LAST_RESORTS)
_RESTORE_LAST = (moves.resupply, moves.switch_out, moves.transfer, moves.interrupt, moves.restore, *_LAST_RESORTS)
_ALL_DEAD = (*_ALWAYS, moves.assemble_dead, moves.relieve_beside_dead, *_UNLOAD_FIRST)

# A strategy is a list of moves: at each turn, the first that is allowed is made.
_STRATEGIES: tuple[tuple[Move, ...], ...] = (
    (*_ALWAYS, *_RESTORE_FIRST),
    (*_ALWAYS, *_UNLOAD_FIRST),
    (*_ALWAYS, moves.relieve_beside_dead, *_RESTORE_FIRST),
    (*_ALWAYS, moves.relieve_beside_dead, *_RESTORE_LAST),
    (*_ALWAYS, moves.relieve_beside_dead, moves.resupply, moves.relieve, *_RESTORE_FIRST),
    (*_ALWAYS, moves.resupply, moves.restore, moves.backwards(moves.transfer), *_RESTORE_FIRST),
    (*_ALWAYS, moves.relieve_beside_dead, moves.resupply, moves.backwards(moves.interrupt), *_RESTORE_FIRST),
    _ALL_DEAD,
)
_OPERATIONS_TRIED = 3000


def best_order(start: Walk) -> Walk:
    """The finished walk that interrupts the fewest customers. If none finishes, the first, with a refusal."""
    played = []
    for strategy in _STRATEGIES:
        played.append(walk := _play(start, strategy))
        if not walk.pending and _blemishes(walk) == (0, 0, 0, 0):
            return walk
    if all(walk.pending for walk in played):
        played += [_play(blackout, _ALL_DEAD) for blackout in _blackouts(start)]
        played += _searched(start)
    if finished := [walk for walk in played if not walk.pending]:
        return min(finished, key=_blemishes)
    stuck = played[0]
    return replace(stuck, refusal=next(filter(None, (stuck.then(link).refusal for link in stuck.pending)), "no order"))


def pause(walk: Walk, *, held: bool) -> int:
    """After how many operations restoring is done, and nobody has been cut off yet.

    A state that is `held` through a gap in the calendar must keep to the continuous ratings.
    """
    district = walk.district
    states = [district.start, *(operation.after for operation in walk.operations)]

    def drawbacks(k: int) -> tuple[int, int, int]:
        live, closed = states[k].live, states[k].closed
        off_normal = sum((link in closed) == link.normally_open for link in district.links)
        return district.stake(district.start.live - live), district.stake(district.target.live - live), off_normal

    def can_stand(state: Supply) -> bool:
        if state in (district.start, district.target):
            return True
        return not state.parallels and not (held and walk.gauge.read(state, state.live, overload=1.0).breach)

    return next(k for k in sorted(range(len(states)), key=drawbacks) if can_stand(states[k]))


def _play(walk: Walk, strategy: tuple[Move, ...]) -> Walk:
    while walk.pending and (onward := first_allowed(walk, strategy)):
        walk = replace(onward, move=onward.move + 1)
    return walk


def _blemishes(walk: Walk) -> tuple[int, int, int, int]:
    """Customers interrupted, other customers cut more than they must be, double parallels, and extra operations."""
    district, operations = walk.district, walk.operations
    before, after = district.start.live, district.target.live
    return (
        _dropped(operations, before & after),
        _dropped(operations, before | after) - district.stake(before - after),
        sum(operation.after.parallels > 1 for operation in operations),
        len(operations) - len(district.start.closed ^ district.target.closed),
    )


def _dropped(operations: Sequence[Operation], among: frozenset[int]) -> int:
    return sum(operation.after.district.stake(operation.dropped & among) for operation in operations)


def _blackouts(start: Walk) -> Iterator[Walk]:
    """The feeders switched off at their heads: first only those with work on them, then all."""
    district, supply = start.district, start.supply
    heads = [link for link in district.links if link in supply.closed and link.breaks_load]
    hot = supply.toggled(*heads).live
    heads = [link for link in heads if not hot.isdisjoint(link.ends)]
    cut, work = supply.toggled(*heads), {vertex for link in start.pending for vertex in link.ends}
    busy = [k for k in heads if work.intersection(spread(district.around, {*k.ends} - hot, cut.closed.__contains__)[0])]
    for chosen in (busy, heads):
        walk, left = start, list(chosen)
        while allowed := [link for link in left if not walk.then(link).refusal]:
            walk = walk.then(allowed[0], reason=moves.NO_LIVE_ORDER)
            left.remove(allowed[0])
        yield walk


def _searched(start: Walk) -> list[Walk]:
    """The last resort: one operation at a time, free to shed any load or generation for a moment."""
    queue, seen, count = [(len(start.pending), 0, start)], {start.supply.closed}, 0
    while queue and count < _OPERATIONS_TRIED:
        walk = heappop(queue)[-1]
        if not walk.pending:
            return [walk]
        spare = [link for link in walk.district.links if link.breaks_load and link in walk.supply.closed]
        for link in dict.fromkeys(walk.pending + spare):
            if walk.supply.closed ^ {link} not in seen:
                count += 1
                onward = replace(walk, move=len(walk.operations)).then(link, reason=moves.NO_LIVE_ORDER)
                if not onward.refusal:
                    seen.add(onward.supply.closed)
                    heappush(queue, (len(onward.pending), count, onward))
    return []
