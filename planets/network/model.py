"""Nodes, branches and switch states as plain data.

Users and files speak in ids. Arrays are indexed by position in `Network.nodes` and `Network.branches`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from planets.errors import Origin, Problem
from planets.network.equipment import PHASES, Capacitor, Connection, LineCode, PhaseLoad, Regulator

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.intp]
Mask = NDArray[np.bool_]

Device = Literal["breaker", "load-break", "disconnector", "fuse"]
When = int | Mapping[str, float] | None  # a slot; or the factor of each profile; or neither, for the powers as written


@dataclass(frozen=True, slots=True)
class Node:
    """A busbar, joint or load point. Powers are three-phase."""

    id: str
    kv: float
    source: bool = False
    v_pu: float = 1.0
    angle_deg: float = 0.0
    p_kw: float = 0.0
    q_kvar: float = 0.0
    profile: str = ""
    gen_kw: float = 0.0  # kept apart from p_kw, so that it hides neither the demand nor the back-feed hazard
    gen_kvar: float = 0.0
    gen_profile: str = ""
    shunt_kw: float = 0.0  # constant impedance: what it draws at nominal voltage
    shunt_kvar: float = 0.0  # negative for a capacitor
    customers: int = 0
    weight: float = 1.0
    x: float | None = None
    y: float | None = None
    name: str = ""
    origin: Origin | None = field(default=None, compare=False, repr=False)
    life_support: int = 0  # how many of its customers depend on supply for medical equipment
    sk_mva: float | None = None  # a source's short-circuit power; it counts for fault levels only
    rx: float = 0.1  # and its R/X
    machine_sk_mva: float | None = None  # what its rotating machines feed into a fault: rated power / x''d
    converter_sk_mva: float | None = None  # what its converters do; with neither given, 1.2 times its generation
    p_exponent: float = 0.0  # demand goes with voltage to this power: 1 is constant current, 2 constant impedance
    q_exponent: float = 0.0
    z_below_pu: float = 0.0  # under this voltage, its demand is a constant impedance

    @property
    def has_demand(self) -> bool:
        return self.p_kw > 0

    @property
    def generates(self) -> bool:
        return self.p_kw < 0 or self.gen_kw > 0


@dataclass(frozen=True, slots=True)
class Branch:
    """A line, switch or transformer: an ideal ratio at the `from` end, then a pi section.

    Impedance, admittance and rating are all referred to the `to` side.
    """

    id: str
    from_node: str
    to_node: str
    r_ohm: float = 0.0
    x_ohm: float = 0.0
    max_a: float | None = None
    switch: Device | None = None
    normally_open: bool = False
    change_cost: float | None = None
    away_cost: float | None = None
    locked: bool = False
    remote: bool = False
    parallel: bool = True  # may be closed to make a short parallel
    g_us: float = 0.0  # whole shunt conductance: iron loss
    b_us: float = 0.0  # whole shunt susceptance: positive for a cable, negative for magnetising
    ratio: float = 1.0  # off-nominal: at no load, the `to` side stands at 1 / ratio of the `from` side, in per unit
    shift_deg: float = 0.0  # by how much the `to` side lags
    name: str = ""
    origin: Origin | None = field(default=None, compare=False, repr=False)
    fault_rating_ka: float | None = None  # the fault current that it, or its switch, may carry or break
    phases: str = ""  # such as "b" or "ac"; empty is all three. Impedance, admittance and rating are of each phase
    to_phases: str = ""  # where the same conductors arrive, if they change places
    line_code: str = ""  # gives the coupling between its phases; without one there is none
    connection: Connection | None = None  # of a transformer's windings; None passes each phase on by itself

    @property
    def operable(self) -> bool:
        return self.switch is not None and not self.locked

    @property
    def breaks_load(self) -> bool:
        return self.switch in ("breaker", "load-break")

    @property
    def zero_impedance(self) -> bool:
        return self.r_ohm == 0 and self.x_ohm == 0


@dataclass(frozen=True, slots=True, order=True)
class Placement:
    """A transportable generator connected at a node."""

    generator: str
    node: str


@dataclass(frozen=True, slots=True)
class State:
    """The ids of all open switches, and the generators that are running."""

    open: frozenset[str]
    generators: frozenset[Placement] = frozenset()


@dataclass(frozen=True)
class Network:
    """A distribution network. `profiles` gives each profile's factor in slot 1, 2, ..."""

    nodes: tuple[Node, ...]
    branches: tuple[Branch, ...]
    profiles: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    name: str = field(default="", compare=False)
    warnings: tuple[Problem, ...] = field(default=(), compare=False, repr=False)
    line_codes: tuple[LineCode, ...] = ()
    phase_loads: tuple[PhaseLoad, ...] = ()
    regulators: tuple[Regulator, ...] = ()
    capacitors: tuple[Capacitor, ...] = ()

    @cached_property
    def three_phase(self) -> bool:
        """Whether it is solved phase by phase: it has something that the balanced load flow does not model."""
        uneven = {code.id for code in self.line_codes if not code.transposed}
        return (
            bool(self.phase_loads or self.regulators or self.capacitors)
            or any(branch.line_code in uneven for branch in self.branches)
            or any(branch.phases not in ("", PHASES) or branch.to_phases for branch in self.branches)
            or any(node.p_exponent or node.q_exponent or node.z_below_pu for node in self.nodes)
        )

    @cached_property
    def phase_counts(self) -> Ints:
        """How many phases each branch has. With n, it carries n / 3 of the power at the same current."""
        return np.array([len(branch.phases or PHASES) for branch in self.branches], dtype=np.intp)

    @cached_property
    def node_index(self) -> dict[str, int]:
        return {node.id: n for n, node in enumerate(self.nodes)}

    @cached_property
    def branch_index(self) -> dict[str, int]:
        return {branch.id: b for b, branch in enumerate(self.branches)}

    def node(self, node_id: str) -> Node:
        return self.nodes[self.node_index[node_id]]

    def branch(self, branch_id: str) -> Branch:
        return self.branches[self.branch_index[branch_id]]

    @cached_property
    def ends(self) -> Ints:
        """Each branch's `from` and `to` node, as one row."""
        pairs = [(self.node_index[branch.from_node], self.node_index[branch.to_node]) for branch in self.branches]
        return np.array(pairs, dtype=np.intp).reshape(-1, 2)

    @cached_property
    def neighbours(self) -> list[list[tuple[int, int]]]:
        """For each node, its branches, each with the node at the far end."""
        around: list[list[tuple[int, int]]] = [[] for _ in self.nodes]
        for b, (start, end) in enumerate(self.ends.tolist()):
            around[start].append((b, end))
            around[end].append((b, start))
        return around

    @cached_property
    def sources(self) -> Ints:
        return np.flatnonzero([node.source for node in self.nodes])

    @cached_property
    def kv(self) -> Floats:
        return np.array([node.kv for node in self.nodes], dtype=float)

    @cached_property
    def max_a(self) -> Floats:
        """Each branch's rating; infinite where it has none."""
        return np.array([np.inf if branch.max_a is None else branch.max_a for branch in self.branches], dtype=float)

    @cached_property
    def transformers(self) -> Mask:
        shifts = np.array([branch.ratio != 1 or branch.shift_deg != 0 for branch in self.branches], dtype=bool)
        return np.asarray(shifts | (self.kv[self.ends[:, 0]] != self.kv[self.ends[:, 1]]))

    @cached_property
    def normal(self) -> State:
        return State(frozenset(branch.id for branch in self.branches if branch.normally_open))

    def closed(self, state: State) -> Mask:
        """Which branches conduct in a state."""
        closed = np.ones(len(self.branches), dtype=bool)
        closed[[self.branch_index[switch] for switch in state.open]] = False
        return closed

    def demand_kva(self, when: When = None) -> Complexes:
        """Each node's `p_kw + j q_kvar`."""
        return self._demand.at(when)

    def net_kva(self, when: When = None) -> Complexes:
        """Each node's demand less its generation."""
        return self._demand.at(when) - self._generation.at(when)

    @cached_property
    def _demand(self) -> "_Profiled":
        return _Profiled([(complex(node.p_kw, node.q_kvar), node.profile) for node in self.nodes], self.profiles)

    @cached_property
    def _generation(self) -> "_Profiled":
        powers = [(complex(node.gen_kw, node.gen_kvar), node.gen_profile) for node in self.nodes]
        return _Profiled(powers, self.profiles)


class _Profiled:
    """A power at each node, scaled by that node's profile."""

    def __init__(self, powers: list[tuple[complex, str]], profiles: Mapping[str, tuple[float, ...]]) -> None:
        position = {name: k for k, name in enumerate(dict.fromkeys(profile for _, profile in powers))}
        self._kva = np.array([kva for kva, _ in powers], dtype=complex)
        self._profile = np.array([position[profile] for _, profile in powers], dtype=np.intp)
        self._factors = {name: profiles.get(name) if name else None for name in position}

    def at(self, when: When) -> Complexes:
        if isinstance(when, Mapping):
            now = [when.get(name, 1.0) for name in self._factors]
        else:
            now = [factors[when - 1] if factors and when else 1.0 for factors in self._factors.values()]
        scaled: Complexes = self._kva * np.array(now)[self._profile]
        return scaled
