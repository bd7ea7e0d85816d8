"""Every fact that the terminal, the workbook and the page show, worked out once so that they cannot disagree."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from planets.errors import with_one_note
from planets.plan.case import Case
from planets.plan.changes import Changes, changes
from planets.plan.model import Plan, Score, Step
from planets.plan.outages import Outages, final_state, outages
from planets.plan.risk import Risk
from planets.plan.score import Costs, costs, score
from planets.plan.timeline import Timeline, with_sittings
from planets.plan.validation import case_warnings
from planets.report.digest.jobs import JobFacts, SharedSwitching, job_facts, shared_switching
from planets.report.digest.planned_outages import OutageFacts, outage_facts
from planets.report.digest.resources import GeneratorRun, ResourceUse, generator_runs, resource_use
from planets.report.digest.rounds import Round, rounds, step_times
from planets.report.digest.scale import Scale, merged
from planets.report.digest.states import Extreme, StateFacts, state_facts, step_extremes, worst
from planets.security.outage_risk import OutageRisk, outage_risks_of_plan
from planets.sheets import Documents, documents
from planets.sheets.model import Line, Notice
from planets.switching.devices import inoperable

_NOT_READ = "Not read. "
_PAUSE_MINUTES = 60  # steps further apart than this are not one spell of switching


@dataclass(frozen=True, kw_only=True)
class Digest:
    case: Case
    plan: Plan
    previous: Plan | None
    scale: Scale
    score: Score
    costs: Costs
    warnings: tuple[str, ...]
    not_read: tuple[str, ...]  # what the inputs hold that was not used
    jobs: tuple[JobFacts, ...]  # the planned ones in order of start, then those left out
    documents: Documents  # switching sheets, notices and calendar events
    states: tuple[StateFacts, ...]
    loading: Extreme | None  # the highest at any time, between two steps too
    voltage: Extreme | None  # the lowest
    resources: tuple[ResourceUse, ...]
    generators: tuple[GeneratorRun, ...]
    outages: Outages  # of supply
    changes: Changes | None  # against `previous`
    shared: tuple[SharedSwitching, ...]  # in a slot week
    step_times: tuple[range, ...]  # on the clock
    rounds: tuple[Round, ...]  # on the clock

    @property
    def on_clock(self) -> bool:
        return self.scale.on_clock

    @property
    def now(self) -> int:
        return self.scale.now(self.plan)

    @property
    def status(self) -> str:
        return self.plan.status

    @property
    def bound(self) -> Score | None:
        return self.plan.bound

    @property
    def steps(self) -> tuple[Step, ...]:
        return self.plan.steps or ()

    @property
    def planned(self) -> list[JobFacts]:
        return [facts for facts in self.jobs if facts.booking]

    @property
    def left_out(self) -> list[JobFacts]:
        return [facts for facts in self.jobs if not facts.booking]

    @property
    def late(self) -> list[JobFacts]:
        return [facts for facts in self.jobs if facts.late]

    @cached_property
    def job_by_id(self) -> dict[str, JobFacts]:
        return {facts.job.id: facts for facts in self.jobs}

    @cached_property
    def planned_outages(self) -> tuple[OutageFacts, ...]:
        return tuple(outage_facts(self.case, self.documents.sheets, self.job_by_id, self.step_times))

    @property
    def outage_count(self) -> int:
        """A sheet that only moves load is no outage."""
        return sum(bool(outage.jobs) for outage in self.planned_outages)

    @cached_property
    def risks(self) -> dict[int, OutageRisk]:
        """By the number of the sheet, for each outage that is under way at some time."""
        jobs = {outage.sheet.number: outage.sheet.jobs for outage in self.planned_outages}
        return outage_risks_of_plan(self.case, self.plan, jobs)

    @cached_property
    def single_supply(self) -> dict[tuple[str, ...], list[int]]:
        """For each set of jobs that are isolated at the same time: the nodes that this leaves on a single supply."""
        risk, areas = Risk(self.case.network), self.case.areas
        together = dict.fromkeys(facts.isolated for facts in self.states)
        return {jobs: np.flatnonzero(risk.nodes(areas[job] for job in jobs)).tolist() for jobs in together}

    @cached_property
    def on_sheet(self) -> dict[int, tuple[int, int]]:
        """For each step's number in the plan: the number of its sheet, and its own number there."""
        return {line.in_plan: (sheet.number, line.number) for sheet in self.documents.sheets for line in sheet.lines}

    @cached_property
    def lines(self) -> dict[int, Line]:
        """Each step as its sheet has it, by its number in the plan."""
        return {line.in_plan: line for sheet in self.documents.sheets for line in sheet.lines}

    @cached_property
    def new_steps(self) -> frozenset[int]:
        """The numbers of the steps that the previous plan did not have."""
        return frozenset(number for number, _ in self.changes.steps_added) if self.changes else frozenset()

    @cached_property
    def short_notices(self) -> dict[str, list[Notice]]:
        """By load point: the notices that can no longer be given in time."""
        found: dict[str, list[Notice]] = {}
        for notice in self.documents.notices:
            if notice.short_notice:
                found.setdefault(notice.node, []).append(notice)
        return found

    @cached_property
    def operations(self) -> int:
        """How often a switch is opened or closed. Steps may need more than the states alone show."""
        if self.plan.steps is not None:
            return sum(step.action in ("open", "close") for step in self.plan.steps)
        states = [self.case.network.normal, *self.plan.slots, final_state(self.case, self.plan)]
        return sum(len(before.open ^ after.open) for before, after in pairwise(states))

    @cached_property
    def counts_customers(self) -> bool:
        """Whether the network says how many customers it has. If not, speak of load points."""
        return any(node.customers for node in self.case.network.nodes)

    def at(self, time: int) -> StateFacts:
        """The network in a slot, or at a minute once the steps that finish then have taken effect."""
        return self.states[max(bisect_right(self.states, time, key=lambda facts: facts.times.start) - 1, 0)]

    def outages_of(self, job: str) -> list[OutageFacts]:
        return [outage for outage in self.planned_outages if job in outage.sheet.jobs]

    def steps_for(self, job: str) -> list[int]:
        """The numbers of its own steps, and of those in its outages that name no job."""
        steps = ((number, self.steps[number - 1]) for outage in self.outages_of(job) for number in outage.sheet.steps)
        return sorted({*self.job_by_id[job].steps, *(n for n, step in steps if not (step.job or step.serves))})

    def switching(self, numbers: Iterable[int]) -> tuple[range, ...]:
        """The spells in which these steps are done, with the driving between them. None in a slot week."""
        times = (self.step_times[number - 1] for number in numbers) if self.step_times else ()
        return tuple(filter(None, merged(times, _PAUSE_MINUTES)))


