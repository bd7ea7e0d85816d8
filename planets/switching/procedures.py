"""The moves an operator knows. Each offers options to go on from an order, the best first; some will have been refused.

Every move leaves fewer disconnectors to operate, or else as many and fewer switches, so any run of moves ends.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from planets.switching.devices import off_loadings
from planets.switching.order import Order, off_load_only
from planets.switching.sections import Link

Procedure = Callable[[Order], Iterator[Order]]

NO_LIVE_ORDER = "every order that keeps them supplied breaks a limit"
_DOUBLE_PARALLELS_TRIED = 30
_OFFERS_REVERSED = 4


def open_dead(order: Order) -> Iterator[Order]:
    """Coming first, this keeps every later close from reaching further than it does in the end."""
    if dead := [link for link in order.to_open if not order.supply.live_ends(link)]:
        yield order.then(*dead)


def close_dead(order: Order) -> Iterator[Order]:
    """Close the disconnectors that happen to be dead, and the switches that will stay so."""
    for link in order.to_close:
        if not order.supply.live_ends(link) and not (link.breaks_load and _ends_live(order, link)):
            yield order.then(link)


def assemble_dead(order: Order) -> Iterator[Order]:
    """Join dead parts before they are picked up, as when generation in one must balance load in another."""
    return (order.then(link) for link in order.to_close if not order.supply.live_ends(link))


def restore(order: Order) -> Iterator[Order]:
    """Pick up a dead part that is to be live, or put back a circuit that normally runs in parallel."""
    for link in order.to_close:
        if order.supply.live_ends(link) and _ends_live(order, link) and not _makes_parallel(order, link):
            yield order.then(link)


def resupply(order: Order) -> Iterator[Order]:
    """Pick up those who are off for a moment."""
    if waiting := order.waiting:
        for link in order.to_close:
            if order.supply.live_ends(link) == 1 and order.supply.toggled(link).live & waiting:
                yield order.then(link)


def transfer(order: Order) -> Iterator[Order]:
    """Make before break."""
    for tie in _ties(order):
        yield from _break_parallels(order.then(tie), order.supply.parallels)


def double_transfer(order: Order) -> Iterator[Order]:
    """Two parallels at once, as when two feeders swap loads and neither can take the other's first."""
    ties = _ties(order)
    pairs = ((first, second) for first in ties if not order.then(first).refusal for second in ties if second != first)
    for pair in islice(pairs, _DOUBLE_PARALLELS_TRIED):
        yield from _break_parallels(order.then(*pair), order.supply.parallels)


def switch_out(order: Order) -> Iterator[Order]:
    """Open a switch that cuts off nobody who is to have supply."""
    return (order.then(link) for link in order.to_open if not _harm(order, link))


def isolate_fault(order: Order) -> Iterator[Order]:
    """A fault is cut out first, from the source side: a parallel made before that would close onto it."""
    for link in sorted(order.around_faults, key=lambda link: len(order.supply.toggled(link).live)):
        reason = "the fault is isolated before supply is restored around it"
        yield order.then(link, reason=reason)
        yield from _least_harm_first(order, _options_to_relieve(order, link))


def relieve(order: Order) -> Iterator[Order]:
    """Take the load off a disconnector, and operate it."""
    return _least_harm_first(order, _reliefs(order, order.pending))


def relieve_beside_dead(order: Order) -> Iterator[Order]:
    """Operate a disconnector while one of its sides is dead anyway, to save that side a second interruption."""
    return _least_harm_first(
        order, _reliefs(order, [link for link in order.pending if order.supply.live_ends(link) == 1])
    )


def interrupt(order: Order) -> Iterator[Order]:
    """Break before make, or relieve a disconnector: fewest customers first, of those who can be put back at once."""
    options = [_Option(link) for link in order.to_open if link.breaks_load] + _reliefs(order, order.pending)
    slower = []
    for taken in _least_harm_first(order, options):
        if taken.refusal:
            continue
        if order.group.weight(_exhausted(taken, (open_dead, close_dead, resupply)).waiting - order.waiting):
            slower.append(taken)
        else:
            yield taken
    yield from slower


def work_dead(order: Order) -> Iterator[Order]:
    """Where every live order breaks a limit, open a switch further up, do the work below it dead, and close again."""
    ends = (vertex for link in order.pending for vertex in link.ends)
    above = dict.fromkeys(link for vertex in ends for link in order.supply.upstream(vertex) if link.breaks_load)
    for link in sorted(above, key=lambda link: _harm(order, link)):
        opened = order.then(link, reason=NO_LIVE_ORDER)
        done = opened if opened.refusal else _exhausted(opened, (open_dead, assemble_dead, resupply))
        if len(done.pending) < len(order.pending):
            yield done


