"""Against every switch state of small networks, each judged by the tests' own load flow."""

import json
from dataclasses import replace
from itertools import combinations
from random import Random

import numpy as np
import pytest
import typer
from typer.testing import CliRunner

from planets.commands import contingencies
from planets.errors import InputError
from planets.files.tables.writing import write_network
from planets.network.flow import LoadFlow
from planets.network.model import Branch, Network, Node, State
from planets.plan.areas import work_areas
from planets.security.backfeed import Backfeeds
from planets.security.contingencies import Contingencies
from planets.security.search import Effort
from planets.week.model import Job, Settings
from scripts.generate import overhead_network
from tests.brute_grid import Grid
from tests.security.test_restoration import ring
from tests.support import case_of


def small_network(rng):
    nodes = [Node(f"SUB{k}", 11, source=True) for k in range(2)]
    branches = []

    def join(start, end, device, **more):
        ohm, amps = rng.uniform(0.2, 4), rng.choice([None, 35, 50, 70])
        branches.append(Branch(f"B{len(branches)}", start, end, ohm, ohm / 2, amps, device, **more))

    for source, size in (("SUB0", 3), ("SUB1", 3), (rng.choice(["SUB0", "SUB1"]), 2)):
        feeder = []
        for _ in range(size):
            kw = rng.choice([0, -500, *[rng.uniform(100, 450)] * 6])
            nodes.append(
                Node(f"n{len(nodes)}", 11, p_kw=kw, q_kvar=max(kw, 0) / 3, customers=rng.randint(1, 99) * (kw > 0))
            )
            device = rng.choice([None, "load-break", "load-break", "load-break", "breaker"]) if feeder else "breaker"
            join(rng.choice(feeder or [source]), nodes[-1].id, device)
            feeder.append(nodes[-1].id)
    for _ in range(3):
        join(*rng.sample([node.id for node in nodes[2:]], 2), "load-break", normally_open=True)
    return Network(tuple(nodes), tuple(branches))


def by_brute_force(network, state, isolated, settings):
    """By zone: the customers interrupted, and the fewest stranded by any sound state that cuts off nobody else."""
    grid = Grid(network, case_of(network, [], slots=1, v_min=settings.v_min).week)
    every = (frozenset(s) for k in range(len(grid.switches) + 1) for s in combinations(grid.switches, k))
    states = [(opened, grid.live(opened)) for opened in every if isolated <= opened]
    sound = {}
    live = grid.live(state.open)

    def customers(nodes):
        return sum(grid.nodes[n].customers for n in nodes)

    def is_sound(opened):
        if opened not in sound:
            sound[opened] = grid.sound_slots(State(opened))[0]
        return sound[opened]

    answers = {}
    for zone, edge in {grid.area(Job("", (n,), 1)) for n in live - set(grid.sources)}:
        breakers = [b for b in grid.switches if grid.branches[b].switch == "breaker"]
        losses = [lost for b in breakers if zone <= (lost := live - grid.live(state.open | {b}))]
        interrupted = min(losses, key=len)
        options = [
            (customers(interrupted - zone - fed), opened)
            for opened, fed in states
            if edge <= opened and not customers(live - interrupted - fed)
        ]
        options.sort(key=lambda option: option[0])
        answers[zone] = customers(interrupted), next((lost for lost, opened in options if is_sound(opened)), None)
    return answers


@pytest.mark.parametrize("seed", range(24))
def test_every_fault_is_as_brute_force_finds(seed):
    network, settings = small_network(rng := Random(seed)), Settings(v_min=0.95)
    out = list(work_areas(network, [Job("J", (f"n{rng.randint(2, 9)}",), 1)] * (seed % 2)).values())
    isolated = frozenset(switch for area in out for switch in area.border)
    state = State(network.normal.open | isolated)
    backfeeds = Backfeeds(network, settings, LoadFlow(network))
    faults = Contingencies(backfeeds, state, network.net_kva(), out, as_found=False).every()

    def customers(nodes):
        return sum(network.nodes[n].customers for n in nodes)

    found = {
        frozenset(network.nodes[n].id for n in fault.nodes): (
            customers(fault.interrupted),
            None if fault.shed else customers(fault.stranded),
        )
        for fault in faults
        if not network.nodes[fault.nodes[0]].source
    }
    assert found == by_brute_force(network, state, isolated, settings)
    assert all(fault.proven for fault in faults)


@pytest.fixture
def run(tmp_path):
    app = typer.Typer()
    app.command()(contingencies.run)
    path = write_network(ring(tie_a=25), tmp_path / "ring")
    return lambda *more: CliRunner().invoke(app, [str(path), *more], catch_exceptions=False).stdout


def by_zone(output):
    return {"".join(f["nodes"]): (f["interrupted"], f["stranded"]) for f in json.loads(output)["faults"]}


def test_the_command_gives_each_live_zone(run):
    expected = {"a": (50, 20), "b": (50, 10), "c": (50, 0), "d": (50, 0), "e": (50, 0), "fg": (20, 0)}
    assert by_zone(run("--json")) == expected | {"SUB1": (50, 30), "SUB2": (20, 0)}


def test_an_isolated_area_stays_out(run):
    found = by_zone(run("--json", "--isolate", "d", "--close", "T"))
    assert (found["a"], found["fg"], "d" in found) == ((30, 20), (30, 10), False)


def test_a_fault_during_a_parallel_interrupts_both_feeders(run):
    assert by_zone(run("--json", "--close", "T"))["c"] == (70, 0)


def test_the_worst_fault_comes_first(run):
    rows = [line.split() for line in run().splitlines()]
    assert rows[rows.index(["Worst", "first"]) + 2] == ["SUB1", "SUB1", "50", "30", "T"]


@pytest.mark.parametrize("more", [["--isolate", "x"], ["--isolate", "SUB1"], ["--isolate", "e", "--close", "T"]])
def test_what_cannot_be_studied_is_refused(run, more):
    with pytest.raises(InputError):
        run(*more)


def test_a_substation_is_backed_up_in_part_though_its_neighbours_are_nearly_full():
    """With next to no effort, the search must still not end with nobody brought back."""
    network = overhead_network(1200, 0)
    flow = LoadFlow(network).solve(network.normal)
    rated = (replace(b, max_a=max(1.25 * amps, 60)) for b, amps in zip(network.branches, flow.current_a, strict=True))
    network = replace(network, branches=tuple(rated))
    backfeeds = Backfeeds(network, Settings(), load_flow := LoadFlow(network))
    faults = Contingencies(backfeeds, network.normal, network.net_kva())
    for zone in (zone for zone, nodes in backfeeds.zones.items() if network.nodes[nodes[0]].source):
        fault = faults.of_zone(zone, Effort(500, 0))
        after = load_flow.solve(State((network.normal.open | fault.opened) - fault.closed))
        assert fault.closed
        assert (np.nan_to_num(after.current_a) <= network.max_a + 0.01).all()
        assert (np.nan_to_num(after.v_pu)[list(fault.interrupted.difference(fault.stranded, fault.nodes))] > 0.9).any()
