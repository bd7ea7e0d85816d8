"""Lines, switches and whatever else lies in series, as branches. The engine has worked out their matrices."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from scipy.linalg import block_diag

from planets.files.importers.account import left_out, lumped
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.ids import as_id
from planets.files.importers.lumping import LOW_VOLTAGE_KV
from planets.files.importers.opendss.engine import Element
from planets.files.importers.opendss.switches import Switches
from planets.files.importers.phase_split import in_order
from planets.network.equipment import PHASES, LineCode, positive_sequence
from planets.network.model import Branch, Complexes

Part = TypeVar("Part")

_LEAST_US = 0.1  # the engine adds a little to every line

_BANK = lumped("Lines on different phases between the same two buses are one branch, named after the first")
NEUTRAL = lumped("Neutrals are taken to be earthed everywhere, so these are not needed")
_SHORTED = left_out("having both ends on one bus")


def banks(parts: Iterable[Part], uses: Callable[[Part], set[str]]) -> list[list[Part]]:
    """Parts that use different phases belong together. Any others run in parallel."""
    groups: list[list[Part]] = []
    for part in parts:
        group = next((each for each in groups if all(uses(part).isdisjoint(uses(other)) for other in each)), None)
        if group is None:
            groups.append([part])
        else:
            group.append(part)
    return groups


def paired_phases(starts: str, ends: str) -> dict[str, Any]:
    """A branch's `phases` and `to_phases`, from those of its conductors at each end."""
    if starts == ends:
        return {"phases": in_order(starts)}
    return {"phases": "".join(dict.fromkeys(starts)), "to_phases": "".join(dict.fromkeys(ends))}


class Lines:
    def __init__(self, builder: NetworkBuilder, nodes: Mapping[str, str], switches: Switches) -> None:
        self.builder, self.nodes, self.switches = builder, nodes, switches
        self.branch_of: dict[str, str] = {}  # by label
        self._codes: dict[tuple[str, bytes], str] = {}
        self._code_ids: set[str] = set()

    def add(self, lines: Sequence[Element]) -> None:
        between: dict[tuple[frozenset[str], bool], list[Element]] = defaultdict(list)
        for line in lines:
            buses = frozenset(end.bus for end in line.terminals)
            if not self._conductors(line):
                self.builder.note(NEUTRAL, line.label)
            elif len(buses) == 1:
                self.builder.note(_SHORTED, line.label)
            else:
                between[buses, line in self.switches.opened].append(line)
        for group in between.values():
            for bank in banks(group, lambda line: set(self._phases(line, min(end.bus for end in line.terminals)))):
                self._add_bank(bank)

    def _add_bank(self, bank: list[Element]) -> None:
        first = bank[0]
        start, end = (terminal.bus for terminal in first.terminals)
        branch = Branch(as_id(first.name) or first.kind, self.nodes[start], self.nodes[end], origin=first.origin)
        if self.builder.nodes[branch.to_node].kv < LOW_VOLTAGE_KV:
            is_open = first in self.switches.opened
            self.builder.add_branch(replace(branch, id=first.label, normally_open=is_open))
            return
        starts, ends = ("".join(self._phases(line, bus) for line in bank) for bus in (start, end))
        ohms, siemens = (block_diag(*each) for each in zip(*map(self._matrices, bank), strict=True))
        z, b_us = positive_sequence(ohms), positive_sequence(siemens).imag * 1e6
        branch = replace(
            branch,
            r_ohm=max(_rounded(z.real), 0),
            x_ohm=_rounded(z.imag),
            b_us=_rounded(b_us) if b_us > _LEAST_US else 0.0,
            max_a=min((amps for line in bank if (amps := line.number("normamps")) > 0), default=None),
            line_code=self._code(first, ends, ohms),
            **paired_phases(starts, ends),
        )
        id = self.builder.add_branch(self.switches.fitted(branch, bank))
        self.branch_of |= dict.fromkeys((line.label for line in bank), id)
        if len(bank) > 1:
            self.builder.note(_BANK, "+".join(line.name for line in bank))

    def _conductors(self, line: Element) -> list[int]:
        """Those that join two phases. Of a line that is partly open, the closed ones."""
        pairs = zip(*(end.nodes for end in line.terminals), strict=True)
        broken = self.switches.partly_open.get(line, ())
        return [k for k, pair in enumerate(pairs) if set(pair) <= {1, 2, 3} and k not in broken]

    def _phases(self, line: Element, bus: str) -> str:
        nodes = next(end.nodes for end in line.terminals if end.bus == bus)
        return "".join(PHASES[nodes[k] - 1] for k in self._conductors(line))

    def _matrices(self, line: Element) -> tuple[Complexes, Complexes]:
        """Series impedance and whole shunt admittance. To leave out a neutral's admittance is to earth it."""
        primitive, size = line.admittances(), len(line.terminals[0].nodes)
        own, across = primitive[:size, :size], primitive[:size, size:]
        kept = np.ix_(*[self._conductors(line)] * 2)
        return np.linalg.inv(-across[kept]).astype(complex), 2 * (own + across)[kept]

    def _code(self, line: Element, phases: str, ohms: Complexes) -> str:
        """One for each set of proportions; none where the phases are alike and not coupled."""
        z, order = positive_sequence(ohms), np.argsort(list(phases))
        if np.abs(ohms - z * np.eye(len(ohms))).max() <= 1e-6 * abs(z):
            return ""
        shape, phases = np.round(ohms[np.ix_(order, order)] / abs(z), 6) + 0, "".join(sorted(phases))
        key = (phases, shape.tobytes())
        if key not in self._codes:
            kind = (line.text("linecode") or line.text("geometry")) if line.kind == "line" else ""
            id = as_id(f"{kind or line.name} {phases}")
            self._codes[key] = id = f"{id} ({len(self._codes)})" if id in self._code_ids else id
            self._code_ids.add(id)
            self.builder.line_codes.append(LineCode.of_matrix(id, phases, shape))
        return self._codes[key]


def _rounded(value: float) -> float:
    """Without what inverting a matrix twice has added."""
    return round(float(f"{value:.8g}"), 12)
