"""Valid plans on the clock, changed at random. The check never crashes, and passes only what is plainly safe."""

import json
import random
from collections import defaultdict
from dataclasses import replace
from datetime import timedelta
from typing import get_args

import networkx as nx
import pytest

from planets.errors import InputError
from planets.files.plans.plan_json import plan_to_json, read_plan
from planets.plan.changes import changes, with_inputs
from planets.plan.model import Action, History
from planets.plan.outages import outages
from planets.plan.verdict import judge
from planets.switching.precautions import with_precautions
from planets.week.model import Generator
from tests.clock_cases import at, clock_case, clock_plan, job, work
from tests.support import two_feeders
from tests.switching.weeks import altered

NETWORK = altered(
    two_feeders(), b={"gen_kw": 50}, S1={"switch": "breaker"}, S2={"remote": True}, S4={"switch": "breaker"}
)
JOBS = [job("J", "b"), job("K", "b", 1), job("F", "e", fault=True, earliest=at("14:00"))]
CASE = clock_case(NETWORK, JOBS, generators=[Generator("G", 100)], days=1, risk_cost=1, max_outage_hours=8)
AREAS = {"J": ("b", {"S2", "S3"}), "K": ("b", {"S2", "S3"}), "F": ("e", {"S5", "T"})}
STEPS = f"""
    07:00 close T; 07:15 open S3; 07:30 open S2; 07:45 isolate b J; 07:45 isolate b K @2
    {work("J", "S2 S3", "09:00", "11:00")}; {work("K", "S2 S3", "09:30", "10:30", by=2)}
    11:50 reconnect b J; 11:50 reconnect b K @2; 12:10 close S2; 12:25 close S3; 12:40 open T
    14:00 trip S4 F; 14:15 open S5; 14:30 close S4; {work("F", "S5 T", "16:00", "18:00")}; 19:00 close S5
"""


@pytest.fixture(scope="module")
def plan():
    plan = clock_plan(CASE, STEPS, rules=2)
    plan = with_inputs(CASE, replace(plan, steps=with_precautions(CASE, plan.steps)))
    assert judge(CASE, plan).violations == ()
    return plan


def is_safe(steps):
    """Each crew works on a dead, locked, tested and earthed area, and no earth is ever made live."""
    opened, units, on = {"T"}, set(), defaultdict(set)
    for step in steps:
        undone = {"unlock": "lock", "unearth": "earth", "release": "permit", "reconnect": "isolate"}.get(step.action)
        mark = (undone or step.action, step.switch if step.action in ("lock", "unlock") else "")
        (on[step.job].discard if undone else on[step.job].add)(mark)
        if step.action in ("open", "trip", "close"):
            opened = opened - {step.switch} if step.action == "close" else opened | {step.switch}
        elif step.action in ("connect", "disconnect"):
            units ^= {step.node}
        graph = nx.Graph([(b.from_node, b.to_node) for b in NETWORK.branches if b.id not in opened])
        graph.add_nodes_from(node.id for node in NETWORK.nodes)
        for name, (node, border) in AREAS.items():
            needs = {("test", ""), ("earth", ""), *(("lock", switch) for switch in border)}
            live = nx.node_connected_component(graph, node) & {"SUB1", "SUB2", *units}
            generating = node == "b" and not any(("isolate", "") in marks for marks in on.values())
            guarded = on[name] & {("earth", ""), ("permit", "")}
            if guarded and (live or generating or border - opened or needs - on[name]):
                return False
    return opened == {"T"} and not units


def mutated(steps, rng):
    steps = list(steps)
    for _ in range(rng.choice((1, 1, 2, 3))):
        step = steps.pop(k := rng.randrange(len(steps)))
        others = [
            replace(step, time=step.time + timedelta(minutes=rng.choice((-300, -60, -15, -1, 1, 15, 60, 300)))),
            replace(step, time=rng.choice(steps).time, by="operator 3"),
            replace(step, switch=rng.choice([*NETWORK.branch_index, "", "?"])),
            replace(step, job=rng.choice([*AREAS, "", "?"])),
            replace(step, action=rng.choice(get_args(Action)), generator="G", node=rng.choice("bf?")),
        ]
        steps[k:k] = rng.choice(([], [rng.choice(others)], [rng.choice(others)], [step, rng.choice(others)]))
    return tuple(sorted(steps, key=lambda step: step.time))


def test_no_unsafe_plan_passes(plan):
    rng, passed = random.Random(1), 0
    assert is_safe(plan.steps)
    for _ in range(200):
        steps = mutated(plan.steps, rng)
        if judge(CASE, replace(plan, steps=steps)).valid:
            passed += 1
            assert is_safe(steps), set(steps) ^ set(plan.steps)
    assert 10 < passed < 70


ODD = [
    None,
    True,
    -1,
    0,
    10**9,
    1e308,
    2.5,
    "",
    "?",
    "J",
    "\ud800",
    "0001-01-01",
    "2999-12-31T23:59+14:00",
    [],
    [[]],
    {},
]


def places(value):
    entries = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, entry in entries:
        yield value, key
        yield from places(entry)


def test_no_edit_of_the_file_gives_a_traceback(plan, tmp_path):
    rng, path = random.Random(2), tmp_path / "plan.json"
    text = plan_to_json(replace(plan, history=History(at("10:00"), plan.jobs), score=judge(CASE, plan).score))
    read = 0
    for _ in range(150):
        document = json.loads(text)
        part = rng.choice([*document, "steps", "steps", "history"])
        owner, key = rng.choice([(document, part), *places(document[part])])
        owner[key] = rng.choice(ODD)
        path.write_text(json.dumps(document))
        try:
            edited = read_plan(path, CASE.week)
        except InputError as error:
            assert all(problem.remedy for problem in error.problems)
            continue
        read += 1
        judge(CASE, edited)
        changes(CASE, with_inputs(CASE, plan, edited), edited, outages(CASE, plan).notices)
    assert read > 30