def backwards(procedure: Procedure) -> Procedure:
    """The same move with its later offers first: one transfer can block another, and a wide cut can cover a narrow."""
    return lambda order: reversed(list(islice(procedure(order), _OFFERS_REVERSED)))


def first_allowed(order: Order, procedures: tuple[Procedure, ...]) -> Order | None:
    """The first option on that keeps every rule and leaves no new parallel standing."""
    for procedure in procedures:
        for longer in procedure(order):
            if not longer.refusal and longer.supply.parallels <= order.supply.parallels:
                return longer
    return None


@dataclass(frozen=True)
class _Option:
    """To operate `link`: close the `tie`, if any, then open the `helpers`, which later moves will close again."""

    link: Link
    helpers: tuple[Link, ...] = ()
    tie: tuple[Link, ...] = ()

    def harm(self, order: Order) -> tuple[int, int, int]:
        """Customers cut, then extra operations, then how much goes dead: the less, the sooner it is back."""
        links = [*self.tie, *self.helpers, *([self.link] if self.link in order.to_open else [])]
        extra = [link for link in self.helpers if link not in order.to_open]
        return _harm(order, *links), len(extra), -len(order.supply.toggled(*links).live)

    def taken(self, order: Order) -> Order:
        if self.link.breaks_load:
            return order.then(self.link, reason=_why_no_parallel(order, self.link))
        relieved = order.then(*self.tie, *self.helpers, reason=off_load_only(self.link))
        relieved = next(open_dead(relieved), relieved)
        return relieved.then(self.link) if self.link in relieved.pending else relieved


def _least_harm_first(order: Order, options: Iterable[_Option]) -> Iterator[Order]:
    return (option.taken(order) for option in sorted(options, key=lambda option: option.harm(order)))


def _reliefs(order: Order, links: list[Link]) -> list[_Option]:
    """A disconnector whose two sides end up dead needs none: its turn will come."""
    return [option for link in links if _ends_live(order, link) for option in _options_to_relieve(order, link)]


def _options_to_relieve(order: Order, link: Link) -> Iterator[_Option]:
    if link.breaks_load:
        return
    for helpers in off_loadings(order.supply, link):
        yield _Option(link, tuple(helpers))
    if link in order.to_open:
        for tie in _ties_around(order, link):
            for helpers in off_loadings(order.supply.toggled(tie), link):
                if tie not in helpers:
                    yield _Option(link, tuple(helpers), (tie,))


def _why_no_parallel(order: Order, link: Link) -> str:
    for tie in _ties_around(order, link):
        if refusal := order.then(tie, link).refusal:
            return refusal
    return "the new supply cannot be made ready first"


def _exhausted(order: Order, procedures: tuple[Procedure, ...]) -> Order:
    while longer := first_allowed(order, procedures):
        order = longer
    return order


def _break_parallels(order: Order, down_to: int) -> Iterator[Order]:
    if order.refusal or order.supply.parallels <= down_to:
        yield order
        return
    in_loop = [link for link in order.to_open if order.supply.toggled(link).live == order.supply.live]
    # The switch nearest the part that is to stay live moves the least load.
    target = order.group.target
    for link in sorted(in_loop, key=lambda link: (-target.live_ends(link), _depth_below(order, link))):
        yield from _break_parallels(order.then(link), down_to)


def _depth_below(order: Order, link: Link) -> int:
    start = order.group.start
    return len(start.live - start.toggled(link).live)


def _ties(order: Order) -> list[Link]:
    return [link for link in order.to_close if _ends_live(order, link) and _makes_parallel(order, link)]


def _ties_around(order: Order, link: Link) -> list[Link]:
    """The ties whose parallel runs through a closed link."""
    return [tie for tie in _ties(order) if order.supply.toggled(tie, link).live == order.supply.live]


def _makes_parallel(order: Order, link: Link) -> bool:
    return order.supply.live_ends(link) == 2 and order.supply.toggled(link).parallels > order.supply.parallels


def _ends_live(order: Order, link: Link) -> bool:
    """Whether a side of the link is live once the switching is done."""
    return order.group.target.live_ends(link) > 0


def _harm(order: Order, *links: Link) -> int:
    """What operating these links cuts off, of those who are to have supply."""
    group = order.group
    return group.weight((order.supply.live - order.supply.toggled(*links).live) & group.target.live)
