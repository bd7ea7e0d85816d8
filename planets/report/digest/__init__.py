"""Every fact that the terminal, the workbook and the page show, worked out once so that they cannot disagree."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from planets.plan.case import Case
from planets.plan.changes import Changes, changes
from planets.plan.model import Plan, Score, Step
from planets.plan.outages import Outages, final_state, outages
from planets.plan.score import Costs, costs, score
from planets.plan.validation import case_warnings
from planets.report.digest.jobs import JobFacts, SharedSwitching, job_facts, shared_switching
from planets.report.digest.slots import (
    Extreme,
    GeneratorRun,
    ResourceUse,
    SlotFacts,
    generator_runs,
    resource_use,
    slot_facts,
)
from planets.sheets import Documents, documents
from planets.switching.devices import inoperable


@dataclass(frozen=True, kw_only=True)
class Digest:
    case: Case
    plan: Plan
    previous: Plan | None
    score: Score
    costs: Costs
    warnings: tuple[str, ...]
    jobs: tuple[JobFacts, ...]  # the planned ones in order of start, then those left out
    slots: tuple[SlotFacts, ...]  # `slots[0]` is slot 1
    resources: tuple[ResourceUse, ...]
    generators: tuple[GeneratorRun, ...]
    outages: Outages
    shared: tuple[SharedSwitching, ...]
    changes: Changes | None  # against `previous`
    documents: Documents

    @property
    def on_clock(self) -> bool:
        return self.case.week.horizon is not None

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
        return [facts for facts in self.jobs if facts.late_slots]

    @cached_property
    def job_by_id(self) -> dict[str, JobFacts]:
        return {facts.job.id: facts for facts in self.jobs}

    @cached_property
    def new_steps(self) -> frozenset[int]:
        """The numbers of the steps that the previous plan did not have."""
        return frozenset(number for number, _ in self.changes.steps_added) if self.changes else frozenset()

    @cached_property
    def operations(self) -> int:
        """How often a switch is opened or closed. Steps may need more than the states alone show."""
        if self.plan.steps is not None:
            return sum(step.action in ("open", "close") for step in self.plan.steps)
        states = [self.case.network.normal, *self.plan.slots, final_state(self.case, self.plan)]
        return sum(len(before.open ^ after.open) for before, after in pairwise(states))

    @property
    def loading(self) -> Extreme | None:
        """The highest loading of any slot."""
        return max((slot.loading for slot in self.slots if slot.loading), key=lambda each: each.value, default=None)

    @property
    def voltage(self) -> Extreme | None:
        """The lowest voltage of any slot."""
        return min((slot.voltage for slot in self.slots if slot.voltage), key=lambda each: each.value, default=None)

    @cached_property
    def counts_customers(self) -> bool:
        """Whether the network says how many customers it has. If not, speak of load points."""
        return any(node.customers for node in self.case.network.nodes)


def digest(case: Case, plan: Plan, previous: Plan | None = None) -> Digest:
    """The facts of a plan that passes the check, and what it changes against a previous one."""
    lost = outages(case, plan, inoperable(case.network, case.week.settings))
    jobs, slots = tuple(job_facts(case, plan, lost.cuts)), tuple(slot_facts(case, plan))
    return Digest(
        case=case,
        plan=plan,
        previous=previous,
        score=score(case, plan),
        costs=costs(case, plan),
        warnings=tuple(dict.fromkeys([*map(str, case_warnings(case)), *plan.notes])),
        jobs=jobs,
        slots=slots,
        resources=tuple(resource_use(case, slots)),
        generators=tuple(generator_runs(case, slots)),
        outages=lost,
        shared=tuple(shared_switching(case, plan, jobs)),
        changes=changes(case, plan, previous, lost.notices) if previous else None,
        documents=documents(case, plan, previous),
    )
