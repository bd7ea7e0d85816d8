"""Balanced AC load flow, by power-grid-model. Radial and meshed states alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from power_grid_model import ComponentType, DatasetType, LoadGenType, PowerGridModel, initialize_array

from planets.network.model import Complexes, Floats, Ints, Network, State
from planets.network.topology import infeeds, live_nodes

_IDEAL_SOURCE_VA = 1e20  # the library's default short-circuit power would add losses of its own
_BRANCH_RESULTS = ["i_from", "i_to", "p_from", "q_from", "p_to"]


@dataclass(frozen=True)
class Flow:
    """One solved state. Dead nodes have no voltage (NaN), nor has any node if the load flow did not converge."""

    converged: bool
    v_pu: Floats
    angle_deg: Floats
    current_a: Floats  # of the more loaded end, referred to the `to` side
    loading: Floats  # 1.0 is the rating; 0 without one
    from_kva: Complexes  # power into each branch at its `from` end
    infeed_kva: Mapping[int, complex]  # by node, for sources and generators
    loss_kw: float

    @property
    def min_v_pu(self) -> float:
        return float(np.fmin.reduce(self.v_pu, initial=np.nan))

    @property
    def max_v_pu(self) -> float:
        return float(np.fmax.reduce(self.v_pu, initial=np.nan))

    @property
    def max_loading(self) -> float:
        return float(self.loading.max(initial=0.0))


@dataclass(frozen=True)
class PartFlow:
    """A part of the network under several demands: a row for each demand, a column for each element of the part."""

    nodes: Ints
    branches: Ints
    v_pu: Floats  # a row is NaN where the load flow did not converge
    angle_deg: Floats
    current_a: Floats
    from_kva: Complexes
    infeed_kva: Complexes
    loss_kw: Floats


class LoadFlow:
    """Solves any state of one network. Make it once and keep it: it holds the network in the library's form."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._is_link = np.array([branch.zero_impedance for branch in network.branches], dtype=bool)
        self._is_link &= ~network.transformers
        self._step_down = network.kv[network.ends[:, 0]] / network.kv[network.ends[:, 1]]
        self._nodes = _array(ComponentType.node, id=np.arange(len(network.nodes)), u_rated=network.kv * 1e3)
        self._links, self._lines = self._branch_arrays()
        self._loads, self._shunts, self._sources = self._appliance_arrays()

    def solve(self, state: State, slot: int | None = None) -> Flow:
        """The load flow of a state at a slot's demand; at the demand as written if there is no slot."""
        return self.solve_demands(state, [self.network.net_kva(slot)])[0]

    def solve_demands(self, state: State, demands: Sequence[Complexes]) -> list[Flow]:
        """The load flow of one state under each of several net demands, in kVA by node."""
        network = self.network
        live = network.closed(state) & live_nodes(network, state)[network.ends[:, 0]]
        roots = list(dict.fromkeys(infeeds(network, state)))
        part = self.solve_part(np.flatnonzero(live), roots, np.asarray(demands))
        return [self._whole(part, row, roots) for row in range(len(demands))]

    @np.errstate(all="ignore")  # the rows of a failed calculation hold anything, until they are set to NaN
    def solve_part(self, branches: Ints, roots: Sequence[int], net_kva: Complexes) -> PartFlow:
        """Solve only these branches, fed at these nodes, for each row of `net_kva`.

        Sources are ideal, so a feeder solved alone gives what it gives in the whole network, and far sooner.
        """
        nodes = np.union1d(self.network.ends[branches], roots).astype(np.intp)
        links, lines = branches[self._is_link[branches]], branches[~self._is_link[branches]]
        shunts = self._shunts[nodes]
        model = PowerGridModel(
            {
                ComponentType.node: self._nodes[nodes],
                ComponentType.link: self._links[links],
                ComponentType.generic_branch: self._lines[lines],
                ComponentType.sym_load: self._loads[nodes],
                ComponentType.shunt: shunts[(shunts["g1"] != 0) | (shunts["b1"] != 0)],
                ComponentType.source: self._sources[list(roots)],
            }
        )
        result: Any = _calculate(model, net_kva[:, nodes] * 1e3)
        branches = np.concatenate([links, lines])
        kinds = [kind for kind in (ComponentType.link, ComponentType.generic_branch) if kind in result]
        ends = {
            name: np.hstack([np.empty((len(net_kva), 0)), *(result[kind][name] for kind in kinds)])
            for name in _BRANCH_RESULTS
        }
        part = PartFlow(
            nodes=nodes,
            branches=branches,
            v_pu=result[ComponentType.node]["u_pu"],
            angle_deg=np.degrees(result[ComponentType.node]["u_angle"]),
            current_a=np.maximum(ends["i_from"] * self._step_down[branches], ends["i_to"]),
            from_kva=(ends["p_from"] + 1j * ends["q_from"]) / 1e3,
            infeed_kva=(result[ComponentType.source]["p"] + 1j * result[ComponentType.source]["q"]) / 1e3,
            loss_kw=(ends["p_from"] + ends["p_to"])[:, len(links) :].sum(axis=1) / 1e3,
        )
        if model.batch_error is not None:
            for values in (part.v_pu, part.angle_deg, part.current_a, part.from_kva, part.infeed_kva, part.loss_kw):
                values[model.batch_error.failed_scenarios] = np.nan
        return part

    def _whole(self, part: PartFlow, row: int, roots: list[int]) -> Flow:
        network = self.network
        v_pu, angle_deg = np.full((2, len(network.nodes)), np.nan)
        v_pu[part.nodes], angle_deg[part.nodes] = part.v_pu[row], part.angle_deg[row]
        current_a, from_kva = np.zeros(len(network.branches)), np.zeros(len(network.branches), dtype=complex)
        current_a[part.branches], from_kva[part.branches] = part.current_a[row], part.from_kva[row]
        return Flow(
            converged=bool(np.isfinite(part.v_pu[row]).all()),
            v_pu=v_pu,
            angle_deg=angle_deg,
            current_a=current_a,
            loading=current_a / network.max_a,
            from_kva=from_kva,
            infeed_kva=dict(zip(roots, part.infeed_kva[row].tolist(), strict=True)),
            loss_kw=float(part.loss_kw[row]),
        )

    def _branch_arrays(self) -> tuple[Any, Any]:
        network = self.network
        common = {
            "id": len(network.nodes) + np.arange(len(network.branches)),
            "from_node": network.ends[:, 0],
            "to_node": network.ends[:, 1],
            "from_status": 1,
            "to_status": 1,
        }
        columns = [(b.r_ohm, b.x_ohm, b.g_us, b.b_us, b.ratio, b.shift_deg) for b in network.branches]
        r_ohm, x_ohm, g_us, b_us, ratio, shift_deg = np.array(columns, dtype=float).reshape(-1, 6).T
        lines = _array(
            ComponentType.generic_branch,
            **common,
            r1=r_ohm,
            x1=np.where((r_ohm == 0) & (x_ohm == 0), 1e-6, x_ohm),  # an ideal transformer cannot be a link
            g1=g_us * 1e-6,
            b1=b_us * 1e-6,
            k=ratio,
            theta=np.radians(shift_deg),
        )
        return _array(ComponentType.link, **common), lines

    def _appliance_arrays(self) -> tuple[Any, Any, Any]:
        """A load, a shunt and a source for every node. A calculation takes those it needs."""
        nodes = self.network.nodes
        at = np.arange(len(nodes))
        ids = len(self.network.branches) + at + len(nodes) * np.arange(1, 4)[:, None]
        siemens = np.array([complex(node.shunt_kw, -node.shunt_kvar) for node in nodes]) / self.network.kv**2 / 1e3
        return (
            _array(ComponentType.sym_load, id=ids[0], node=at, status=1, type=LoadGenType.const_power),
            _array(ComponentType.shunt, id=ids[1], node=at, status=1, g1=siemens.real, b1=siemens.imag, g0=0, b0=0),
            _array(
                ComponentType.source,
                id=ids[2],
                node=at,
                status=1,
                u_ref=[node.v_pu if node.source else 1.0 for node in nodes],
                u_ref_angle=np.radians([node.angle_deg for node in nodes]),
                sk=_IDEAL_SOURCE_VA,
            ),
        )


def _array(kind: ComponentType, **columns: Any) -> Any:
    array = initialize_array(DatasetType.input, kind, len(columns["id"]))
    for name, values in columns.items():
        array[name] = values
    return array


def _calculate(model: PowerGridModel, load_va: Complexes) -> Any:
    loads = {"p_specified": np.ascontiguousarray(load_va.real), "q_specified": np.ascontiguousarray(load_va.imag)}
    wanted = {
        ComponentType.node: ["u_pu", "u_angle"],
        ComponentType.source: ["p", "q"],
        ComponentType.link: _BRANCH_RESULTS,
        ComponentType.generic_branch: _BRANCH_RESULTS,
    }
    return model.calculate_power_flow(
        update_data={ComponentType.sym_load: loads},
        output_component_types={kind: names for kind, names in wanted.items() if kind in model.all_component_count},
        error_tolerance=1e-7,
        continue_on_batch_error=True,
    )
