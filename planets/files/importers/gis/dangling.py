"""Where an id leads nowhere, the geometry finds the other end. Each such join is named in the account."""

from collections.abc import Collection, Iterator

from planets.files.importers.account import Account, guessed
from planets.files.importers.gis.wiring import Link, Nearby, Wiring

_JOINED = guessed("The id at one end of these leads nowhere, so it is joined to the node at the same place")
_UNJOINED = guessed(
    "These switches lead nowhere at one end, by id or by geometry", "If one is a tie, amend its from or to."
)
_SEVERAL = guessed(
    "The id at one end of these switches leads nowhere, and several nodes are at that place. They stay unjoined",
    "Amend from or to.",
)
_REJOINED = guessed("No id leads to these parts of the network, so each is joined to the node at the same place")
_BEHIND_BREAKER = guessed("These feeders start just after their breaker, so the source is put before it")


class Dangling:
    """`occupied` has the nodes with a source, a load or the like. `aliases` gets the nodes that were merged away."""

    def __init__(self, wiring: Wiring, sources: Collection[str], occupied: Collection[str], account: Account) -> None:
        self._wiring, self._occupied, self._account = wiring, occupied, account
        self._parts = wiring.closed_parts()
        self._fed = {self._parts[node] for node in sources}
        self._line_ends = Nearby({n: point for n, point in wiring.positions.items() if self._lines_at(n)})
        self.aliases: dict[str, str] = {}

    def join(self, snap_m: float) -> None:
        """No join closes a loop or joins two sources."""
        devices = [link for link in self._wiring.links if link.is_switch or link.table != "lines"]
        for device in sorted(devices, key=lambda link: link.is_open):
            for end in (0, 1):
                if self._dangles(device.ends[end]) and len(device.shape):
                    self._join_device(device, end, snap_m)
        gaps = Nearby({str(k): link.point(0) for k, link in enumerate(devices) if len(link.shape)})
        for node, point in list(self._wiring.positions.items()):
            # Beside a switch, the two sides are meant to be apart.
            if self._is_dead_end(node) and not gaps.within(point, 2 * snap_m):
                self._join_line(node, snap_m)

    def _lines_at(self, node: str) -> int:
        return sum(link.table == "lines" for link in self._wiring.at.get(node, ()))

    def _is_dead_end(self, node: str) -> bool:
        return self._lines_at(node) == 1 == len(self._wiring.at[node])

    def _dangles(self, node: str) -> bool:
        return len(self._wiring.at[node]) == 1 and node not in self._occupied

    def _join_device(self, device: Link, end: int, snap_m: float) -> None:
        """Two lines that only pass the same pole are not joined: one of them has to end there."""
        node, known = device.ends[end], device.ends[1 - end]
        beside = {link.far(known) for link in self._wiring.at[known] if not link.is_drawn} | {known}
        near = [each for each in self._line_ends.within(device.point(end), snap_m) if each not in beside]
        near = [each for each in near if each in self._wiring.at and (device.is_open or self._may_join(node, each))]
        ending = [each for each in near if self._is_dead_end(each)]
        found = ending or (near if len(self._wiring.at[known]) <= 2 else [])
        if len(found) == 1 or (len(ending) == 2 and self._dangles(known)):
            self._merge(node, found[0])
            self._account.note(_JOINED, f"{device.feature.id} to {found[0]}")
        elif device.is_open:
            self._account.note(_SEVERAL if found else _UNJOINED, device.feature.id)

    def _join_line(self, node: str, snap_m: float) -> None:
        near = self._line_ends.within(self._wiring.positions[node], snap_m)
        found = [each for each in near if each in self._wiring.at and self._may_join(node, each)]
        if len({self._parts[each] for each in found}) == 1:
            lost, kept = (found[0], node) if self._parts[node] in self._fed else (node, found[0])
            self._account.note(_REJOINED, f"{lost} to {kept}")
            self._merge(lost, kept)

    def _may_join(self, one: str, other: str) -> bool:
        parts = {self._parts[one], self._parts[other]}
        return len(parts) == 2 and not parts <= self._fed

    def _merge(self, node: str, into: str) -> None:
        fed = not self._fed.isdisjoint((self._parts[node], self._parts[into]))
        self._parts.merge(node, into)
        if fed:
            self._fed.add(self._parts[into])
        self._wiring.merge(node, into)
        self.aliases[node] = into

    def current(self, node: str) -> str:
        while node in self.aliases:
            node = self.aliases[node]
        return node

    def before_breaker(self, source: str) -> str:
        """The far end of a row of closed switches, a breaker among them, that leads from the source to nothing."""
        rows = [list(self._switches_from(source, link)) for link in self._wiring.at[source]]
        rows = [row for row in rows if row and self._dangles(row[-1][1])]
        rows = [row for row in rows if any(link.feature.get("switch") == "breaker" for link, _ in row)]
        if len(rows) != 1 or len(self._wiring.at[source]) == 1:
            return source
        self._account.note(_BEHIND_BREAKER, f"{source} to {rows[0][-1][1]}")
        return rows[0][-1][1]

    def _switches_from(self, source: str, link: Link) -> Iterator[tuple[Link, str]]:
        node = source
        while link.is_switch and not link.is_open and (node := link.far(node)) != source:
            yield link, node
            if len(self._wiring.at[node]) != 2 or node in self._occupied:
                return
            link = next(other for other in self._wiring.at[node] if other is not link)