def digest(case: Case, plan: Plan, previous: Plan | None = None) -> Digest:
    """The facts of a plan that passes the check, and what it changes against a previous one."""
    scale = Scale(case.week)
    timeline = Timeline(case, plan.steps or ()) if scale.on_clock else None
    plan = with_sittings(case.week, plan) if timeline else plan
    lost = outages(case, plan, inoperable(case.network))
    jobs = tuple(job_facts(case, plan, timeline, lost.cuts))
    states = tuple(state_facts(case, plan, timeline, {facts.job.id: facts.isolations for facts in jobs}))
    extremes = [(facts.loading, facts.voltage) for facts in states]
    extremes += [] if timeline else step_extremes(case, plan.steps or ())
    times = step_times(timeline) if timeline else []
    doubts = dict.fromkeys([*map(str, with_one_note(case_warnings(case))), *plan.notes])
    return Digest(
        case=case,
        plan=plan,
        previous=previous,
        scale=scale,
        score=score(case, plan),
        costs=costs(case, plan),
        warnings=tuple(doubt for doubt in doubts if not doubt.startswith(_NOT_READ)),
        not_read=tuple(doubt.removeprefix(_NOT_READ) for doubt in doubts if doubt.startswith(_NOT_READ)),
        jobs=jobs,
        documents=documents(case, plan, previous),
        states=states,
        loading=worst((loading for loading, _ in extremes), sign=1),
        voltage=worst((voltage for _, voltage in extremes), sign=-1),
        resources=tuple(resource_use(scale, jobs)),
        generators=tuple(generator_runs(case, states)),
        outages=lost,
        changes=changes(case, plan, previous, lost.notices) if previous else None,
        shared=tuple(shared_switching(case, plan, jobs)),
        step_times=tuple(times),
        rounds=tuple(rounds(timeline, times)) if timeline else (),
    )
