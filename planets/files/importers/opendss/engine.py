"""The OpenDSS engine: its vocabulary, its snapshot solution, and the elements that it holds."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from opendssdirect import DSSException, dss

from planets.errors import Origin
from planets.network.equipment import PHASES
from planets.network.model import Complexes

PROTECTION = ("relay", "recloser", "fuse")
_ITERATIONS = 100  # the engine's 15 are too few for many large models

origins: dict[str, Origin] = {}  # by label: the line that made each element


def start() -> None:
    for allow in (dss.Basic.AllowForms, dss.Basic.AllowEditor, dss.Basic.AllowDOScmd, dss.Basic.AllowChangeDir):
        allow(False)
    clear()


def clear() -> None:
    dss.Text.Command("clear")
    origins.clear()


def run(line: str) -> None:
    dss.Text.Command(line)


@cache
def commands() -> list[str]:
    return [dss.Executive.Command(k + 1).lower() for k in range(dss.Executive.NumCommands())]


@cache
def options() -> list[str]:
    return [dss.Executive.Option(k + 1).lower() for k in range(dss.Executive.NumOptions())]


@cache
def classes() -> list[str]:
    return [kind.lower() for kind in dss.Basic.Classes()]


def spelling(kind: str) -> str:
    return str(dss.Basic.Classes()[classes().index(kind)])


@cache
def properties(kind: str) -> list[str]:
    """In the order in which a line may give them without names. They are asked of a spare engine."""
    spare = dss.NewContext()
    spare.Text.Command("new circuit.spare")
    with suppress(DSSException):  # a control complains that it has nothing to control
        spare.Text.Command(f"new {kind}.spare")
    spare.Circuit.SetActiveClass(kind)
    spare.ActiveClass.Name("spare")
    return [name.lower() for name in spare.Element.AllPropertyNames()]


def has_circuit() -> bool:
    return bool(dss.Basic.NumCircuits())


def solve() -> bool:
    """One snapshot, in which no protection trips. Returns whether it converged."""
    armed = [each for each in elements(*PROTECTION) if each.enabled]
    for each in armed:
        each.enable(False)
    dss.Solution.MaxIterations(max(dss.Solution.MaxIterations(), _ITERATIONS))
    with suppress(DSSException):  # controls that hunt leave a solution all the same
        dss.Solution.Solve()
    converged = bool(dss.Solution.Converged() and np.isfinite(dss.Circuit.AllBusVMag()).all())
    for each in armed:
        each.enable(True)
    return converged


def option(name: str) -> str:
    dss.Text.Command(f"get {name}")
    return str(dss.Text.Result()).lower()


def base_voltages() -> dict[str, float]:
    """Line to line, of the buses that the model gave one."""
    bases = {}
    for k, bus in enumerate(dss.Circuit.AllBusNames()):
        dss.Circuit.SetActiveBusi(k)
        bases[bus] = float(f"{dss.Bus.kVBase() * np.sqrt(3):.5g}")
    return {bus: kv for bus, kv in bases.items() if kv}


def elements(*kinds: str) -> list["Element"]:
    """Disabled ones too."""
    found = []
    for kind in kinds:
        dss.Circuit.SetActiveClass(kind)
        found += [Element(kind, name) for name in dss.ActiveClass.AllNames()] if dss.ActiveClass.Count() else []
    return found


def circuit_classes() -> list[str]:
    """Of the elements that are connected to something, as against tables of data."""
    return list(dict.fromkeys(name.partition(".")[0].lower() for name in dss.Circuit.AllElementNames()))


class Terminal(NamedTuple):
    bus: str
    nodes: tuple[int, ...]  # of each conductor: 1 to 3 are the phases, 0 is earth, and any other is a neutral

    @property
    def phases(self) -> str:
        return "".join(PHASES[node - 1] for node in self.nodes if 1 <= node <= 3)


@dataclass(frozen=True)
class Element:
    kind: str
    name: str

    @property
    def label(self) -> str:
        return f"{self.kind}.{self.name}"

    @property
    def origin(self) -> Origin | None:
        return origins.get(self.label)

    def text(self, name: str) -> str:
        self._select()
        return str(dss.Properties.Value(name)).strip().lower()

    def words(self, name: str) -> list[str]:
        return self.text(name).strip("[]()").replace(",", " ").split()

    def number(self, name: str) -> float:
        """0 where it has no value, which the engine shows as dashes."""
        return float(self.text(name).rstrip("-") or 0)

    def flag(self, name: str) -> bool:
        return self.text(name).startswith(("y", "t"))

    def set(self, name: str, value: object) -> None:
        self._select()
        dss.Properties.Value(name, str(value))

    @property
    def enabled(self) -> bool:
        self._select()
        return bool(dss.CktElement.Enabled())

    def enable(self, enabled: bool) -> None:
        self._select()
        dss.CktElement.Enabled(enabled)

    @cached_property
    def phase_count(self) -> int:
        self._select()
        return int(dss.CktElement.NumPhases())

    @cached_property
    def terminals(self) -> list[Terminal]:
        self._select()
        size = dss.CktElement.NumConductors()
        usual = [k + 1 if k < self.phase_count else 0 for k in range(size)]
        places = (place.lower().split(".") for place in dss.CktElement.BusNames())
        return [
            Terminal(bus.strip(), tuple([int(node) for node in nodes if node] + usual[len(nodes) :])[:size])
            for bus, *nodes in places
        ]

    def open_conductors(self) -> list[bool]:
        """For each phase conductor, whether it is open at any terminal."""
        self._select()
        ends = range(1, len(self.terminals) + 1)
        return [any(dss.CktElement.IsOpen(end, k + 1) for end in ends) for k in range(self.phase_count)]

    def close(self) -> None:
        self.enable(True)
        for end in range(len(self.terminals)):
            dss.CktElement.Close(end + 1, 0)

    def kva(self) -> complex:
        """What it draws in the solution, at all its terminals together."""
        self._select()
        return complex(_complexes(dss.CktElement.Powers()).sum())

    def volts(self) -> Complexes:
        self._select()
        return _complexes(dss.CktElement.Voltages())

    def admittances(self) -> Complexes:
        """Its primitive matrix in siemens, by terminal and then by conductor, as of the last `build_admittances`."""
        self._select()
        size = sum(len(terminal.nodes) for terminal in self.terminals)
        return _complexes(dss.CktElement.YPrim()).reshape(size, size)

    def _select(self) -> None:
        dss.Circuit.SetActiveElement(self.label)


def build_admittances() -> None:
    dss.Solution.BuildYMatrix(2, True)


def _complexes(pairs: list[float]) -> Complexes:
    return np.array(pairs, dtype=float).view(complex)
