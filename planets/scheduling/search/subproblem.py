"""A valid switch state for one slot with given jobs out: greedy restoration, and the model where that sheds load."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from math import inf

from planets.scheduling.boolean_model import FALSE, Terms
from planets.scheduling.budget import Budget
from planets.scheduling.model.flows import FlowModel
from planets.scheduling.model.week import AcCheckedModel, Scope
from planets.scheduling.reduction.loops import TieLoops
from planets.scheduling.reduction.network import NORMAL, Component, SwitchState
from planets.scheduling.reduction.problem import Candidate, Problem
from planets.scheduling.reduction.routes import FreeSwitches
from planets.scheduling.reduction.tasks import Task

_ROUTES_PER_BLOCK = 8
_SOLVE_SECONDS = 0.25
_FLOW_SECONDS = 1.0
_FLOW_GAP = 0.02
_RINGS = 3  # of feeders around the part: a chain of transfers often needs the third


class SlotSubproblem:
    def __init__(self, problem: Problem, loops: TieLoops, budget: Budget) -> None:
        self.problem, self.grid, self.loops, self.budget = problem, problem.grid, loops, budget
        self.useful: dict[str, set[int]] = defaultdict(set)  # by job, the links that were moved for it
        self.round = 0  # each new round solves again what the last one did, for longer and more widely
        self._until = inf
        self._remedies: dict[frozenset[int], list[tuple[SwitchState, SwitchState]]] = defaultdict(list)

    @property
    def has_time(self) -> bool:
        return self.budget.spent < self._until and self.budget.left > 0

    def allow(self, seconds: float) -> None:
        """It may use the model for this long. After that it makes do with what worked before."""
        self._until = self.budget.spent + seconds

    def restore(
        self, out: Sequence[Task], slot: int, like: SwitchState = NORMAL, quick: bool = False
    ) -> SwitchState | None:
        """None if no valid state was found. `like` says which ties to try first; `quick` does without the model."""
        isolated = self.grid.opening(link for task in out for link in task.border)
        state = self._make_valid(isolated, out, slot)
        if state is None:
            return None
        state = self._restore_greedily(state, out, slot, like)
        for part in list(self.grid.components_in(state, sorted(self.shed(state, out)))):
            if part.sections & self.shed(state, out):
                state = self._reduce_shedding(state, out, slot, part, quick)
        if self.problem.case.week.generators and self.has_time and not quick and self.shed(state, out):
            state = self._place_generators(state, out, slot)
        return state

    def shed(self, state: SwitchState, out: Sequence[Task]) -> frozenset[int]:
        """The sections with customers that are dead, though they might have had supply."""
        if self.problem.case.week.generators:
            unreachable = frozenset[int]().union(*(task.area for task in out))
        else:
            unreachable = self.problem.unreachable(out)
        return frozenset(section for section in self.grid.dead(state) - unreachable if self.grid.has_demand[section])

    def worst_first(self, candidate: Candidate) -> dict[int, float]:
        """The energy that is shed in each open slot, the most first."""
        kwh = {}
        for slot in self.problem.open_slots:
            shed = self.shed(candidate.states[slot - 1], self.problem.out(candidate.dates, slot))
            kwh[slot] = self.grid.lost_kwh(shed, slot)
        return dict(sorted(kwh.items(), key=lambda item: -item[1]))

    def admits(self, state: SwitchState, out: Sequence[Task], slot: int) -> bool:
        """Whether a switch state keeps every rule of the network, with these jobs out."""
        grid, dead = self.grid, self.grid.dead(state)
        return (
            state.off <= grid.operable
            and all(task.area <= dead and not any(grid.is_closed(b, state) for b in task.border) for task in out)
            and (bool(out) or not any(grid.has_demand[section] for section in dead))
            and len({unit.generator for unit in state.generators}) == len(state.generators)
            and all(unit.generator in grid.case.week.generator_by_id for unit in state.generators)
            and not self.problem.ac.broken(state, slot)
        )

    def _make_valid(self, state: SwitchState, out: Sequence[Task], slot: int) -> SwitchState | None:
        """Isolating alone can break a limit: by cutting off generation, or by taking out one of two circuits."""
        for feeder in self.problem.ac.broken(state, slot):
            shed_all = self.grid.opening(self._heads(feeder.component), state)
            if any(
                other.component.sections & feeder.component.sections for other in self.problem.ac.broken(shed_all, slot)
            ):
                return None
            state = shed_all
        return state

    def _heads(self, component: Component) -> Iterator[int]:
        """The first operable links on the way out from the sources."""
        grid = self.grid
        queue = [int(grid.section_of[source]) for source in sorted(component.sources)]
        seen = set(queue)
        for section in queue:
            for link, far in grid.links_at[section]:
                if link in component.links and link in grid.operable:
                    yield link
                elif link in component.links and far not in seen:
                    seen.add(far)
                    queue.append(far)

    def _restore_greedily(self, state: SwitchState, out: Sequence[Task], slot: int, like: SwitchState) -> SwitchState:
        """Hang each dead part, whole, on the first tie that can carry it."""
        grid, ac = self.grid, self.problem.ac
        borders = {link for task in out for link in task.border}
        waiting = list(grid.components_in(state, sorted(self.shed(state, out))))
        while True:
            before, dead = state, set(grid.dead(state))
            for part in waiting:
                boundary = {link for s in part.sections & dead for link, far in grid.links_at[s] if far not in dead}
                for link in sorted(boundary - borders, key=lambda link: self._preference(link, like)):
                    trial = SwitchState(state.off ^ {link})
                    component = next(grid.components_in(trial, part.sections))
                    if ac.result(ac.feeder(component, trial), slot).valid:
                        state = trial
                        dead -= part.sections
                        break
            if state == before:
                return state

    def _preference(self, link: int, like: SwitchState) -> tuple[bool, float, bool, int]:
        switch = self.grid.network.branches[link]
        return link not in like.off, self.problem.case.change_cost(switch.id), not switch.breaks_load, link

    def _reduce_shedding(
        self, state: SwitchState, out: Sequence[Task], slot: int, part: Component, quick: bool
    ) -> SwitchState:
        """Supply as much as possible of a part that no single tie can carry."""
        grid = self.grid

        def lost(candidate: SwitchState) -> float:
            return grid.lost_kwh(grid.dead(candidate), slot)

        remedies = self._remedies[part.sections]
        trials = (_apply(state, *remedy) for remedy in reversed(remedies))
        best = min([state, *(trial for trial in trials if self.admits(trial, out, slot))], key=lost)
        if not quick and not part.sections <= self.problem.unreachable(out):
            best = self._transfer(best, out, slot, part)
        if best != state and all(_apply(state, *remedy) != best for remedy in remedies):
            remedies.append((state, best))
            for task in out:
                if any(link in task.border for section in part.sections for link, _ in grid.links_at[section]):
                    self.useful[task.id] |= best.off ^ state.off
        return best

    def _transfer(self, state: SwitchState, out: Sequence[Task], slot: int, part: Component) -> SwitchState:
        """The flow model, on ever more feeders. Where it still sheds, the week's model settles the last kilowatts."""
        problem, grid, loops = self.problem, self.grid, self.loops
        feeders = frozenset(grid.feeder_of[section] for section in part.sections)
        ties = {link for s in part.sections for link, _ in grid.links_at[s] if grid.is_tie[link]}
        wider, near = feeders | problem.feeders(ties), [state]
        for ring in range(_RINGS + self.round):
            if not (self.has_time and part.sections & self.shed(state, out)) or (ring and wider == feeders):
                break
            feeders = wider | problem.feeders(loops.related(state, wider))
            flows = FlowModel(problem, out, slot, feeders, state)
            # One more tie is worth less than any customers.
            tie_kwh = min((kwh for _, kwh in flows.energy if kwh), default=1.0) / 20
            ties_kwh = [(taken, tie_kwh * (1 + self._awkwardness(link))) for link, taken in flows.ties()]
            ties_kwh += [(dead, tie_kwh) for dead, kwh in flows.energy if not kwh]
            flows.minimise(flows.energy + ties_kwh, self.budget, _FLOW_SECONDS * (1 + self.round), _FLOW_GAP)
            state = min([state, flows.read(flows.model.hint)], key=lambda each: grid.lost_kwh(grid.dead(each), slot))
            wider, near = problem.with_neighbours(feeders), [state, *flows.tried[-2:]]
        if self.has_time and part.sections & self.shed(state, out):
            moved = frozenset[int]().union(*(loops.related(each, feeders) for each in near))
            dead = (section for section in grid.dead(state) if grid.feeder_of[section] in feeders)
            links = moved | loops.shedding_points([*dead, *grid.sections_at(moved)])
            state = self._optimise(state, out, slot, FreeSwitches(state, links))
        return state

    def _awkwardness(self, link: int) -> float:
        """From 0 to 1: how much the tie is to be avoided."""
        cost = self.problem.case.change_cost(self.grid.network.branches[link].id)
        return 0.0 if any(link in links for links in self.useful.values()) else 0.2 + 0.8 * cost / (cost + 100)

    def _place_generators(self, state: SwitchState, out: Sequence[Task], slot: int) -> SwitchState:
        """All the dead parts compete for the same units."""
        shed = self.grid.dead(state).difference(*(task.area for task in out))
        free = FreeSwitches(state, self.loops.shedding_points(shed), self.loops.sites(shed))
        return self._optimise(state, out, slot, free)

    def _optimise(self, state: SwitchState, out: Collection[Task], slot: int, free: FreeSwitches) -> SwitchState:
        """The week's model, cut down to one slot: least energy, and then the fewest switches moved."""
        grid, case = self.grid, self.problem.case
        borders = {link for task in out for link in task.border}
        scope = Scope({slot: FreeSwitches(state, free.links - borders, free.sites)}, routes_per_block=_ROUTES_PER_BLOCK)
        checked = AcCheckedModel(self.problem, scope.route_sets(self.problem), strict=False)
        supply = checked.supply[slot]
        areas = frozenset[int]().union(*(task.area for task in out))
        energy: Terms = []
        for block, dead in zip(supply.map.blocks, supply.dead, strict=True):
            if block.sections & areas:
                checked.model.clause(dead)
            elif dead != FALSE:
                energy.append((dead, grid.lost_kwh(block.sections, slot)))
        effort: Terms = [
            (closed if grid.is_tie[link] else ~closed, 1 + case.change_cost(grid.network.branches[link].id))
            for link, closed in supply.closed.items()
        ]
        effort += [(running, 1 + case.week.generator_by_id[p.generator].cost) for p, running in supply.placed.items()]
        for objective in (energy, effort):
            checked.minimise(objective, self.budget, _SOLVE_SECONDS * (1 + self.round))
        return supply.read(checked.model.hint)


def _apply(state: SwitchState, before: SwitchState, after: SwitchState) -> SwitchState:
    """`state`, with the changes that led from `before` to `after`."""
    return SwitchState(
        state.off - (before.off - after.off) | (after.off - before.off),
        state.generators - (before.generators - after.generators) | (after.generators - before.generators),
    )
