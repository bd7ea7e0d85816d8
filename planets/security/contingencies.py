"""A fault in each zone of a state: who is interrupted, and who stays stranded after the best switching."""

from collections.abc import Iterable
from dataclasses import dataclass

from planets.network.model import Complexes, State
from planets.network.topology import infeeds
from planets.plan.areas import WorkArea
from planets.security.backfeed import Backfeeds, Feeders
from planets.security.protection import Trip, border, trip
from planets.security.search import Effort

_FIRST_EFFORT = 500  # for each fault; most are settled at once
_MORE_EFFORT, _MORE_FOR_EACH_NODE = 400_000, 250  # shared among the rest


@dataclass(frozen=True)
class Contingency:
    """A fault in one zone. Nodes are positions in the network."""

    nodes: tuple[int, ...]
    trips: tuple[str, ...]  # the breakers and fuses; or the source, where there is none on the way
    interrupted: frozenset[int]  # with the zone's own nodes
    stranded: tuple[int, ...]  # those of them outside the zone that have demand and stay off
    shed: tuple[int, ...]  # nodes that were not interrupted, but that the limits leave no room for
    opened: frozenset[str]  # the zone's border, and what else the switching opens
    closed: frozenset[str]
    proven: bool  # that no switching strands fewer
    within_limits: bool  # false if what is left breaks a limit, and no switching was found that cures it


class Contingencies:
    """Of one state at one demand. The areas that are `out` stay so.

    A limit that the normal state breaks may stay as broken; with `as_found`, so may one that this state breaks.
    """

    def __init__(
        self,
        backfeeds: Backfeeds,
        state: State,
        demands: Complexes,
        out: Iterable[WorkArea] = (),
        *,
        as_found: bool = True,
    ) -> None:
        self._backfeeds, self._network, self._state = backfeeds, backfeeds.network, state
        self._feeders = Feeders(
            backfeeds, state, backfeeds.capacity(demands, state if as_found else None), backfeeds.customer_worth
        )
        self._out = list(out)
        self._infeeds = set(infeeds(self._network, state))
        self._trips: dict[int, Trip] = {}

    def every(self) -> list[Contingency]:
        """One for each live zone."""
        live = [zone for zone, nodes in self._backfeeds.zones.items() if self._feeders.live[nodes[0]]]
        faults = {zone: self.of_zone(zone, Effort(_FIRST_EFFORT, 0)) for zone in live}
        unproven = [zone for zone, fault in faults.items() if not fault.proven]
        effort = _MORE_EFFORT + _MORE_FOR_EACH_NODE * len(self._network.nodes)
        faults |= {zone: self.of_zone(zone, Effort(effort / len(unproven), 0)) for zone in unproven}
        return list(faults.values())

    def of_zone(self, zone: int, effort: Effort, handed_back: Iterable[WorkArea] = ()) -> Contingency:
        """`handed_back` are those of the areas that are out through which supply may be restored after all."""
        backfeeds, nodes = self._backfeeds, self._backfeeds.zones[zone]
        inside, cleared = set(nodes), self._trip(nodes)
        cuts = border(self._network, inside)
        back = list(handed_back)
        fixed = backfeeds.positions(s for area in self._out if area not in back for s in area.border)
        solution = self._feeders.backfeed(cuts, cleared.dead - inside, fixed, inside, effort)
        trips = sorted(backfeeds.ids(cleared.devices)) + [self._network.nodes[n].id for n in cleared.infeeds]
        return Contingency(
            nodes=tuple(nodes),
            trips=tuple(trips),
            interrupted=cleared.dead,
            stranded=tuple(n for n in solution.dead if n in cleared.dead),
            shed=tuple(n for n in solution.dead if n not in cleared.dead),
            opened=backfeeds.ids(solution.moved.union(cuts) - self._feeders.opened),
            closed=backfeeds.ids(solution.moved & self._feeders.opened),
            proven=solution.proven,
            within_limits=solution.within_limits,
        )

    def _trip(self, nodes: list[int]) -> Trip:
        """Every fault between the same breakers trips alike."""
        if nodes[0] not in self._trips:
            cleared = trip(self._network, self._feeders.opened, self._infeeds, nodes)
            self._trips |= dict.fromkeys(cleared.reach, cleared)
        return self._trips[nodes[0]]
