"""Large neighbourhood search with the week's model: in sweeps, at random, and with everything free."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from random import Random

from planets.scheduling.model.week import Scope, WeekModel
from planets.scheduling.reduction.problem import Candidate
from planets.scheduling.reduction.routes import RouteSet
from planets.scheduling.reduction.tasks import Task
from planets.scheduling.search.incumbent import Bounds, Incumbent
from planets.scheduling.search.neighbourhoods import Neighbourhood, Neighbourhoods
from planets.scheduling.search.subproblem import SlotSubproblem

_LARGE_SHARE = 0.02  # of the week's energy
_SWEEP_GROUP = 15
_SWEEP_ROOM = 2500  # free switches, counted once for each slot, in a model that solves in about half a second


@dataclass
class _Operator:
    """A kind of neighbourhood. It grows while it gets solved to the end, and shrinks otherwise."""

    make: Callable[[int], Neighbourhood]
    size: float

    def adapt(self, solved: bool) -> None:
        self.size = min(max(self.size * (1.3 if solved else 0.6), 1.0), 500.0)


class NeighbourhoodSearch:
    def __init__(self, incumbent: Incumbent, subproblem: SlotSubproblem) -> None:
        self.incumbent, self.problem, self.budget = incumbent, incumbent.problem, incumbent.budget
        self._subproblem, self._random = subproblem, Random(self.budget.seed)
        self._neighbourhoods = neighbourhoods = Neighbourhoods(incumbent, subproblem, self._random)
        self._operators = [
            _Operator(self._around_dates, 5),
            _Operator(
                lambda size: Neighbourhood(neighbourhoods.near_in_network(1 + size // 2), False, size, 150 * size), 3
            ),
            _Operator(lambda size: Neighbourhood(neighbourhoods.near_in_network(size), True, size, 250 * size), 2),
        ]
        self._relief = _Operator(self._around_shedding, 3)

    def sweep(self, widely: bool, seconds: float, done: Callable[[], bool]) -> None:
        """Every job once, with its neighbours. A group too large for one model is halved."""
        room = _SWEEP_ROOM if self.incumbent.energy_proven else _SWEEP_ROOM / 3  # what to shed is the harder question
        groups: list[Sequence[Task]] = list(self._neighbourhoods.sweep(_SWEEP_GROUP))
        while groups and not done():
            tasks = groups.pop()
            neighbourhood = (
                Neighbourhood(tasks, width=len(tasks), routes_per_block=3) if widely else Neighbourhood(tasks)
            )
            scope = self._neighbourhoods.scope(
                neighbourhood if len(tasks) > 1 else replace(neighbourhood, room=room / 4)
            )
            if len(tasks) > 1 and sum(len(free.links) for free in scope.free.values()) > room:
                groups += [tasks[: len(tasks) // 2], tasks[len(tasks) // 2 :]]
            else:
                self._solve(scope, seconds)

    def restore_again(self, seconds: float) -> None:
        """Give the subproblem the slots that shed the most. Construction shares its time among all slots alike."""
        incumbent, subproblem = self.incumbent, self._subproblem
        subproblem.allow(seconds)
        for slot, kwh in subproblem.worst_first(incumbent.best).items():
            if incumbent.energy_proven or kwh <= _LARGE_SHARE * incumbent.rank.energy or not subproblem.has_time:
                return
            dates, states = incumbent.best.dates, incumbent.best.states
            if state := subproblem.restore(self.problem.out(dates, slot), slot, like=states[slot - 1]):
                incumbent.offer(Candidate(dates, (*states[: slot - 1], state, *states[slot:])))

    def clean_up(self, seconds: float) -> None:
        """Undo any switching that serves nothing, and settle ties. Dates and energy stay as they are."""
        for tasks in self._neighbourhoods.sweep(_SWEEP_GROUP):
            if self.budget.left:
                self._solve(self._neighbourhoods.scope(Neighbourhood(tasks, moving=False)), seconds, only_cost=True)

    def step(self, seconds: float) -> None:
        """One neighbourhood at random: other dates, other routes, both, or relief where load is shed."""
        shedding = not self.incumbent.energy_proven and self._neighbourhoods.shedders()
        kind = self._random.choice([*self._operators, *([self._relief] * 2 if shedding else [])])
        neighbourhood = replace(kind.make(round(kind.size)), routes_per_block=self._random.choice((3, 5, 9)))
        kind.adapt(self._solve(self._neighbourhoods.scope(neighbourhood), seconds))

    def solve_whole(self, most_routes: float, seconds: float) -> None:
        """The model with everything free, if it has no more than so many routes. Its bounds hold for the network."""
        problem, incumbent = self.problem, self.incumbent
        per_block = most_routes / len(problem.open_slots) / problem.grid.size
        if per_block < 2:
            return
        scope, maps = self._neighbourhoods.whole(per_block), {}
        for slot, free in scope.free.items():
            maps[slot] = RouteSet(problem.equivalents, free, slot, per_block, strict=True)
            if not (maps[slot].complete and self.budget.left):
                return
        week = WeekModel(problem, incumbent.best, scope, maps)
        omissions = [week.minimise(objective, self.budget, seconds).proven for objective in week.objectives.omissions]
        incumbent.offer(week.candidate)
        self._note_proof(Bounds(omissions_proven=all(omissions)))
        if incumbent.energy_proven:
            week.hold(week.objectives.energy)
        else:
            energy = week.minimise(week.objectives.energy, self.budget, seconds)
            incumbent.offer(week.candidate)
            self._note_proof(Bounds(energy=energy.bound))
        cost = week.minimise(week.objectives.cost, self.budget, seconds)
        incumbent.offer(week.candidate)
        self._note_proof(Bounds(cost=cost.bound))

    def _note_proof(self, bounds: Bounds) -> None:
        """A state whose load flow failed for numerical reasons was ruled out, though it may be valid."""
        if not self.problem.ac.unsolved:
            self.incumbent.bounds.tighten(bounds)

    def _around_dates(self, size: int) -> Neighbourhood:
        """More and more jobs; and once it has them all, more and more switches."""
        tasks = self._neighbourhoods.near_in_time(size + 1)
        spare = size - len(tasks)
        return Neighbourhood(tasks, width=spare, room=60 * spare) if spare > 0 else Neighbourhood(tasks)

    def _around_shedding(self, size: int) -> Neighbourhood:
        shedders, kwh = self._neighbourhoods.shedders(), self._subproblem.worst_first(self.incumbent.best)
        task, slot = self._random.choices(shedders, [1 + kwh[slot] for _, slot in shedders])[0]
        return Neighbourhood([task], moving=False, width=2 * size, room=40 * size, slot=slot)

    def _solve(self, scope: Scope, seconds: float, only_cost: bool = False) -> bool:
        """Returns whether the scope was searched to the end."""
        week = WeekModel(self.problem, self.incumbent.best, scope, scope.route_sets(self.problem))
        first, objectives = (
            [*week.objectives.omissions, week.objectives.energy],
            [week.objectives.cost, week.objectives.tie_break],
        )
        if only_cost or self.incumbent.energy_proven:
            for objective in first:
                week.hold(objective)
        else:
            objectives = first + objectives
        solved = [week.minimise(objective, self.budget, seconds).proven for objective in objectives]
        self.budget.charge(len(week.model.hint))
        self.incumbent.offer(week.candidate)
        return all(solved)
