"""A sequence of operations in one group, and the rules that each of them must keep."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from planets.switching.groups import FeederGroup, Supply
from planets.switching.loading import LimitCheck, Loading
from planets.switching.sections import NEGLIGIBLE_A, Link
from planets.words import listing

IN_PHASE_DEG = 1.0


@dataclass(frozen=True, slots=True)
class Operation:
    link: Link
    before: Supply
    after: Supply
    loading: Loading
    reason: str  # why it may cut customers
    stage: int  # operations with the same number belong together, like the two halves of a transfer

    @property
    def closes(self) -> bool:
        return self.link in self.after.closed

    @property
    def dropped(self) -> frozenset[int]:
        return self.before.live - self.after.live


@dataclass(frozen=True)
class Order:
    """Operations that have passed every rule; or, with a `refusal`, the point at which one did not."""

    limits: LimitCheck
    supply: Supply
    faults: tuple[frozenset[str], ...] = ()  # the border of each fault that begins
    ganged: frozenset[str] = frozenset()  # switches that may be operated together, with no state between them
    fixed: frozenset[str] = frozenset()  # switches that may not be moved, not even for a moment
    unrelieved: frozenset[str] = frozenset()  # off-load devices that are operated with their source switched off
    no_parallel: str = ""  # why no parallel may be made, if none may
    operations: tuple[Operation, ...] = ()
    stage: int = 0
    refusal: str = ""

    @property
    def group(self) -> FeederGroup:
        return self.supply.group

    @cached_property
    def to_open(self) -> list[Link]:
        return sorted(self.supply.closed - self.group.target.closed, key=_in_table_order)

    @cached_property
    def to_close(self) -> list[Link]:
        return sorted(self.group.target.closed - self.supply.closed, key=_in_table_order)

    @property
    def pending(self) -> list[Link]:
        return self.to_open + self.to_close

    @property
    def around_faults(self) -> list[Link]:
        """The switches still to be opened on the border of a fault."""
        return [link for link in self.to_open if _borders(link, self.faults)]

    @property
    def waiting(self) -> frozenset[int]:
        """The sections that are off for a moment: live before and after, but dead now."""
        return (self.group.start.live & self.group.target.live) - self.supply.live

    def then(self, *links: Link, reason: str = "") -> "Order":
        """Operate these links in turn. An order that was refused stays as it is."""
        order = self
        for link in links:
            order = order if order.refusal else order._operate(link, reason)
        return order

    def can_stand(self, supply: Supply, *, for_long: bool = True) -> bool:
        """Whether a state on the way is radial and, if it is to stand for long, within the continuous ratings."""
        if supply in (self.group.whole.start, self.group.whole.target):
            return not supply.parallels
        return not supply.parallels and not (for_long and self.limits.judge(supply, supply.live, overload=1.0).breach)

    def _operate(self, link: Link, reason: str) -> "Order":
        if link.id in self.fixed and not link.placement:
            return replace(self, refusal=f"{link.id} may not be moved")
        after = self.supply.toggled(link)
        refusal = self._device_refusal(link, after)
        if on_load := refusal == off_load_only(link) and link.id in self.unrelieved:
            refusal = ""
        if link in after.closed:
            refusal = self._closing_refusal(link, after) or _parallel_refusal(self.supply, after) or refusal
        if not refusal and link in after.closed and self.supply.live_ends(link):
            breach = self.limits.fault_breach(after, link)
            refusal = breach and f"with {link.id} closed, {breach}"
        if refusal:
            return replace(self, refusal=refusal)
        loading = Loading()
        if self.supply.live_ends(link):
            loading = self.limits.judge(after, link.ends, self.limits.settings.short_time_overload, self._tripped())
        if loading.breach and (partners := self._partners(link)):
            loading = Loading(caution=f"operate {listing(partners)} at the same moment, or {loading.breach}")
        if loading.breach:
            verb = "closed" if link in after.closed else "open"
            return replace(self, refusal=f"with {link.id} {verb}, {loading.breach}")
        if on_load:
            loading = replace(loading, caution=f"have its source switched off first, for {off_load_only(link)}")
        operation = Operation(link, self.supply, after, loading, reason, self.stage)
        return replace(self, supply=after, operations=(*self.operations, operation))

    def _partners(self, link: Link) -> list[str]:
        ganged = [other for other in self.pending if _borders(other, (self.ganged,))]
        return [other.id for other in ganged if other != link] if link in ganged else []

    def _tripped(self) -> Iterator[Supply]:
        """What is left when each fault has been cut out, and when all have."""
        start = self.group.whole.start
        for faults in (*((border,) for border in self.faults), self.faults):
            yield start.toggled(*(link for link in start.closed if _borders(link, faults)))

    def _device_refusal(self, link: Link, after: Supply) -> str:
        if link.breaks_load or not self.supply.live_ends(link):
            return ""
        if switched := self.supply.live ^ after.live:
            idle_a = sum(self.group.sections[vertex].idle_a for vertex in switched)
            return "" if idle_a <= NEGLIGIBLE_A else off_load_only(link)
        if self.limits.settings.disconnector_in_loop:
            return ""
        return f"{link.id} is a {link.device}, and may not make or break a parallel"

    def _closing_refusal(self, link: Link, after: Supply) -> str:
        if self.around_faults:
            return "the fault must be isolated before anything is closed"
        if link.placement and any(other.placement and other.id == link.id for other in self.to_open):
            return f"generator {link.id} is still in use elsewhere"
        return self.no_parallel if after.parallels > self.supply.parallels else ""


def off_load_only(link: Link) -> str:
    return f"{link.id} is a {link.device}, and may not make or break load"


def _parallel_refusal(before: Supply, after: Supply) -> str:
    if after.parallels <= before.parallels:
        return ""
    for link in after.group.links:
        if not link.parallel and link in after.closed and after.toggled(link).parallels < after.parallels:
            if link.placement:
                return f"generator {link.id} may not run in parallel"
            return f"paralleling is barred at {link.id}"
    if after.phase_gap_deg > IN_PHASE_DEG:
        return f"there is a phase shift of {after.phase_gap_deg:.0f}° between the two sides"
    return ""


def _borders(link: Link, areas: tuple[frozenset[str], ...]) -> bool:
    return not link.placement and any(link.id in border for border in areas)


def _in_table_order(link: Link) -> tuple[int, str, int]:
    return link.branch, link.id, link.ends[0]
