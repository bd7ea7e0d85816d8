"""Small plans made by hand, on `two_feeders`:

SUB1 -S1- a -S2- b -S3- c -S6- f        kW: a 100, b 200, c 300, f 50
                        :T
SUB2 -S4- d -S5------- e                    d 400, e 500; ten customers each
"""

from dataclasses import replace

from planets.network.model import State
from planets.plan.check import violations
from planets.plan.model import Booking, Plan


def plan_of(case, starts, opened, **more):
    """`opened` gives the open switches of the slots that are not normal, as 'S2 S3 T'. The plan must be valid."""
    jobs = {job: Booking(start, start + case.week.job_by_id[job].duration - 1) for job, start in starts.items()}
    states = {slot: State(frozenset(s.split())) if isinstance(s, str) else s for slot, s in opened.items()}
    plan = Plan(jobs=jobs, slots=tuple(states.get(slot, case.network.normal) for slot in case.slots), **more)
    assert violations(case, plan) == []
    return plan


def edited(network, **changes):
    """The network with some fields of some nodes and branches changed: `edited(network, T={"max_a": 5})`."""
    nodes = tuple(replace(node, **changes.get(node.id, {})) for node in network.nodes)
    branches = tuple(replace(branch, **changes.get(branch.id, {})) for branch in network.branches)
    return replace(network, nodes=nodes, branches=branches)
