"""Where one sheet depends on another: on the same feeders, out of the normal state, at the same time."""

from collections.abc import Iterator, Mapping, Sequence

from planets.sheets.model import OffNormal, Reference
from planets.sheets.outages import Outage
from planets.sheets.replay import OPERATIONS, Replay


class Dependencies:
    """Those of one outage. `references` gives the sheet and number of the step at each position of the replay."""

    def __init__(
        self, replay: Replay, outage: Outage, outages: Sequence[Outage], references: Mapping[int, Reference]
    ) -> None:
        self.replay, self.own, self.references = replay, outage.steps, references
        near = (other for other in outages if other is not outage and not other.feeders.isdisjoint(outage.feeders))
        self.near = {k for other in near for k in other.steps if k in references}

    @property
    def inherits(self) -> Iterator[OffNormal]:
        """What other sheets have out of the normal state at its first step."""
        for out, back in self.replay.departures.items():
            if out in self.near and out < self.own[0] and (back is None or back > self.own[0]):
                yield OffNormal(self.replay.steps[out], self.references[out])

    @property
    def leaves(self) -> Iterator[OffNormal]:
        """What is still out of the normal state after its last step."""
        for out, back in self.replay.departures.items():
            if (out in self.own or out in self.near) and out <= self.own[-1] and (back is None or back > self.own[-1]):
                yield OffNormal(self.replay.steps[out], None if back is None else self.references.get(back))

    def waits(self) -> dict[int, tuple[Reference, ...]]:
        """For each operation and lock, the latest step of each other sheet that it has not yet waited for."""
        steps, first = self.replay.steps, self.own[0]
        operated = {steps[k].switch for k in self.own if steps[k].action in OPERATIONS}
        unlocks = (k for k, step in enumerate(steps) if step.action == "unlock" and step.switch in operated)
        inherited_from = {each.other.sheet for each in self.inherits if each.other}
        foreign = {
            k
            for k in (*self.near.intersection(self.replay.operations), *unlocks)
            if k in self.references and k not in self.own and (k > first or self.references[k].sheet in inherited_from)
        }
        waits, latest = {}, {}
        for k in sorted(foreign.union(self.own)):
            if k in foreign:
                latest[self.references[k].sheet] = self.references[k]
            elif latest and steps[k].action in (*OPERATIONS, "disable", "lock"):
                waits[k], latest = tuple(sorted(latest.values())), {}
        return waits
