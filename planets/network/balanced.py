"""Balanced AC load flow, by power-grid-model's Newton-Raphson method.

Rounding defeats that where impedances lie many orders of magnitude apart. So every failure is tried again on a
`Circuit`, which either finds the solution or shows the voltage collapsing.
"""

from typing import Any

import numpy as np
from power_grid_model import ComponentType, DatasetType, LoadGenType, PowerGridModel, initialize_array

from planets.network.model import Complexes, Ints, Network
from planets.network.per_unit import BASE_KVA, PerUnit
from planets.network.results import NoSolutionError, PartFlow

_IDEAL_SOURCE_VA = 1e20  # the library's default short-circuit power would add losses of its own
_BRANCH_RESULTS = ["i_from", "i_to", "p_from", "q_from", "p_to"]


class BalancedSolver:
    def __init__(self, network: Network) -> None:
        self.network, self._per_unit = network, PerUnit(network)
        self._is_link = np.array([branch.zero_impedance for branch in network.branches], dtype=bool)
        self._is_link &= ~network.transformers
        self._step_down = network.kv[network.ends[:, 0]] / network.kv[network.ends[:, 1]]
        self._nodes = _array(ComponentType.node, id=np.arange(len(network.nodes)), u_rated=network.kv * 1e3)
        self._links, self._lines = self._branch_arrays()
        self._loads, self._shunts, self._sources = self._appliance_arrays()

    def solve(self, nodes: Ints, branches: Ints, roots: list[int], net_kva: Complexes) -> PartFlow:
        links, lines = branches[self._is_link[branches]], branches[~self._is_link[branches]]
        shunts = self._shunts[nodes]
        model = PowerGridModel(
            {
                ComponentType.node: self._nodes[nodes],
                ComponentType.link: self._links[links],
                ComponentType.generic_branch: self._lines[lines],
                ComponentType.sym_load: self._loads[nodes],
                ComponentType.shunt: shunts[(shunts["g1"] != 0) | (shunts["b1"] != 0)],
                ComponentType.source: self._sources[roots],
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
            v_high_pu=result[ComponentType.node]["u_pu"],
            collapsed=np.zeros(len(net_kva), dtype=bool),
        )
        if model.batch_error is not None:
            self._try_again(part, roots, net_kva, model.batch_error.failed_scenarios.tolist())
        return part

    def _try_again(self, part: PartFlow, roots: list[int], net_kva: Complexes, rows: list[int]) -> None:
        from planets.network.circuit import Circuit

        per_unit, size, circuit = self._per_unit, len(part.nodes), None
        base_a = per_unit.base_a[self.network.ends[part.branches, 1]]
        for row in rows:
            power = net_kva[row, part.nodes] / BASE_KVA
            try:
                circuit = circuit or Circuit(per_unit, part.nodes, part.branches, roots)
                results = circuit.loaded(power)
            except NoSolutionError as error:
                part.fail(row, error.collapsed)
                continue
            volts, amps = results[:size], results[size:].reshape(2, -1)
            entering, leaving = volts[circuit.ends.T] * amps.conj()
            drawn = power + np.abs(volts) ** 2 * per_unit.shunt[part.nodes].conj()
            np.add.at(drawn, circuit.ends.T, [entering, -leaving])
            part.v_pu[row], part.angle_deg[row] = np.abs(volts), np.angle(volts, deg=True)
            part.current_a[row], part.from_kva[row] = np.abs(amps).max(axis=0) * base_a, entering * BASE_KVA
            part.infeed_kva[row] = drawn[np.searchsorted(part.nodes, roots)] * BASE_KVA
            part.loss_kw[row] = (entering - leaving).real.sum() * BASE_KVA

    def _branch_arrays(self) -> tuple[Any, Any]:
        network = self.network
        common = {
            "id": len(network.nodes) + np.arange(len(network.branches)),
            "from_node": network.ends[:, 0],
            "to_node": network.ends[:, 1],
            "from_status": 1,
            "to_status": 1,
        }
        ohms = self._per_unit.series * self._per_unit.base_ohm
        columns = [(b.g_us, b.b_us, b.ratio, b.shift_deg) for b in network.branches]
        g_us, b_us, ratio, shift_deg = np.array(columns, dtype=float).reshape(-1, 4).T
        lines = _array(
            ComponentType.generic_branch,
            **common,
            r1=ohms.real,
            x1=ohms.imag,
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
