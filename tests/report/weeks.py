"""Small plans made by hand, on `two_feeders`:

SUB1 -S1- a -S2- b -S3- c -S6- f        kW: a 100, b 200, c 300, f 50
                        :T
SUB2 -S4- d -S5------- e                    d 400, e 500; ten customers each
"""

from dataclasses import replace

from planets.network.model import State
from planets.plan.check import violations
from planets.plan.model import Booking, History, Plan
from planets.switching.programme import sequence_week
from planets.week.model import Job, Resource
from tests.support import case_of, network_of, switch, two_feeders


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


def sequenced(case, plan):
    return replace(plan, steps=sequence_week(case, plan))


def busy_week(description="Replace the joint"):
    """J1 and J2 share the tie; J2 is late and has a generator in its area; J3 is left out."""
    jobs = [
        Job("J1", ("a",), 1, description, needs={"crew": 2}),
        Job("J2", ("b",), 1, "Trim trees", due=2, soft_due=True, needs={"crew": 1}),
        Job("J3", ("e",), 1, "Paint", needs={"crew": 9}),
    ]
    network = edited(two_feeders(max_a=100), b={"gen_kw": 20})
    case = case_of(network, jobs, resources=[Resource("crew", 3, {2: 2})])
    plan = plan_of(case, {"J1": 2, "J2": 3}, {2: "S1 S2", 3: "S2 S3"}, deferred={"J3": "It needs 9 of crew."})
    return case, sequenced(case, plan)


def replanned_week():
    """A fault on f from slot 3, which outlasts the week, pushes J1 from slot 3 to slot 4."""
    job = Job("J1", ("e",), 1)
    before = case_of(two_feeders(), [job])
    previous = sequenced(before, plan_of(before, {"J1": 3}, {3: "S5 T"}))
    case = case_of(two_feeders(), [job, Job("F1", ("f",), 2, fault=True, earliest=3)])
    history, after = History(3, previous.jobs, {"F1": 3}), State(frozenset({"S6", "T"}))
    plan = plan_of(case, {"J1": 4, "F1": 4}, {3: after, 4: "S5 S6 T"}, history=history, after_week=after)
    return case, sequenced(case, plan), previous


def hostile_week(text):
    """A replan with `text` in every place that a user can type in."""
    branches = [switch(f"{text} S", "SUB", f"{text} n", name=text, max_a=100), switch("S2", "SUB", "m")]
    network = replace(network_of(branches, {f"{text} n": 100}, name=text), name=text)
    jobs = [Job(text, (f"{text} n",), 1, text, needs={text: 1}), Job("out", ("m",), 1, text)]
    case = case_of(network, jobs, resources=[Resource(text, 1)])
    opened, more = State(frozenset({f"{text} S"})), {"deferred": {"out": text}, "notes": (text,)}
    previous = sequenced(case, plan_of(case, {text: 2}, {2: opened}, **more))
    return case, sequenced(case, plan_of(case, {text: 3}, {3: opened}, **more)), previous
