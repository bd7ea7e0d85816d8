"""Topology and load flow for the brute force. Written from the rules alone: it shares no computation with planets."""

import math
from functools import cache

import numpy as np

from planets.week.model import Job

AMPS_SLACK, PU_SLACK, KVA_SLACK = 2e-3, 1e-6, 1e-2


def ends(branch):
    return branch.from_node, branch.to_node


class Grid:
    """A network of one voltage level with no shunts. Sets of nodes and branches hold ids; arrays run over slots."""

    def __init__(self, network, week):
        self.nodes = {node.id: node for node in network.nodes}
        self.branches = {branch.id: branch for branch in network.branches}
        self.sources = [node.id for node in network.nodes if node.source]
        self.ties = frozenset(branch.id for branch in network.branches if branch.normally_open)
        self.switches = [branch.id for branch in network.branches if branch.switch and not branch.locked]
        self.around = {id: [] for id in self.nodes}
        for branch in network.branches:
            self.around[branch.from_node].append((branch.id, branch.to_node))
            self.around[branch.to_node].append((branch.id, branch.from_node))
        self.week, self.slots = week, len(week.calendar.slots)

        def factors(profile):
            return np.array(network.profiles[profile][: self.slots] if profile else [1.0] * self.slots)

        self.demand = {n.id: complex(n.p_kw, n.q_kvar) * factors(n.profile) for n in network.nodes}
        self.output = {n.id: complex(n.gen_kw, n.gen_kvar) * factors(n.gen_profile) for n in network.nodes}
        self.supplied = self.live(self.ties)
        self.flow, self._keeps_limits = cache(self._flow), cache(self._keeps_limits)
        self.normal_volts, self.normal_amps = {}, {}
        for source in self.sources:
            volts, amps, _ = self.flow(source, self.inside(self.reach(source, self.ties), self.ties))
            self.normal_volts |= volts
            self.normal_amps |= amps

    def reach(self, start, open):
        found = [start]
        for node in found:
            for branch, far in self.around[node]:
                if branch not in open and far not in found:
                    found.append(far)
        return frozenset(found)

    def inside(self, nodes, open):
        return frozenset(branch for node in nodes for branch, _ in self.around[node] if branch not in open)

    def live(self, open, generators=()):
        roots = [*self.sources, *(placed.node for placed in generators)]
        return frozenset().union(*(self.reach(root, open) for root in roots))

    def area(self, job):
        """The nodes of a job's work area, and the switches on its border."""
        touched = [n for p in job.places for n in (ends(self.branches[p]) if p in self.branches else [p])]
        nodes = frozenset().union(*(self.reach(node, {*self.switches, *self.ties}) for node in touched))
        return nodes, frozenset(branch for node in nodes for branch, far in self.around[node] if far not in nodes)

    def feeds(self, upper, lower):
        """Whether isolating one job's area, in the normal state, takes the supply from another's."""
        (own, border), (other, _) = self.area(upper), self.area(lower)
        return not own & other and bool(other & self.supplied - self.live(self.ties | border))

    def at_risk(self, jobs):
        """The customers whom one more fault would strand while these jobs are out, and would not otherwise."""
        never = self.ties - set(self.switches)

        def reached(*areas):
            return self.live(never.union(*(border for _, border in areas))).difference(*(nodes for nodes, _ in areas))

        out, exposed = [self.area(job) for job in jobs], set()
        for fault in {self.area(Job("", (node,), 1)) for node in self.nodes}:
            exposed |= (reached(*out) & reached(fault)) - reached(*out, fault)
        counted = any(node.customers for node in self.nodes.values())
        return sum(self.nodes[id].customers if counted else self.nodes[id].p_kw > 0 for id in exposed & self.supplied)

    def sound_slots(self, state):
        """In which slots a state is radial and keeps every limit."""
        units = {unit.id: unit for unit in self.week.generators}
        infeeds = [(source, None) for source in self.sources]
        infeeds += [(placed.node, units[placed.generator].rating_kva) for placed in state.generators]
        sound = np.ones(self.slots, dtype=bool)
        for root, rating in infeeds:
            nodes = self.reach(root, state.open)
            alone = sum(other in nodes for other, _ in infeeds) == 1
            sound &= alone and self._keeps_limits(root, self.inside(nodes, state.open), rating)
        return sound

    def _keeps_limits(self, root, branches, rating):
        # A valid normal state has no loops but its parallel circuits. So a true loop is one that holds a tie.
        for tie in branches & self.ties:
            start, end = ends(self.branches[tie])
            if end in self.reach(start, self.branches.keys() - branches | {tie}):
                return False
        volts, amps, kva = self.flow(root, branches)
        low, high = self.week.settings.v_min, self.week.settings.v_max
        good = np.isfinite(kva) if rating is None else (abs(kva) <= rating + KVA_SLACK) & (kva.real >= -KVA_SLACK)
        for node, pu in volts.items():
            before = self.normal_volts.get(node, low)
            good &= (np.minimum(low, before) - PU_SLACK <= pu) & (pu <= np.maximum(high, before) + PU_SLACK)
        for branch, current in amps.items():
            if (max_a := self.branches[branch].max_a) is not None:
                good &= current <= np.maximum(max_a, self.normal_amps.get(branch, 0)) + AMPS_SLACK
        return good

    def _flow(self, root, branches):
        """Per-unit voltages, currents and the kVA fed in, by backward and forward sweep. NaN if it collapses."""
        order = sorted(branches)
        nodes, paths, rings = self._walk(root, order)
        ohm = np.array([complex(self.branches[id].r_ohm, self.branches[id].x_ohm) for id in order])
        shares = paths
        if rings.size:  # parallel circuits share their current so that no voltage is left around the ring
            shares = paths - rings @ np.linalg.solve(rings.T * ohm @ rings, rings.T * ohm @ paths)
        drop = paths.T * ohm @ shares

        nominal = self.nodes[root].kv * 1e3 / math.sqrt(3)
        held = nominal * (self.nodes[root].v_pu if self.nodes[root].source else 1.0)
        phase_va = np.array([self.demand[node] - self.output[node] for node in nodes]) * 1e3 / 3
        volts = np.full(phase_va.shape, held, dtype=complex)
        for _ in range(60):
            drawn = (phase_va / volts).conj()
            before, volts = volts, held - drop @ drawn
            if abs(volts - before).max() < 1e-5:
                break
        drawn[:, abs(volts - before).max(axis=0) > 1e-2] = np.nan
        return (
            dict(zip(nodes, abs(held - drop @ drawn) / nominal, strict=True)),
            dict(zip(order, abs(shares @ drawn), strict=True)),
            3 * held * drawn.sum(axis=0).conj() / 1e3,
        )

    def _walk(self, root, branches):
        """The nodes reached; a column for each one's path from the root; and a column for each ring."""
        unit = dict(zip(branches, np.eye(len(branches)), strict=True))
        path, nodes, rings = {root: np.zeros(len(branches))}, [root], []
        for node in nodes:
            for branch, far in self.around[node]:
                if branch in unit and far in path:
                    rings.append(path[node] + unit.pop(branch) - path[far])
                elif branch in unit:
                    path[far] = path[node] + unit.pop(branch)
                    nodes.append(far)
        return nodes, np.array(list(path.values())).T, np.array(rings).T
