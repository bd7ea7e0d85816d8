"""The locks, isolations, tests, earths and permits that come off and go on between two slots, as bare steps."""

from collections.abc import Collection, Iterator

from planets.plan.case import Case
from planets.plan.model import Step
from planets.switching.hazards import sources_to_isolate
from planets.switching.register import Register


def outgrown(case: Case, register: Register, job: str) -> bool:
    """Whether what stands for a job does not fit its area, as when a replan has changed its place."""
    fits = register.locks[job] <= case.areas[job].border <= register.state.open
    return not (fits and register.isolated[job].issubset(sources_to_isolate(case, job)))


def hand_back(register: Register, isolated: Collection[str], working: Collection[str]) -> Iterator[Step]:
    """Take back each permit but those of `working`, and remove earths and locks but those of `isolated`."""
    for job in sorted(register.permits.difference(working)):
        yield Step(action="release", job=job)
    for job in sorted(register.earths.keys() - set(isolated)):
        yield Step(action="unearth", job=job)
    for job in sorted(register.isolated.keys() - set(isolated)):
        yield from (Step(action="reconnect", job=job, node=node) for node in sorted(register.isolated[job]))
    for job in sorted(register.locks.keys() - set(isolated)):
        yield from (Step(action="unlock", job=job, switch=switch) for switch in sorted(register.locks[job]))


def hand_over(case: Case, register: Register, isolated: Collection[str], working: Collection[str]) -> Iterator[Step]:
    """Lock each area of `isolated`, and make safe and hand over those of `working`, where it is not yet done."""
    for job in isolated:
        for switch in sorted(case.areas[job].border - register.locks[job]):
            yield Step(action="lock", job=job, switch=switch)
    for job in working:
        for node in sources_to_isolate(case, job):
            if node not in register.isolated[job]:
                yield Step(action="isolate", job=job, node=node)
    for job in working:
        if job not in register.earths:
            yield Step(action="test", job=job)
            yield Step(action="earth", job=job)
    for job in working:
        if job not in register.permits:
            yield Step(action="permit", job=job)
