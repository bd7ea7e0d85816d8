"""The AC load flow of any state, radial or meshed: balanced, or phase by phase where the network calls for it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING
from weakref import WeakValueDictionary

import numpy as np

from planets.network.balanced import BalancedSolver
from planets.network.model import Complexes, Ints, Network, State
from planets.network.results import Flow, PartFlow
from planets.network.topology import infeeds, live_nodes, nodes_of

if TYPE_CHECKING:
    from planets.network.three_phase.solver import ThreePhaseSolver

__all__ = ["Flow", "LoadFlow", "PartFlow"]

# By the id of its network, which it keeps alive. So the planner and the check share the feeders that it has solved.
_three_phase_solvers: "WeakValueDictionary[int, ThreePhaseSolver]" = WeakValueDictionary()


class LoadFlow:
    """Solves any state of one network. Make it once and keep it: it holds the network in the solver's form."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._solver = _solver_for(network)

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
        return self._solver.solve(nodes_of(self.network, branches, roots), branches, list(roots), net_kva)

    def _whole(self, part: PartFlow, row: int, roots: list[int]) -> Flow:
        network = self.network
        v_pu, v_high_pu, angle_deg = by_node = np.full((3, len(network.nodes)), np.nan)
        by_node[:, part.nodes] = part.v_pu[row], part.v_high_pu[row], part.angle_deg[row]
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
            v_high_pu=v_high_pu,
            collapsed=bool(part.collapsed[row]),
        )


def _solver_for(network: Network) -> "BalancedSolver | ThreePhaseSolver":
    if not network.three_phase:
        return BalancedSolver(network)
    from planets.network.three_phase.solver import ThreePhaseSolver

    if (solver := _three_phase_solvers.get(id(network))) is None:
        solver = _three_phase_solvers[id(network)] = ThreePhaseSolver(network)
    return solver
