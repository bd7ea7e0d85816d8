"""Seeded random networks with mixed devices, and random valid plans for them. No solver is involved."""

from dataclasses import replace
from random import Random

from planets.network.model import Branch, Network, Node, Placement, State
from planets.network.radiality import loops
from planets.network.topology import live_nodes
from planets.plan.case import Case
from planets.plan.check import violations
from planets.plan.model import Booking, Plan
from planets.switching.devices import inoperable
from planets.week.model import Generator, Job
from tests.support import case_of

SLOTS = 5
DEVICES = [None, None, "load-break", "load-break", "load-break", "breaker", "disconnector", "disconnector", "fuse"]


def random_network(rng: Random) -> Network:
    """Feeders from plain or transformer-fed busbars, with ties, generation, cables, locks and barred parallels."""
    nodes, branches, feeders = [], [], []

    def connect(start, end, device, **more):
        impedance = {} if rng.random() < 0.15 else {"r_ohm": rng.uniform(0.1, 1.5), "x_ohm": rng.uniform(0.1, 1.0)}
        fields = {"max_a": rng.choice([None, 40, 60, 100]), "b_us": rng.choice([0, 0, 0, 40, 120]) * bool(impedance)}
        if device:
            fields |= {"locked": rng.random() < 0.04, "parallel": rng.random() > 0.07, "remote": rng.random() < 0.3}
        branches.append(Branch(f"B{len(branches)}", start, end, switch=device, **(impedance | fields | more)))

    for s in range(rng.randint(1, 3)):
        busbar = f"SUB{s}"
        if rng.random() < 0.6:
            nodes.append(Node(busbar, 11, source=True, v_pu=rng.choice([1, 1, 1.03])))
        else:
            nodes += [Node(f"HV{s}", 66, source=True), Node(busbar, 11)]
            winding = {"r_ohm": 0.1, "x_ohm": 1.2, "shift_deg": rng.choice([0, 0, 30]), "max_a": 90, "b_us": 0}
            for _ in range(rng.randint(1, 2)):
                connect(f"HV{s}", busbar, rng.choice([None, "breaker", "breaker", "disconnector"]), **winding)
        for _ in range(rng.randint(1, 3)):
            feeder = []
            for _ in range(rng.randint(2, 7)):
                nodes.append(node := _random_node(rng, f"n{len(nodes)}"))
                device = rng.choice(DEVICES if feeder or rng.random() < 0.25 else ["breaker"])
                connect(rng.choice(feeder[-2:] or [busbar]), node.id, device)
                feeder.append(node.id)
            feeders += feeder
    for _ in range(rng.randint(1, 2 + len(feeders) // 3)):
        connect(*rng.sample(feeders, 2), rng.choice(DEVICES[2:]), normally_open=True)
    profiles = {name: tuple(rng.uniform(0.4, 1.0) for _ in range(SLOTS)) for name in ("homes", "sun")}
    return Network(tuple(nodes), tuple(branches), profiles)


def _random_node(rng, name):
    kind = rng.random()
    if kind < 0.25:
        return Node(name, 11)
    if kind < 0.35:
        return Node(name, 11, p_kw=-rng.uniform(50, 700), profile="sun")
    kw = rng.uniform(20, 350)
    return Node(name, 11, p_kw=kw, q_kvar=kw / 3, profile="homes", customers=rng.randint(0, 200))


def random_case(seed: int) -> Case:
    rng = Random(seed)
    network = random_network(rng)
    places = [node.id for node in network.nodes if node.id.startswith("n")]
    jobs = [
        Job(f"J{j}", tuple(rng.sample(places, rng.choice([1, 1, 2]))), rng.randint(1, 3), fault=rng.random() < 0.15)
        for j in range(4)
    ]
    settings = {"disconnector_in_loop": rng.random() < 0.3, "short_time_overload": rng.choice([1.0, 1.2])}
    case = case_of(network, jobs, SLOTS, generators=[Generator("G", 600)], upstream_first=False, **settings)
    return Case(network, replace(case.week, jobs=tuple(job for job in jobs if _can_be_isolated(case, job))))


def _can_be_isolated(case, job):
    area, network = case.areas[job.id], case.network
    stuck = inoperable(network) - network.normal.open
    return not any(network.nodes[n].source for n in area.nodes) and area.border.isdisjoint(stuck)


def random_plan(case: Case, seed: int) -> Plan | None:
    """A plan that passes the check, with transfers that no job needs, shed load and generators; or None."""
    rng = Random(seed)
    starts = {job.id: rng.randint(1, len(case.slots) - job.duration + 1) for job in case.week.jobs}
    jobs = {job.id: Booking(starts[job.id], starts[job.id] + job.duration - 1) for job in case.week.jobs}
    plan = Plan(jobs=jobs, slots=())
    states = []
    for slot in case.slots:
        out = [job.id for job in case.week.jobs if slot in case.outage(plan, job)]
        states.append(_random_state(case, rng, slot, out))
    plan = replace(plan, slots=tuple(states))
    return None if violations(case, plan) else plan


def _random_state(case, rng, slot, out):
    network = case.network
    border = frozenset().union(*(case.areas[job].border for job in out))
    inside = [n for job in out for n in case.areas[job].nodes]
    fixed = border | inoperable(network)
    free = [branch.id for branch in network.branches if branch.operable and branch.id not in fixed]
    state = State(network.normal.open | border)
    for _ in range(14):
        opened, closed = [s for s in free if s in state.open], [s for s in free if s not in state.open]
        change = rng.sample(opened, min(len(opened), 1)) + rng.sample(closed, min(len(closed), rng.random() < 0.7))
        trial = State(state.open.symmetric_difference(change), state.generators)
        dead = [node.id for node, live in zip(network.nodes, live_nodes(network, state), strict=True) if not live]
        if dead and case.week.generators and rng.random() < 0.15:
            trial = State(state.open, frozenset([Placement("G", rng.choice(dead))]))
        live = live_nodes(network, trial)
        keeps_supply = (live >= live_nodes(network, state)).all() or (out and rng.random() < 0.2)
        if keeps_supply and not live[inside].any() and _is_sound(case, trial, slot):
            state = trial
    return state


def _is_sound(case, state, slot):
    if loops(case.network, state, case.paralleled):
        return False
    flow = case.load_flow.solve(state, slot)
    outputs = [flow.infeed_kva[case.network.node_index[placed.node]] for placed in state.generators]
    return not case.limits[slot].breaches(flow) and all(kva.real >= 0 and abs(kva) <= 600 for kva in outputs)
