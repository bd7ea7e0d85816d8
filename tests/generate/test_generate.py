"""The generator keeps its promises, and the example tells its story."""

from dataclasses import replace

import pytest

from planets.api import plan_week
from planets.example import example
from planets.files.reading import read_week
from planets.files.tables.writing import write_week
from planets.network.model import State
from planets.network.topology import feeder_heads
from planets.plan.case import Case
from planets.plan.score import operations
from planets.plan.validation import case_problems, case_warnings
from scripts.generate import cable_network, clock_example, clock_week_for, example_case, overhead_network, week_for
from scripts.generate.example import STORY


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("nodes", [40, 300, 1200])
def test_an_overhead_case_is_sound_and_as_tight_as_asked(nodes, seed):
    network = overhead_network(nodes, seed, loading=0.8, generation=0.2)
    case = Case(network, week_for(network, nodes // 20, seed))
    assert len(network.nodes) == nodes
    assert case_problems(case) == case_warnings(case) == []
    assert nodes < 300 or 0.7 < max(flow.max_loading for flow in case.normal_flows.values()) <= 0.8


def test_the_seed_decides():
    assert overhead_network(100, 1) == overhead_network(100, 1) != overhead_network(100, 2)
    network = overhead_network(100)
    assert week_for(network, 5, 1) == week_for(network, 5, 1) != week_for(network, 5, 2)


def test_jobs_per_feeder():
    network = overhead_network(600)
    heads = feeder_heads(network, network.normal)[network.ends[:, 0]]
    week = week_for(network, 12, jobs_per_feeder=4)
    assert len({heads[network.branch_index[job.places[0]]] for job in week.jobs}) == 3


def test_in_the_cable_network_voltage_limits_most_transfers():
    network = cable_network()
    case = Case(network, week_for(network))
    assert case_problems(case) == case_warnings(case) == []
    switches = sum(branch.switch is not None for branch in network.branches)
    assert (len(network.branches) - switches, switches, len(network.normal.open)) == (550, 1100, 45)

    heads, limited = feeder_heads(network, network.normal), 0
    for tie in network.normal.open:
        head = network.branches[heads[network.node_index[network.branch(tie).from_node]]]
        flow = case.load_flow.solve(State(network.normal.open - {tie} | {head.id}), 2)
        limited += {breach.kind for breach in case.limits[2].breaches(flow)} == {"low voltage"}
    assert limited > 45 / 2


def test_the_example_in_data_is_the_generator_s():
    """After a change to the generator, run `python -m scripts.generate example`."""
    assert example() == example_case()
    network, week = example()
    assert example(clock=True) == (network, clock_example(network, week.jobs[0].places[0]))


@pytest.mark.parametrize("seed", range(6))
def test_a_week_on_the_clock_is_sound_and_reads_back(tmp_path, seed):
    network = overhead_network(150, generation=0.1)
    week = clock_week_for(network, 5 + 6 * seed, seed, days=7 + 20 * seed)
    assert len(week.jobs) == 5 + 6 * seed
    read = read_week(write_week(week, tmp_path / "week"), network)
    assert (read, read.warnings) == (week, ())


def test_the_example_s_two_jobs_share_their_switching():
    network, week = example()
    first, second = STORY

    def planned(*ids):
        part = replace(week, jobs=tuple(job for job in week.jobs if job.id in ids))
        plan = plan_week(network, part, time_limit=20)
        return plan, sum(map(len, operations(Case(network, part), plan)))

    (alone, first_operations), (_, second_operations) = planned(first), planned(second)
    together, both_operations = planned(first, second)
    assert alone.jobs[first].start == 1
    assert together.jobs[first].end + 1 == together.jobs[second].start
    assert (first_operations, second_operations, both_operations) == (6, 6, 8)
    assert together.score.unserved_kwh == 0
