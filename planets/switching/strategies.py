"""The order of a group's operations: a few strategies are tried out, and the gentlest result is kept."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from heapq import heappop, heappush

from planets.switching import procedures
from planets.switching.groups import trace
from planets.switching.order import Operation, Order
from planets.switching.procedures import Procedure, first_allowed

_ALWAYS = (procedures.open_dead, procedures.isolate_fault, procedures.close_dead)
_LAST_RESORTS = (procedures.double_transfer, procedures.interrupt, procedures.assemble_dead, procedures.work_dead)
_RESTORE_FIRST = (procedures.resupply, procedures.restore, procedures.transfer, procedures.switch_out, *_LAST_RESORTS)
_UNLOAD_FIRST = (procedures.resupply, procedures.switch_out, procedures.transfer, procedures.restore, *_LAST_RESORTS)
_RESTORE_LAST = (
    procedures.resupply,
    procedures.switch_out,
    procedures.transfer,
    procedures.interrupt,
    procedures.restore,
    *_LAST_RESORTS,
)
_PLAIN = (*_ALWAYS, procedures.restore, procedures.transfer, procedures.switch_out)
_ALL_DEAD = (*_ALWAYS, procedures.assemble_dead, procedures.relieve_beside_dead, *_UNLOAD_FIRST)

# A strategy is a list of moves: at each turn, the first that is allowed is made.
_STRATEGIES: tuple[tuple[Procedure, ...], ...] = (
    (*_ALWAYS, *_RESTORE_FIRST),
    (*_ALWAYS, *_UNLOAD_FIRST),
    (*_ALWAYS, procedures.relieve_beside_dead, *_RESTORE_FIRST),
    (*_ALWAYS, procedures.relieve_beside_dead, *_RESTORE_LAST),
    (*_ALWAYS, procedures.relieve_beside_dead, procedures.resupply, procedures.relieve, *_RESTORE_FIRST),
    (*_ALWAYS, procedures.resupply, procedures.restore, procedures.backwards(procedures.transfer), *_RESTORE_FIRST),
    (
        *_ALWAYS,
        procedures.relieve_beside_dead,
        procedures.resupply,
        procedures.backwards(procedures.interrupt),
        *_RESTORE_FIRST,
    ),
    _ALL_DEAD,
)
_OPERATIONS_TRIED = 3000


def best_order(start: Order, *, thorough: bool = True) -> Order:
    """The finished order that interrupts the fewest customers. If none finishes, the first, with a refusal.

    Only if it is `thorough` does it go on to the last resorts, which are slow, and may switch off whole feeders.
    """
    tried = []
    for strategy in _STRATEGIES:
        tried.append(order := _follow(start, strategy))
        if is_smooth(order):
            return order
    if thorough and all(order.pending for order in tried):
        tried += [_follow(blackout, _ALL_DEAD) for blackout in _blackouts(start)]
        tried += _searched(start)
    if finished := [order for order in tried if not order.pending]:
        return min(finished, key=_penalties)
    stuck = tried[0]
    return replace(stuck, refusal=next(filter(None, (stuck.then(link).refusal for link in stuck.pending)), "no order"))


def plain_order(start: Order) -> Order:
    """By make-before-break transfers and plain openings and closings alone. It may be left unfinished."""
    return _follow(start, _PLAIN)


def is_smooth(order: Order) -> bool:
    """Whether it is finished, with no interruption, no double parallel and no extra operation."""
    return not order.pending and not any(_penalties(order))


def hold_point(order: Order, *, held: bool) -> int:
    """After how many operations restoring is done, and nobody has been cut off yet.

    A state that is `held` through a gap in the calendar must keep to the continuous ratings.
    """
    group, operations = order.group, order.operations
    drawbacks = [(0, 0, 0)]  # against the start: customers cut off, customers still to restore, switches off normal
    for operation in operations:
        dropped, picked_up = operation.dropped, operation.after.live - operation.before.live
        cut, owed = (
            group.weight(dropped & s.live) - group.weight(picked_up & s.live) for s in (group.start, group.target)
        )
        away = 1 if operation.closes == operation.link.normally_open else -1
        drawbacks.append((drawbacks[-1][0] + cut, drawbacks[-1][1] + owed, drawbacks[-1][2] + away))

    def can_stand(k: int) -> bool:
        moved = Counter(operation.link for operation in operations[:k])
        return order.can_stand(group.start.toggled(*(link for link in moved if moved[link] % 2)), for_long=held)

    return next(filter(can_stand, sorted(range(len(drawbacks)), key=drawbacks.__getitem__)), 0)


def _follow(order: Order, strategy: tuple[Procedure, ...]) -> Order:
    while order.pending and (longer := first_allowed(order, strategy)):
        order = replace(longer, stage=longer.stage + 1)
    return order


def _penalties(order: Order) -> tuple[int, int, int, int]:
    """Customers interrupted, other customers cut more than they must be, double parallels, and extra operations."""
    group, operations = order.group, order.operations
    before, after = group.start.live, group.target.live
    return (
        _dropped(operations, before & after),
        _dropped(operations, before | after) - group.weight(before - after),
        sum(operation.after.parallels > 1 for operation in operations),
        len(operations) - len(group.start.closed ^ group.target.closed),
    )


def _dropped(operations: Sequence[Operation], among: frozenset[int]) -> int:
    return sum(operation.after.group.weight(operation.dropped & among) for operation in operations)


def _blackouts(start: Order) -> Iterator[Order]:
    """The feeders switched off at their heads: first only those with work on them, then all."""
    group, supply = start.group, start.supply
    heads = [link for link in group.links if link in supply.closed and link.breaks_load]
    always_live = supply.toggled(*heads).live
    heads = [link for link in heads if not always_live.isdisjoint(link.ends)]
    cut, work = supply.toggled(*heads), {vertex for link in start.pending for vertex in link.ends}
    busy = [
        k for k in heads if work.intersection(trace(group.around, {*k.ends} - always_live, cut.closed.__contains__)[0])
    ]
    for chosen in (busy, heads):
        order, left = start, list(chosen)
        while allowed := [link for link in left if not order.then(link).refusal]:
            order = order.then(allowed[0], reason=procedures.NO_LIVE_ORDER)
            left.remove(allowed[0])
        yield order


def _searched(start: Order) -> list[Order]:
    """The last resort: one operation at a time, free to shed any load or generation for a moment."""
    queue, seen, count = [(len(start.pending), 0, start)], {start.supply.closed}, 0
    while queue and count < _OPERATIONS_TRIED:
        order = heappop(queue)[-1]
        if not order.pending:
            return [order]
        spare = [link for link in order.group.links if link.breaks_load and link in order.supply.closed]
        for link in dict.fromkeys(order.pending + spare):
            if order.supply.closed ^ {link} not in seen:
                count += 1
                longer = replace(order, stage=len(order.operations)).then(link, reason=procedures.NO_LIVE_ORDER)
                if not longer.refusal:
                    seen.add(longer.supply.closed)
                    heappush(queue, (len(longer.pending), count, longer))
    return []
