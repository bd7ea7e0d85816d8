"""Hand-made plans on small networks, and a short way to write and read their steps."""

from dataclasses import replace

from planets.network.model import State
from planets.plan.check import violations
from planets.plan.model import Booking, Plan, Step
from planets.plan.replay import step_violations
from planets.switching.programme import sequence_week
from planets.week.model import Job
from tests.support import case_of


def altered(network, **changes):
    """The network with some fields of some branches or nodes changed: `S2={"switch": "fuse"}`."""
    return replace(
        network,
        nodes=tuple(replace(node, **changes.get(node.id, {})) for node in network.nodes),
        branches=tuple(replace(branch, **changes.get(branch.id, {})) for branch in network.branches),
    )


def opened(switches):
    return State(frozenset(switches.split()))


def one_job(network, place="b", open_switches="S2 S3", **settings):
    """Job J in slot 1 of 2. By default it is on b of `two_feeders`, with c and f fed through the tie."""
    case = case_of(network, [Job("J", (place,), 1)], slots=2, **settings)
    return case, Plan(jobs={"J": Booking(1, 1)}, slots=(opened(open_switches), network.normal))


def sequenced(case, plan, kept=()):
    """The steps of a plan that must be valid, once the replay has passed them."""
    assert violations(case, plan) == []
    steps = sequence_week(case, plan, kept)
    assert step_violations(case, replace(plan, steps=steps)) == []
    return steps


def text(steps, slot, operations_only=False):
    """'close T, open S3!, lock S3 J': an exclamation mark is an interruption."""
    chosen = (step for step in steps if step.before_slot == slot and not (operations_only and step.job))
    words = ((step.action, step.switch, step.generator, step.node, step.job, "!" * step.interrupts) for step in chosen)
    return ", ".join(" ".join(filter(None, parts)) for parts in words).replace(" !", "!")


def operations(steps, slot):
    return text(steps, slot, operations_only=True)


def written(*boundaries):
    """The reverse of `text`, with one string for each boundary from the first."""
    fields = {"open": ["switch"], "close": ["switch"], "lock": ["switch", "job"], "unlock": ["switch", "job"]}
    fields |= dict.fromkeys(("connect", "disconnect"), ("generator", "node"))
    steps = []
    for slot, boundary in enumerate(boundaries, 1):
        for entry in filter(None, boundary.split(", ")):
            action, *names = entry.rstrip("!").split()
            named = dict(zip(fields.get(action, ["job"]), names, strict=True))
            steps.append(Step(before_slot=slot, action=action, interrupts=entry.endswith("!"), **named))
    return tuple(steps)
