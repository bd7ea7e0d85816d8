"""The moves an operator knows. Each offers ways to go on from a walk, the best first; some will have been refused.

Every move leaves fewer disconnectors to operate, or else as many and fewer switches, so any run of moves ends.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from planets.switching.devices import off_loadings
from planets.switching.sections import Link
from planets.switching.walk import Walk, off_load_only

Move = Callable[[Walk], Iterator[Walk]]

NO_LIVE_ORDER = "every order that keeps them supplied breaks a limit"
_DOUBLE_PARALLELS_TRIED = 30
_OFFERS_REVERSED = 4


def open_dead(walk: Walk) -> Iterator[Walk]:
    """Coming first, this keeps every later close from reaching further than it does in the end."""
    if dead := [link for link in walk.to_open if not walk.supply.live_ends(link)]:
        yield walk.then(*dead)


def close_dead(walk: Walk) -> Iterator[Walk]:
    """Close the disconnectors that happen to be dead, and the switches that will stay so."""
    for link in walk.to_close:
        if not walk.supply.live_ends(link) and not (link.breaks_load and _ends_live(walk, link)):
            yield walk.then(link)


def assemble_dead(walk: Walk) -> Iterator[Walk]:
    """Join dead parts before they are picked up, as when generation in one must balance load in another."""
    return (walk.then(link) for link in walk.to_close if not walk.supply.live_ends(link))


def restore(walk: Walk) -> Iterator[Walk]:
    """Pick up a dead part that is to be live, or put back a circuit that normally runs in parallel."""
    for link in walk.to_close:
        if walk.supply.live_ends(link) and _ends_live(walk, link) and not _makes_parallel(walk, link):
            yield walk.then(link)


def resupply(walk: Walk) -> Iterator[Walk]:
    """Pick up those who are off for a moment."""
    if waiting := walk.waiting:
        for link in walk.to_close:
            if walk.supply.live_ends(link) == 1 and walk.supply.toggled(link).live & waiting:
                yield walk.then(link)


def transfer(walk: Walk) -> Iterator[Walk]:
    """Make before break."""
    for tie in _ties(walk):
        yield from _break_parallels(walk.then(tie), walk.supply.parallels)


def double_transfer(walk: Walk) -> Iterator[Walk]:
    """Two parallels at once, as when two feeders swap loads and neither can take the other's first."""
    ties = _ties(walk)
    pairs = ((first, second) for first in ties if not walk.then(first).refusal for second in ties if second != first)
    for pair in islice(pairs, _DOUBLE_PARALLELS_TRIED):
        yield from _break_parallels(walk.then(*pair), walk.supply.parallels)


def switch_out(walk: Walk) -> Iterator[Walk]:
    """Open a switch that cuts off nobody who is to have supply."""
    return (walk.then(link) for link in walk.to_open if not _harm(walk, link))


def isolate_fault(walk: Walk) -> Iterator[Walk]:
    """A fault is cut out first, from the source side: a parallel made before that would close onto it."""
    for link in sorted(walk.around_faults, key=lambda link: len(walk.supply.toggled(link).live)):
        reason = "the fault is isolated before supply is restored around it"
        yield walk.then(link, reason=reason)
        yield from _gentlest(walk, _ways_to_relieve(walk, link))


def relieve(walk: Walk) -> Iterator[Walk]:
    """Take the load off a disconnector, and operate it."""
    return _gentlest(walk, _reliefs(walk, walk.pending))


def relieve_beside_dead(walk: Walk) -> Iterator[Walk]:
    """Operate a disconnector while one of its sides is dead anyway, to save that side a second interruption."""
    return _gentlest(walk, _reliefs(walk, [link for link in walk.pending if walk.supply.live_ends(link) == 1]))


def interrupt(walk: Walk) -> Iterator[Walk]:
    """Break before make, or relieve a disconnector: fewest customers first, of those who can be put back at once."""
    ways = [_Way(link) for link in walk.to_open if link.breaks_load] + _reliefs(walk, walk.pending)
    slower = []
    for taken in _gentlest(walk, ways):
        if taken.refusal:
            continue
        if walk.district.stake(_settled(taken, (open_dead, close_dead, resupply)).waiting - walk.waiting):
            slower.append(taken)
        else:
            yield taken
    yield from slower


def work_dead(walk: Walk) -> Iterator[Walk]:
    """Where every live order breaks a limit, open a switch further up, do the work below it dead, and close again."""
    ends = (vertex for link in walk.pending for vertex in link.ends)
    above = dict.fromkeys(link for vertex in ends for link in walk.supply.upstream(vertex) if link.breaks_load)
    for link in sorted(above, key=lambda link: _harm(walk, link)):
        opened = walk.then(link, reason=NO_LIVE_ORDER)
        done = opened if opened.refusal else _settled(opened, (open_dead, assemble_dead, resupply))
        if len(done.pending) < len(walk.pending):
            yield done


