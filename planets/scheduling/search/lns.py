"""Improves the best draft with the week's model: district by district, at random, and with everything free."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from random import Random

from planets.scheduling.model.week import Scope, WeekModel
from planets.scheduling.reduction.routes import RouteMap
from planets.scheduling.reduction.tasks import Task
from planets.scheduling.search.incumbent import Record
from planets.scheduling.search.neighbourhoods import Neighbourhood, Neighbourhoods
from planets.scheduling.search.subproblem import Studies

_TOUR_GROUP = 15
_TOUR_ROOM = 2500  # free switches, counted once for each slot, in a model that solves in about half a second


@dataclass
class _Kind:
    """A kind of neighbourhood. It grows while it gets solved to the end, and shrinks otherwise."""

    make: Callable[[int], Neighbourhood]
    size: float

    def adapt(self, solved: bool) -> None:
        self.size = min(max(self.size * (1.3 if solved else 0.6), 1.0), 500.0)


class Improver:
    def __init__(self, record: Record, studies: Studies) -> None:
        self.record, self.problem, self.budget = record, record.problem, record.budget
        self._random = Random(self.budget.seed)
        self._hoods = hoods = Neighbourhoods(record, studies, self._random)
        self._kinds = [
            _Kind(self._around_dates, 5),
            _Kind(lambda size: Neighbourhood(hoods.near_in_network(1 + size // 2), False, size, 150 * size), 3),
            _Kind(lambda size: Neighbourhood(hoods.near_in_network(size), True, size, 250 * size), 2),
        ]
        self._relief = _Kind(self._around_shedding, 3)

    def tour(self, widely: bool, seconds: float, done: Callable[[], bool]) -> None:
        """Every job once, with its neighbours. A group too large for one model is halved."""
        room = _TOUR_ROOM if self.record.energy_proven else _TOUR_ROOM / 3  # what to shed is the harder question
        groups: list[Sequence[Task]] = list(self._hoods.tour(_TOUR_GROUP))
        while groups and not done():
            tasks = groups.pop()
            hood = Neighbourhood(tasks, width=len(tasks), routes_per_block=3) if widely else Neighbourhood(tasks)
            scope = self._hoods.scope(hood if len(tasks) > 1 else replace(hood, room=room / 4))
            if len(tasks) > 1 and sum(len(freedom.links) for freedom in scope.freedom.values()) > room:
                groups += [tasks[: len(tasks) // 2], tasks[len(tasks) // 2 :]]
            else:
                self._solve(scope, seconds)

    def tidy(self, seconds: float) -> None:
        """Undo any switching that serves nothing, and settle ties. Dates and energy stay as they are."""
        for tasks in self._hoods.tour(_TOUR_GROUP):
            if self.budget.left:
                self._solve(self._hoods.scope(Neighbourhood(tasks, moving=False)), seconds, only_cost=True)

    def wander(self, seconds: float) -> None:
        """One neighbourhood at random: other dates, other routes, both, or relief where load is shed."""
        shedding = not self.record.energy_proven and self._hoods.shedders()
        kind = self._random.choice([*self._kinds, *([self._relief] * 2 if shedding else [])])
        hood = replace(kind.make(round(kind.size)), routes_per_block=self._random.choice((3, 5, 9)))
        kind.adapt(self._solve(self._hoods.scope(hood), seconds))

    def prove(self, most_routes: float, seconds: float) -> None:
        """The model with everything free, if it has no more than so many routes. Its bounds hold for the network."""
        problem, record = self.problem, self.record
        per_block = most_routes / len(problem.open_slots) / problem.grid.size
        if per_block < 2:
            return
        scope, maps = self._hoods.whole(per_block), {}
        for slot, freedom in scope.freedom.items():
            maps[slot] = RouteMap(problem.passages, freedom, slot, per_block, strict=True)
            if not (maps[slot].complete and self.budget.left):
                return
        model = WeekModel(problem, record.best, scope, maps)
        omissions = [model.descend(goal, self.budget, seconds).proven for goal in model.goals.omissions]
        record.offer(model.draft)
        record.bounds.omissions_proven |= all(omissions)
        if record.energy_proven:
            model.hold(model.goals.energy)
        else:
            energy = model.descend(model.goals.energy, self.budget, seconds)
            record.offer(model.draft)
            record.bounds.energy = max(record.bounds.energy, energy.bound)
        cost = model.descend(model.goals.cost, self.budget, seconds)
        record.offer(model.draft)
        record.bounds.cost = max(record.bounds.cost, cost.bound)

    def _around_dates(self, size: int) -> Neighbourhood:
        """More and more jobs; and once it has them all, more and more switches."""
        tasks = self._hoods.near_in_time(size + 1)
        spare = size - len(tasks)
        return Neighbourhood(tasks, width=spare, room=60 * spare) if spare > 0 else Neighbourhood(tasks)

    def _around_shedding(self, size: int) -> Neighbourhood:
        task, slot = self._random.choice(self._hoods.shedders())
        return Neighbourhood([task], moving=False, width=2 * size, room=40 * size, slot=slot)

    def _solve(self, scope: Scope, seconds: float, only_cost: bool = False) -> bool:
        """Returns whether the scope was searched to the end."""
        model = WeekModel(self.problem, self.record.best, scope, scope.route_maps(self.problem))
        first, goals = [*model.goals.omissions, model.goals.energy], [model.goals.cost, model.goals.bother]
        if only_cost or self.record.energy_proven:
            for goal in first:
                model.hold(goal)
        else:
            goals = first + goals
        solved = [model.descend(goal, self.budget, seconds).proven for goal in goals]
        self.budget.charge(len(model.formula.hint))
        self.record.offer(model.draft)
        return all(solved)
