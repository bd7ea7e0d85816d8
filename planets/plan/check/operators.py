"""On the clock: who does each step, how long it takes, and what must be finished before it starts."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import floor

from planets.plan.check.violation import Violation, step_fault
from planets.plan.crews import recalls, shifts
from planets.plan.model import Plan, Step
from planets.plan.sites import Sites
from planets.plan.timeline import TOLERANCE_MINUTES, Stretch
from planets.plan.timeline.attribution import RETURN_MINUTES, Attribution
from planets.week.model import OPERATOR, Settings
from planets.words import hours_text

_SWITCHING = ("open", "close")
_HANDING_BACK = ("release", "unearth", "reconnect", "unlock")
_RELIES_ON = {  # these steps of the same job
    "test": ("lock", "isolate", "unearth"),
    "earth": ("test",),
    "unearth": ("earth", "release"),
    "reconnect": ("isolate", "unearth"),
    "unlock": ("unearth", "release"),
}


def operator_violations(attribution: Attribution, plan: Plan) -> Iterator[Violation]:
    """Steps of other names take no time, so nothing is asked of them here."""
    timeline, settings = attribution.timeline, attribution.case.week.settings
    staff, order = _Staff(attribution, plan), _Reliance(attribution)
    for k, (step, end) in enumerate(zip(timeline.steps, timeline.minutes, strict=True)):
        if (minutes := step_duration(settings, step)) is None:
            continue
        time = Stretch(end - minutes, end)
        for rule, faults in (("operators", staff.take(k, time)), ("timing", order.take(k, time))):
            if end >= plan.now:
                yield from (Violation(rule, step_fault(k, step, f), when=staff.label(end)) for f in faults)


def step_duration(settings: Settings, step: Step) -> float | None:
    if step.action in ("trip", "permit", "release") or (step.action == "disconnect" and step.by == "protection"):
        return 0.0
    if step.action in _SWITCHING and step.by == "control":
        return settings.remote_minutes
    if step.action in (*_SWITCHING, "connect", "disconnect", "isolate", "reconnect"):
        return settings.manual_minutes
    if step.action in ("lock", "unlock"):
        return settings.lock_minutes
    return settings.earth_minutes if step.action in ("test", "earth", "unearth") else None


class _Staff:
    """Control and the operators, each with the last step that they did."""

    def __init__(self, attribution: Attribution, plan: Plan) -> None:
        self.timeline, self.case = attribution.timeline, attribution.case
        self.label, self.sites = self.case.horizon.label, Sites(self.case.network, self.case.week)
        self.row = next((resource for resource in self.case.week.resources if resource.id == OPERATOR), None)
        self.hours = shifts(self.case, self.row) if self.row else []
        self.last: dict[str, int] = {}
        self.feeders, self.faults = attribution.feeders, attribution.emergencies.keys()
        # Work that was under way at a replan, or is recalled, is handed back whenever it ends.
        recalled = recalls(self.timeline)
        self.urgent = [*attribution.emergencies.items()] + [
            (job, Stretch(sitting.end, attribution.put_back(job, sitting.end)))
            for job, own in self.timeline.sittings.items()
            for sitting in own
            if sitting.start < plan.now <= sitting.end + RETURN_MINUTES or sitting.end in recalled.get(job, ())
        ]

    def take(self, k: int, time: Stretch) -> list[str]:
        step = self.timeline.steps[k]
        if step.action == "trip" or (step.action, step.by) == ("disconnect", "protection"):
            return [] if step.by == "protection" else ['a trip is by "protection"']
        number = re.fullmatch(r"operator ([1-9]\d{0,5})", step.by)
        if step.by != "control" and not number:
            said = f'"{step.by}" is nobody' if step.by else "it does not say who does it"
            return [f'{said}: "by" is "control", or "operator 1", "operator 2" and so on']
        faults = [*(self._operator(step, int(number[1]), time) if number else self._control(step))]
        if step.by in self.last:
            faults += self._follows(self.last[step.by], step, time)
        self.last[step.by] = k
        return faults

    def _control(self, step: Step) -> Iterator[str]:
        network = self.case.network
        if step.action not in _SWITCHING:
            yield "it needs an operator on site"
        elif step.switch in network.branch_index and not network.branch(step.switch).remote:
            yield f"{step.switch} is not remote, so it needs an operator on site"

    def _operator(self, step: Step, number: int, time: Stretch) -> Iterator[str]:
        if self.row and number > self.row.capacity:
            yield f"there is no {step.by}: the week has {floor(self.row.capacity)}"
        elif self.row and not any(shift.covers(time) for shift in self.hours) and not self._is_urgent(step, time):
            yield f"it lies outside the hours of {step.by}"

    def _is_urgent(self, step: Step, time: Stretch) -> bool:
        """Whether an operator may be called out for it. Nothing that begins routine work is urgent."""
        if step.job in self.faults:
            return True
        if step.action not in (*_SWITCHING, "connect", "disconnect", *_HANDING_BACK):
            return False
        return any(start <= time.end <= end and self._is_for(job, step) for job, (start, end) in self.urgent)

    def _is_for(self, job: str, step: Step) -> bool:
        """Restoring a feeder may take moving load on from its neighbour, so two ties away is still near."""
        if job in (step.job, *step.serves) or job not in self.case.areas or (site := self.sites.of_step(step)) is None:
            return True
        feeders = self.feeders
        own = feeders.of_switch(step.switch) if step.switch in self.case.network.branch_index else feeders.of([site])
        return bool(feeders.neighbours(own) & feeders.neighbours(feeders.of(self.case.areas[job].nodes)))

    def _follows(self, k: int, step: Step, time: Stretch) -> Iterator[str]:
        here, there = self.sites.of_step(self.timeline.steps[k]), self.sites.of_step(step)
        travel = (
            0.0 if step.by == "control" or here is None or there is None else self.sites.travel_minutes(here, there)
        )
        gap = time.start - self.timeline.minutes[k]
        if gap < travel - TOLERANCE_MINUTES:
            way = f", {hours_text(travel)} of travel away" if travel else ""
            yield (
                f"it takes {hours_text(time.minutes)}, and {step.by} finishes step {k + 1} "
                f"at {self.label(self.timeline.minutes[k])}{way}"
            )


class _Reliance:
    """The last step of each kind. That it is there at all, and in the right order, is judged by the replay."""

    def __init__(self, attribution: Attribution) -> None:
        self.timeline, self.case, self.feeders = attribution.timeline, attribution.case, attribution.feeders
        self.changes = {after.step: (before, after) for before, after in pairwise(self.timeline.stages)}
        self.made_dead: dict[int, int] = {}  # by node
        self.isolations: defaultdict[str, dict[str, int]] = defaultdict(dict)  # of generation, by node and job
        self.last: dict[tuple[str, str], int] = {}  # by action and job, or by action and switch
        self.operated: dict[int, int] = {}  # by feeder
        self.tripped: dict[int, int] = {}

    def take(self, k: int, time: Stretch) -> list[str]:
        step = self.timeline.steps[k]
        faults = [*self._after(self._relied_on(step) + self._supply_gone(k), time, "it relies on")]
        if time.start < -TOLERANCE_MINUTES:
            faults.append("it starts before the horizon does")
        if k in self.changes and step.switch:
            joined = self.feeders.joined(self.feeders.of_switch(step.switch), self.changes[k][1].state)
            if step.action == "trip":
                self.tripped |= dict.fromkeys(joined, k)
            else:
                earlier = [self.operated[feeder] for feeder in joined & self.operated.keys()]
                faults = faults or [*self._after(earlier, time, "it is on feeders joined with those of")]
                faults += self._located([self.tripped[feeder] for feeder in joined & self.tripped.keys()], time)
                self.operated |= dict.fromkeys(joined, k)
        self.last[step.action, step.job] = self.last[f"{step.action} at", step.switch] = k
        return faults

    def _relied_on(self, step: Step) -> list[int]:
        keys = [(action, step.job) for action in _RELIES_ON.get(step.action, ())]
        if step.action == "lock":
            keys = [("open at", step.switch), ("trip at", step.switch)]
        elif step.action == "unlock":
            keys.append(("lock at", step.switch))
        elif step.action == "close":
            keys = [("unlock at", step.switch)]
        found = [self.last[key] for key in keys if key in self.last]
        # One job's lock may go on while another's comes off.
        return [k for k in found if step.action != "unlock" or self.timeline.steps[k].job == step.job]

    def _supply_gone(self, k: int) -> list[int]:
        """The steps that took the supply from what this one makes live or proves dead, generators included."""
        step, network = self.timeline.steps[k], self.case.network
        if k in self.changes:
            before, after = (stage.dead for stage in self.changes[k])
            self.made_dead |= dict.fromkeys(after - before, k)
            return [self.made_dead[n] for n in before - after]
        if step.action == "isolate":
            self.isolations[step.node].setdefault(step.job, k)
        elif step.action == "reconnect":
            self.isolations[step.node].pop(step.job, None)
        elif step.action == "test" and step.job in self.case.areas:
            nodes = self.case.areas[step.job].nodes
            isolated = (jobs for node, jobs in self.isolations.items() if network.node_index.get(node) in nodes)
            cuts = [self.made_dead[n] for n in nodes if n in self.made_dead]
            return cuts + [min(jobs.values()) for jobs in isolated if jobs]
        return []

    def _after(self, earlier: list[int], time: Stretch, why: str) -> Iterator[str]:
        if earlier and (finished := self.timeline.minutes[k := max(earlier)]) > time.start + TOLERANCE_MINUTES:
            when = self.case.horizon.label(finished)
            yield f"it takes {hours_text(time.minutes)}, and {why} step {k + 1}, which finishes at {when}"

    def _located(self, trips: list[int], time: Stretch) -> Iterator[str]:
        if trips:
            known = self.timeline.minutes[max(trips)] + self.case.week.settings.locate_minutes
            if time.start < known - TOLERANCE_MINUTES:
                yield f"it starts before the fault is located, at {self.case.horizon.label(known)}"
