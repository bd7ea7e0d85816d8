"""Regulators' and capacitors' controls, acting until they are content.

Where a tap comes to rest within its band depends on the way there. The way is that of OpenDSS's static mode, to which
most three-phase models are tuned: the shortest delay acts first, and a tap goes seven tenths of the way at a time.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import sqrt
from typing import Protocol

from planets.network.equipment import PHASES, Capacitor, Regulator
from planets.network.model import Network
from planets.network.per_unit import BASE_KVA
from planets.network.three_phase.phases import end_phases, is_across_phases, positions

_STRIDE = 0.7
_MOST_REVERSALS = 3  # after these a control is hunting, and is left where it stands


class Meter(Protocol):
    """The present solution, in per unit and by phase. None for what is not supplied in this feeder."""

    def voltages(self, node: str) -> list[complex] | None: ...
    def currents(self, branch: str) -> list[complex] | None:
        """Into the `from` end, then into the `to` end."""


@dataclass
class Controls:
    """`settings` has each regulator's tap, and 1 or 0 for each capacitor."""

    network: Network
    regulators: list[Regulator]
    capacitors: list[Capacitor]
    settings: list[int] = field(init=False)

    def __post_init__(self) -> None:
        self.settings = [each.tap for each in self.regulators] + [int(each.on) for each in self.capacitors]
        self._last_move, self._reversals = [0] * len(self.settings), [0] * len(self.settings)
        # The units of a bank hardly affect one another, so they act together.
        banks = [(each.branch, "") for each in self.regulators] + [("", each.node) for each in self.capacitors]
        delays = [each.delay_s for each in self.regulators] + [each.delay_s for each in self.capacitors]
        first = dict(sorted(zip(banks, delays, strict=True), key=lambda pair: -pair[1]))
        self._turns = [[k for k, bank in enumerate(banks) if first[bank] == t] for t in sorted(set(first.values()))]

    def act(self, meter: Meter) -> bool:
        """Let the first of those that want to move do so. Returns whether any did."""
        for turn in self._turns:
            if moves := list(self._moves(turn, meter)):
                for k, move in moves:
                    self._reversals[k] += move * self._last_move[k] < 0
                    self._last_move[k] = move
                    self.settings[k] += move
                return True
        return False

    def _moves(self, turn: list[int], meter: Meter) -> Iterator[tuple[int, int]]:
        for k in turn:
            now = self.settings[k]
            if k < len(self.regulators):
                wanted = self._tap(self.regulators[k], now, meter)
            else:
                wanted = self._is_on(self.capacitors[k - len(self.regulators)], bool(now), meter)
            if wanted != now and self._reversals[k] < _MOST_REVERSALS:
                yield k, wanted - now

    def _tap(self, regulator: Regulator, tap: int, meter: Meter) -> int:
        branch = self.network.branch(regulator.branch)
        volts = meter.voltages(branch.to_node)
        measured = meter.voltages(regulator.node) if regulator.node else volts
        needs_current = regulator.reverse or regulator.r_ohm or regulator.x_ohm
        currents = meter.currents(branch.id) if needs_current else [0j] * 6
        if regulator.v_pu is None or volts is None or currents is None or measured is None:
            return tap
        phases, out = positions(regulator.phases or end_phases(branch)[1]), [-current for current in currents[3:]]
        first, second = phases[0], phases[1] if len(phases) > 1 else (phases[0] + 1) % 3
        across = is_across_phases(regulator, branch)
        reading, scale = measured[first], 1.0
        if across or regulator.between_phases:
            reading, scale = reading - measured[second], sqrt(3)
        if abs(reading) < scale / 2:  # its own supply is lost
            return tap

        power = (volts[first] - volts[second]) * out[first].conjugate() if across else _power(volts, out, phases)
        if regulator.reverse and power.real * BASE_KVA / 3 < -regulator.reverse_kw:
            if regulator.reverse == "neutral":
                return 0
            error = abs(reading) / scale / (1 + tap * regulator.step_pu) - (regulator.reverse_v_pu or regulator.v_pu)
        else:
            line = complex(regulator.r_ohm, regulator.x_ohm) / self.network.node(branch.to_node).kv ** 2
            error = regulator.v_pu - abs(reading - line * out[first]) / scale
        steps = round(error / regulator.step_pu)
        if abs(error) <= regulator.band_pu / 2 or not steps:
            return tap
        wanted = tap + (int(_STRIDE * steps) or steps)
        return min(max(wanted, regulator.tap_min), regulator.tap_max)

    def _is_on(self, capacitor: Capacitor, on: bool, meter: Meter) -> bool:
        node = self.network.branch(capacitor.branch).from_node if capacitor.branch else capacitor.node
        volts = meter.voltages(node)
        currents = meter.currents(capacitor.branch) if capacitor.branch else None
        if volts is None or capacitor.control is None:
            return on
        phases = positions(capacitor.phases or PHASES)
        first = next((phase for phase in phases if volts[phase]), phases[0])
        reading = v_pu = abs(volts[first])
        if capacitor.v_min is not None and v_pu < capacitor.v_min:
            return True
        if capacitor.v_max is not None and v_pu > capacitor.v_max:
            return False
        if capacitor.control != "voltage" and currents is None:
            return on
        if capacitor.control == "kvar" and currents is not None:
            reading = _power(volts, currents, phases).imag * BASE_KVA / 3
        elif capacitor.control == "current" and currents is not None:
            reading = abs(currents[first]) * BASE_KVA / sqrt(3) / self.network.node(node).kv
        towards_on = capacitor.on_at - capacitor.off_at
        return bool(
            (reading - capacitor.off_at) * towards_on >= 0 if on else (reading - capacitor.on_at) * towards_on > 0
        )


def _power(volts: list[complex], currents: list[complex], phases: list[int]) -> complex:
    return sum((volts[phase] * currents[phase].conjugate() for phase in phases), 0j)