def backwards(move: Move) -> Move:
    """The same move with its later offers first: one transfer can block another, and a wide cut can cover a narrow."""
    return lambda walk: reversed(list(islice(move(walk), _OFFERS_REVERSED)))


def first_allowed(walk: Walk, moves: tuple[Move, ...]) -> Walk | None:
    """The first way on that keeps every rule and leaves no new parallel standing."""
    for move in moves:
        for onward in move(walk):
            if not onward.refusal and onward.supply.parallels <= walk.supply.parallels:
                return onward
    return None


@dataclass(frozen=True)
class _Way:
    """To operate `link`: close the `tie`, if any, then open the `helpers`, which later moves will close again."""

    link: Link
    helpers: tuple[Link, ...] = ()
    tie: tuple[Link, ...] = ()

    def harm(self, walk: Walk) -> tuple[int, int, int]:
        """Customers cut, then extra operations, then how much goes dead: the less, the sooner it is back."""
        links = [*self.tie, *self.helpers, *([self.link] if self.link in walk.to_open else [])]
        extra = [link for link in self.helpers if link not in walk.to_open]
        return _harm(walk, *links), len(extra), -len(walk.supply.toggled(*links).live)

    def taken(self, walk: Walk) -> Walk:
        if self.link.breaks_load:
            return walk.then(self.link, reason=_why_no_parallel(walk, self.link))
        relieved = walk.then(*self.tie, *self.helpers, reason=off_load_only(self.link))
        relieved = next(open_dead(relieved), relieved)
        return relieved.then(self.link) if self.link in relieved.pending else relieved


def _gentlest(walk: Walk, ways: Iterable[_Way]) -> Iterator[Walk]:
    return (way.taken(walk) for way in sorted(ways, key=lambda way: way.harm(walk)))


def _reliefs(walk: Walk, links: list[Link]) -> list[_Way]:
    """A disconnector whose two sides end up dead needs none: its turn will come."""
    return [way for link in links if _ends_live(walk, link) for way in _ways_to_relieve(walk, link)]


def _ways_to_relieve(walk: Walk, link: Link) -> Iterator[_Way]:
    if link.breaks_load:
        return
    for helpers in off_loadings(walk.supply, link):
        yield _Way(link, tuple(helpers))
    if link in walk.to_open:
        for tie in _ties_around(walk, link):
            for helpers in off_loadings(walk.supply.toggled(tie), link):
                if tie not in helpers:
                    yield _Way(link, tuple(helpers), (tie,))


def _why_no_parallel(walk: Walk, link: Link) -> str:
    for tie in _ties_around(walk, link):
        if refusal := walk.then(tie, link).refusal:
            return refusal
    return "the new supply cannot be made ready first"


def _settled(walk: Walk, moves: tuple[Move, ...]) -> Walk:
    while onward := first_allowed(walk, moves):
        walk = onward
    return walk


def _break_parallels(walk: Walk, down_to: int) -> Iterator[Walk]:
    if walk.refusal or walk.supply.parallels <= down_to:
        yield walk
        return
    in_loop = [link for link in walk.to_open if walk.supply.toggled(link).live == walk.supply.live]
    # The switch nearest the part that is to stay live moves the least load.
    target = walk.district.target
    for link in sorted(in_loop, key=lambda link: (-target.live_ends(link), _depth_below(walk, link))):
        yield from _break_parallels(walk.then(link), down_to)


def _depth_below(walk: Walk, link: Link) -> int:
    start = walk.district.start
    return len(start.live - start.toggled(link).live)


def _ties(walk: Walk) -> list[Link]:
    return [link for link in walk.to_close if _ends_live(walk, link) and _makes_parallel(walk, link)]


def _ties_around(walk: Walk, link: Link) -> list[Link]:
    """The ties whose parallel runs through a closed link."""
    return [tie for tie in _ties(walk) if walk.supply.toggled(tie, link).live == walk.supply.live]


def _makes_parallel(walk: Walk, link: Link) -> bool:
    return walk.supply.live_ends(link) == 2 and walk.supply.toggled(link).parallels > walk.supply.parallels


def _ends_live(walk: Walk, link: Link) -> bool:
    """Whether a side of the link is live once the switching is done."""
    return walk.district.target.live_ends(link) > 0


def _harm(walk: Walk, *links: Link) -> int:
    """What operating these links cuts off, of those who are to have supply."""
    district = walk.district
    return district.stake((walk.supply.live - walk.supply.toggled(*links).live) & district.target.live)
