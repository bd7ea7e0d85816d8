"""What `planets contingencies` prints, as lines and as JSON."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from planets.errors import InputError, Problem
from planets.losses.study import in_order, isolated_area
from planets.network.flow import LoadFlow
from planets.network.model import Floats, Ints, State
from planets.report.states.printing import demand_words, fact, section
from planets.report.states.snapshot import Snapshot
from planets.security.backfeed import Backfeeds
from planets.security.contingencies import Contingencies, Contingency
from planets.security.protection import zone_node
from planets.week.model import Settings
from planets.words import counted, listing

_SHOWN = 10


@dataclass(frozen=True)
class FaultTable:
    snapshot: Snapshot
    isolated: Sequence[str]
    faults: list[Contingency]
    unchecked: str  # why fault levels did not count, if they did not

    @classmethod
    def of(cls, snapshot: Snapshot, isolate: Sequence[str], closed: Collection[str]) -> Self:
        """`closed` are the switches that the user has asked to close."""
        network = snapshot.network
        area = isolated_area(network, isolate)
        if feeding := sorted(area.border.intersection(closed)):
            message = f"{listing(feeding)} cannot be closed: it is on the border of what is to be isolated."
            raise InputError([Problem(message, "Close a tie further away, or isolate another place.")])
        snapshot = replace(snapshot, state=State(snapshot.state.open | area.border))
        v_min, v_max = snapshot.band
        backfeeds = Backfeeds(network, Settings(v_min=v_min, v_max=v_max), LoadFlow(network))
        faults = Contingencies(backfeeds, snapshot.state, network.net_kva(snapshot.slot), [area]).every()
        return cls(snapshot, isolate, faults, backfeeds.fault_levels.unchecked)

    def to_json(self) -> dict[str, Any]:
        network = self.snapshot.network
        return {
            "slot": self.snapshot.slot,
            "open": in_order(network, self.snapshot.state.open),
            "isolated": list(self.isolated),
            "faults": [
                {
                    "nodes": self._ids(fault.nodes),
                    "trips": fault.trips,
                    "interrupted": self._customers(fault.interrupted),
                    "stranded": self._customers(fault.stranded),
                    "interrupted_kw": self._kw(fault.interrupted),
                    "stranded_kw": self._kw(fault.stranded),
                    "stranded_nodes": self._ids(fault.stranded),
                    "shed": self._customers(fault.shed),
                    "to_open": in_order(network, fault.opened),
                    "to_close": in_order(network, fault.closed),
                    "proven": fault.proven,
                    "within_limits": fault.within_limits,
                }
                for fault in self.faults
            ],
            "notes": list(self._notes()),
        }

    def lines(self, *, list_all: bool) -> Iterator[str]:
        snapshot = self.snapshot
        isolated = f", so that {listing(self.isolated)} is out" if self.isolated else ""
        yield f"{snapshot.network.name or 'Network'}: {snapshot.state_words}{isolated}, {demand_words(snapshot.slot)}"
        yield ""
        yield fact("Faults", f"{len(self.faults):,}, one in each live zone")
        yield fact("Strand nobody", f"{sum(not fault.stranded for fault in self.faults):,} of them")
        if len(snapshot.unsupplied):
            yield fact("Off already", self._size(snapshot.unsupplied.tolist()))
        ranked = sorted(self.faults, key=self._severity, reverse=True)
        whole = list_all or len(ranked) <= _SHOWN
        heading = "Worst first" if whole else f"The {_SHOWN} worst (--list-all gives them all)"
        yield from section(heading, self._rows(ranked if whole else ranked[:_SHOWN]))
        yield from section("Notes", self._notes())

    def _rows(self, faults: list[Contingency]) -> Iterator[str]:
        network, rows = self.snapshot.network, [("zone of", "trips", "interrupted", "stranded", "back-feed by")]
        for fault in faults:
            ties = listing(in_order(network, fault.closed), most=4) or "-"
            stranded = self._size(fault.stranded, short=True) + " *" * (not fault.proven)
            trips, interrupted = listing(fault.trips, most=3), self._size(fault.interrupted, short=True)
            rows.append((zone_node(network, fault.nodes).id, trips, interrupted, stranded, ties))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows if faults else ():
            yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()

    def _notes(self) -> Iterator[str]:
        snapshot = self.snapshot
        yield from snapshot.notes()
        if unproven := sum(not fault.proven for fault in self.faults):
            faults = counted(unproven, "fault")
            yield f"For {faults} (*) the limits bind, and a switching that strands fewer may exist."
        if shed := sum(bool(fault.shed) for fault in self.faults):
            yield f"After {counted(shed, 'fault')}, customers who were not interrupted must be cut to keep the limits."
        if outside := [zone_node(snapshot.network, fault.nodes).id for fault in self.faults if not fault.within_limits]:
            yield f"A fault at {listing(outside, most=4)} leaves a limit broken, and no switching was found to cure it."
        if breaches := snapshot.limits.breaches(snapshot.flow):
            yield f"This state is outside its limits already, and may get no worse: {breaches[0]}."
        if self.unchecked:
            yield self.unchecked

    def _severity(self, fault: Contingency) -> tuple[float, ...]:
        return tuple(
            size(nodes) for nodes in (fault.stranded, fault.interrupted) for size in (self._customers, self._kw)
        )

    def _size(self, nodes: Collection[int], *, short: bool = False) -> str:
        kw, customers = f"{self._kw(nodes):,.0f} kW", self._customers(nodes)
        if not self._node_customers.any():
            return kw
        return f"{customers:,}" if short else f"{counted(customers, 'customer')}, {kw}"

    def _customers(self, nodes: Collection[int]) -> int:
        return int(self._node_customers[list(nodes)].sum())

    def _kw(self, nodes: Collection[int]) -> float:
        return round(float(self._node_kw[list(nodes)].sum()), 3)

    def _ids(self, nodes: Collection[int]) -> list[str]:
        return [self.snapshot.network.nodes[n].id for n in nodes]

    @cached_property
    def _node_customers(self) -> Ints:
        return np.array([node.customers for node in self.snapshot.network.nodes], dtype=np.intp)

    @cached_property
    def _node_kw(self) -> Floats:
        return np.maximum(self.snapshot.network.demand_kva(self.snapshot.slot).real, 0)
