"""Interval load flow: the ranges of voltage and current when each demand is known only so well."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planets.errors import InputError, Problem
from planets.network.flow import Flow
from planets.network.interval_arithmetic import Box, Interval
from planets.network.interval_feeder import Feeder
from planets.network.limits import Breach, Limits
from planets.network.model import Floats, Network, State, When
from planets.network.per_unit import PerUnit
from planets.network.topology import independent_feeders, infeeds, live_nodes
from planets.words import counted, listing

# Every range is widened by far more than the arithmetic can be out, and by less than the limits tolerate.
_MARGIN_PU, _MARGIN_A = 2e-7, 1e-3

UNBOUNDED = "no ranges could be proven: so much demand may collapse the voltage"


@dataclass(frozen=True)
class Ranges:
    """By node and by branch, as in `Flow`. Dead nodes have NaN. So has a feeder for which nothing could be proven."""

    bounded: bool
    v_pu: Interval
    current_a: Interval

    def breaches(self, limits: Limits) -> list[Breach]:
        """The limits that cannot be shown to hold, each with the far end of its range."""
        if not self.bounded:
            return [Breach("collapse")]
        nothing = np.zeros(0)
        volts, amps = self.v_pu, self.current_a.high
        return limits.breaches(Flow(True, volts.low, nothing, amps, nothing, np.zeros(0, complex), {}, 0.0, volts.high))


def flow_ranges(network: Network, state: State, uncertainty: float, slot: When = None) -> Ranges:
    """Each node's demand and generation, active and reactive, may each be out by `uncertainty` (0.1 is 10%)."""
    if network.three_phase:
        message = "Sure ranges are found for balanced networks only, and this one is solved phase by phase."
        raise InputError([Problem(message, "Leave out --uncertainty, and try a higher demand instead.")])
    demand, net = network.demand_kva(slot), network.net_kva(slot)
    sizes = sum(np.abs(kva.real) + 1j * np.abs(kva.imag) for kva in (demand, demand - net))
    kva = Box(net, uncertainty * np.asarray(sizes))
    per_unit, roots = PerUnit(network), infeeds(network, state)
    live = network.closed(state) & live_nodes(network, state)[network.ends[:, 0]]

    volts, amps = np.full((2, len(network.nodes)), np.nan), np.zeros((2, len(network.branches)))
    for branches in independent_feeders(network, np.flatnonzero(live), roots):
        feeder = Feeder(per_unit, branches, roots)
        if (found := feeder.magnitudes(kva)) is None:
            amps[:, branches] = np.nan
            continue
        volts[:, feeder.nodes], at_ends = np.split(np.array([found.low, found.high]), [len(feeder.nodes)], axis=1)
        amps[:, branches] = _widened(at_ends.reshape(2, 2, -1).max(axis=1), _MARGIN_A)
    volts[:, roots] = [abs(per_unit.held_voltage(n)) for n in roots]
    return Ranges(not np.isnan(amps).any(), Interval(*_widened(volts, _MARGIN_PU)), Interval(*amps))


def unsafe_slots(
    network: Network, states: Sequence[State], limits: Mapping[int, Limits], uncertainty: float
) -> dict[int, list[Breach]]:
    """Of the slots in `limits`, those that cannot be shown to keep to them. `states[0]` is slot 1."""
    found = {slot: flow_ranges(network, states[slot - 1], uncertainty, slot).breaches(limits[slot]) for slot in limits}
    return {slot: breaches for slot, breaches in found.items() if breaches}


def safety_lines(unsafe: Mapping[int, list[Breach]], slots: Sequence[int], uncertainty: float) -> Iterator[str]:
    """What `unsafe_slots` found, in words."""
    safe = [str(slot) for slot in slots if slot not in unsafe]
    verdict = "no slot is sure to be safe"
    if safe:
        these = f"slots {listing(safe, most=len(safe))} are" if len(safe) > 1 else f"slot {safe[0]} is"
        verdict = f"{these if unsafe else 'every slot is'} safe throughout"
    yield f"With each demand known to ±{uncertainty * 100:g}%, {verdict}."
    for slot, (worst, *others) in unsafe.items():
        more = f" (and {counted(len(others), 'other limit')})" if others else ""
        yield f"Slot {slot} is in doubt: {UNBOUNDED if worst.kind == 'collapse' else f'at worst, {worst}{more}'}."


def parse_uncertainty(text: str) -> float:
    """'10%' as 0.1. A bare number is a percentage too, unless it could be taken for a fraction."""
    number = text.strip().removesuffix("%").lstrip("±").replace(",", ".")
    try:
        percent = float(number)
    except ValueError:
        percent = np.nan
    if not 0 <= percent <= 100:
        raise InputError([Problem(f"{text} is not an uncertainty.", "Give a percentage from 0 to 100, as in 10%.")])
    if 0 < percent <= 1 and "%" not in text:
        raise InputError(
            [Problem(f"An uncertainty of {text} is unclear.", f"Write {percent * 100:g}% or {percent:g}%.")]
        )
    return percent / 100


def _widened(ends: Floats, margin: float) -> Floats:
    return np.asarray(np.maximum(ends + np.array([[-margin], [margin]]), 0))
