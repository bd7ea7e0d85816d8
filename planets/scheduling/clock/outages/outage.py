"""An outage: the steps for some jobs, from the normal state back to it, in a safe order but without times."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from planets.network.model import Floats, Placement
from planets.plan.model import Step
from planets.scheduling.clock.problem import ClockProblem
from planets.scheduling.reduction.network import NORMAL, ReducedNetwork, SwitchState

OPERATIONS = ("open", "close", "trip", "connect", "disconnect")
_HANDING_BACK = ("release", "unearth", "reconnect", "unlock", "close", "disconnect")


class Work(NamedTuple):
    """What one outage does of a job: all of it, or one of several `parts` between which its area is made live."""

    job: str
    minutes: int
    part: int = 0
    parts: int = 1

    @property
    def begins_job(self) -> bool:
        return self.part == 0

    @property
    def ends_job(self) -> bool:
        return self.part == self.parts - 1


class Span(NamedTuple):
    """From one step until another, by their positions in `Outage.steps`."""

    first: int
    last: int


class Outage:
    """`sittings` gives the length of each, by the position of its permit.

    `brief` are the operations that leave a state which may stand only for `short_time_minutes`. Only a committed
    outage has `settled` steps, which are not judged again: they are done, or isolate a fault and restore supply.
    """

    def __init__(
        self,
        problem: ClockProblem,
        works: Sequence[Work],
        steps: Sequence[Step],
        sittings: Mapping[int, int],
        brief: frozenset[int],
        settled: frozenset[int] | None = None,
    ) -> None:
        self.problem, self.works, self.steps, self.brief = problem, tuple(works), tuple(steps), brief
        self.settled, self.committed = settled or frozenset(), settled is not None
        self.minutes = [problem.minutes(step) for step in steps]
        self.sites = [problem.site(step) for step in steps]
        self.operations = [k for k, step in enumerate(steps) if step.action in OPERATIONS]
        self.sittings = {Span(k, self._release(k)): minutes for k, minutes in sittings.items()}

    @cached_property
    def jobs(self) -> dict[str, Span]:
        """For each job, its first permit and its last release."""
        spans: dict[str, Span] = {}
        for permit, release in sorted(self.sittings):
            job = self.steps[permit].job
            spans[job] = Span(spans[job].first if job in spans else permit, release)
        return spans

    @cached_property
    def calls(self) -> list[tuple[str, int]]:
        """The call to which each step belongs. One person makes it: at a switch or area, before the work or after."""
        count, handing_back, calls = Counter[str](), dict[str, bool](), []
        for step in self.steps:
            subject = f"switch {step.switch}" if step.switch else f"node {step.node}" if step.node else step.job
            count[subject] += handing_back.get(subject) != (step.action in _HANDING_BACK)
            handing_back[subject] = step.action in _HANDING_BACK
            calls.append((subject, count[subject]))
        return calls

    @cached_property
    def states(self) -> dict[int, SwitchState]:
        """The state that each operation leaves."""
        states, state = {}, NORMAL
        for k in self.operations:
            states[k] = state = operated(self.problem.grid, state, self.steps[k])
        return states

    @property
    def final_state(self) -> SwitchState:
        return self.states[self.operations[-1]] if self.operations else NORMAL

    @cached_property
    def runs(self) -> list[Span]:
        """The runs of operations, each of which takes the network from one lasting state to the next."""
        runs: list[Span] = []
        for k in self.operations:
            if runs and runs[-1].last == k - 1 and (k in self.settled) == (k - 1 in self.settled):
                runs[-1] = Span(runs[-1].first, k)
            else:
                runs.append(Span(k, k))
        return runs

    @cached_property
    def interruptions(self) -> dict[Span, frozenset[int]]:
        """The sections that one step cuts off and another brings back. The last step stands in for none."""
        since: dict[int, int] = {}
        found = defaultdict(set)
        for k, state in self.states.items():
            dead = self.problem.grid.dead(state) - self.problem.grid.dead(NORMAL)
            for section in since.keys() - dead:
                found[Span(since.pop(section), k)].add(section)
            since |= dict.fromkeys(dead.difference(since), k)
        for section, cut in since.items():
            found[Span(cut, len(self.steps) - 1)].add(section)
        return {span: frozenset(sections) for span, sections in found.items()}

    @cached_property
    def losses(self) -> dict[Span, Floats]:
        """For each interruption that loses anything, its cumulative loss."""
        curves = {span: self.problem.loss.cumulative(sections) for span, sections in self.interruptions.items()}
        return {span: curve for span, curve in curves.items() if curve[-1]}

    @cached_property
    def dead(self) -> frozenset[int]:
        """The sections that are dead at any time."""
        return frozenset[int]().union(*self.interruptions.values(), *(self.problem.areas[w.job] for w in self.works))

    @cached_property
    def cuts_customers(self) -> bool:
        return not self.dead.isdisjoint(self.problem.with_customers)

    @cached_property
    def operated(self) -> frozenset[str]:
        return frozenset(self.steps[k].switch for k in self.operations) - {""}

    @cached_property
    def handled(self) -> frozenset[str]:
        """The switches that it operates or locks."""
        return frozenset(step.switch for step in self.steps) - {""}

    @cached_property
    def feeders(self) -> frozenset[int]:
        """The normal feeders on which it changes anything."""
        grid = self.problem.grid
        sections = {*self.dead, *grid.sections_at(grid.network.branch_index[switch] for switch in self.operated)}
        return frozenset(grid.feeder_of[section] for section in sections) - {-1}

    @cached_property
    def generators(self) -> dict[Span, str]:
        """Each transportable generator, from its connection until it is disconnected."""
        since, runs = {}, {}
        for k, step in enumerate(self.steps):
            if step.action == "connect":
                since[step.generator] = k
            elif step.action == "disconnect":
                runs[Span(since.pop(step.generator), k)] = step.generator
        return runs

    def secured_before(self, run: Span) -> frozenset[str]:
        """The jobs that are out before a run of operations."""
        since = max((other.last for other in self.runs if other.last < run.first), default=None)
        return frozenset() if since is None else self.secured_after(Span(since, since))

    def secured_after(self, run: Span) -> frozenset[str]:
        """The jobs that are out after a run: earthed before the next run, and not unearthed before this."""
        until = next((k for k in self.operations if k > run.last), len(self.steps))
        earthed = {step.job for step in self.steps[:until] if step.action == "earth"}
        return frozenset(earthed - {step.job for step in self.steps[: run.first] if step.action == "unearth"})

    def standing(self) -> Iterator[tuple[Span, SwitchState]]:
        """Each state that is not the normal one, from the operation that makes it until the next."""
        for k, following in zip(self.operations, [*self.operations[1:], len(self.steps) - 1], strict=False):
            if self.states[k] != NORMAL:
                yield Span(k, following), self.states[k]

    def _release(self, permit: int) -> int:
        job = self.steps[permit].job
        return next(k for k, s in enumerate(self.steps) if k > permit and s.action == "release" and s.job == job)


def operated(grid: ReducedNetwork, state: SwitchState, step: Step) -> SwitchState:
    """The state that an operation leaves."""
    if step.generator:
        return SwitchState(state.off, state.generators ^ {Placement(step.generator, step.node)})
    return SwitchState(state.off ^ {grid.network.branch_index[step.switch]}, state.generators)
