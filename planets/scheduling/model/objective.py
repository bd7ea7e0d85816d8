"""What makes a plan best, in order, both as terms of a model and as the rank of a candidate."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import fsum

import numpy as np

from planets.network.model import Floats, Ints, Placement
from planets.scheduling.boolean_model import COARSE, FALSE, TRUE, BooleanModel, Literal, Terms
from planets.scheduling.model.dates import DateVariables
from planets.scheduling.model.risk import risk_cost
from planets.scheduling.model.switches import DeadSections, SwitchVariables, fixed_dead_sections, fixed_generators
from planets.scheduling.reduction.problem import Candidate, Problem
from planets.scheduling.reduction.tasks import Option

Tier = Mapping[str, Mapping[Option, int]]  # by job, how bad each of its options is

_REVISION = 1000.0


@dataclass(frozen=True)
class Objectives:
    """The terms of each objective. `energy` comes before `cost`, unless the week puts a price on it."""

    omissions: list[Terms]  # work left out or put off, in order of importance
    energy: Terms
    cost: Terms
    tie_break: Terms  # only breaks ties: operating disconnectors and fuses, moving generators, changing an old plan


@dataclass(frozen=True)
class Rank:
    omissions: tuple[int, ...]
    energy: float
    cost: float
    tie_break: float

    @property
    def without_ties(self) -> "Rank":
        return replace(self, tie_break=0.0)

    def beats(self, other: "Rank") -> bool:
        if self.omissions != other.omissions:
            return self.omissions < other.omissions
        for mine, theirs in ((self.energy, other.energy), (self.cost, other.cost), (self.tie_break, other.tie_break)):
            if not is_same(mine, theirs):
                return mine < theirs
        return False


def is_same(one: float, other: float) -> bool:
    return abs(one - other) <= 1e-6 + 1e-10 * abs(other)


def objectives(
    problem: Problem,
    dates: DateVariables,
    switches: SwitchVariables,
    de_energised: Mapping[int, DeadSections],
    generators: Mapping[int, Mapping[Placement, Literal]],
) -> Objectives:
    week, grid = problem.case.week, problem.grid
    booked = [
        (problem.tasks[job], booking, taken)
        for job, takes in dates.takes.items()
        for booking, taken in takes.items()
        if booking
    ]
    energy = unserved_energy(problem, dates.model, de_energised, grid.weighted_kw)
    energy += [(taken, week.settings.move_kwh) for task, booking, taken in booked if problem.is_moved(task, booking)]
    cost = [(taken, problem.booking_cost(task, booking)) for task, booking, taken in booked]
    tie_break: Terms = []
    for slot, placed in generators.items():
        for place, running in placed.items():
            cost.append((running, week.generator_by_id[place.generator].cost))
            tie_break.append((dates.model.if_all(running, ~generators.get(slot - 1, {}).get(place, FALSE)), 1.0))
    for link, off in switches.off.items():
        switch = grid.network.branches[link]
        cost += [(each, 2 * problem.case.change_cost(switch.id)) for each in switches.departures(link)]
        cost += [(each, problem.case.away_cost(switch.id)) for each in off.values()]
        tie_break += [(each, 1.0) for each in switches.departures(link) if not switch.breaks_load]
    cost += risk_cost(dates, problem.policies.risk, problem.case.slots)
    for slot in problem.open_slots if problem.history else ():
        tie_break += [(changed, 1.0) for changed in _changes(problem, switches, slot).values()]
    return Objectives(_omissions(problem, dates), energy, cost, tie_break)


def revisions(problem: Problem, switches: SwitchVariables) -> Terms:
    """A cost for each switch that differs from the previous plan around an approved job, which changes its sheet."""
    terms: Terms = []
    for job, booking in problem.policies.approved.items():
        for slot in (slot for slot in problem.open_slots if slot in booking):
            changes = _changes(problem, switches, slot).items()
            terms += [(changed, _REVISION) for link, changed in changes if problem.feeders([link]) & problem.reach[job]]
    return terms


def _changes(problem: Problem, switches: SwitchVariables, slot: int) -> dict[int, Literal]:
    """For each link, whether it is not where the previous plan had it."""
    before = problem.previous[slot - 1].off
    now = {link: switches.off.get(link, {}).get(slot, FALSE) for link in sorted(before | switches.off.keys())}
    return {link: ~off if link in before else off for link, off in now.items()}


def _tiers(problem: Problem) -> Iterator[Tier]:
    """What counts before any energy, the worst first."""
    tasks, policies, last = problem.tasks.values(), problem.policies, len(problem.case.slots)
    repairs = [task for task in tasks if task.job.fault]
    yield {task.id: {None: 1} for task in repairs}
    # Nothing is scored after the week, so without this a repair would be put off to save energy.
    yield {task.id: {booking: max(booking.end - last, 0) for booking in task.bookings} for task in repairs}
    for priority in sorted({task.job.priority for task in tasks}):
        yield {task.id: {None: 1} for task in tasks if task.job.priority == priority and not task.job.fault}
    for job in policies.urgent:
        yield {job: {booking: booking.start for booking in problem.tasks[job].bookings}}
    yield {
        job: {booking: int(booking.start != before.start) for booking in problem.tasks[job].bookings}
        for job, before in policies.approved.items()
    }


def _omissions(problem: Problem, dates: DateVariables) -> list[Terms]:
    """One unit of a tier outweighs all the tiers after it. They share an objective while the weights fit."""
    packed: list[Terms] = [[]]
    weight = 1
    for tier in reversed(list(_tiers(problem))):
        least = {job: 0 if None in own else min(own.values(), default=0) for job, own in tier.items()}
        span = 1 + sum(max(own.values(), default=0) - least[job] for job, own in tier.items())
        if weight * span > COARSE:
            packed.append([])
            weight = 1
        for job, own in tier.items():
            takes = dates.takes[job].items()
            packed[-1] += [(taken, weight * (own[option] - least[job])) for option, taken in takes if option in own]
        weight *= span
    return packed[::-1]


def priced(problem: Problem, objective: Objectives) -> Objectives:
    """The objectives with energy turned into cost, if the week has a `lost_load_cost`."""
    price = problem.case.week.settings.lost_load_cost
    if price is None:
        return objective
    return Objectives(
        objective.omissions,
        [],
        objective.cost + [(each, price * kwh) for each, kwh in objective.energy],
        objective.tie_break,
    )


def unserved_energy(
    problem: Problem, model: BooleanModel, de_energised: Mapping[int, DeadSections], kw: Mapping[int, Floats]
) -> Terms:
    """Sections that go dead together share a term. One that is dead on both sides of a gap loses the gap too."""
    calendar = problem.case.week.calendar
    terms: Terms = []
    for slot, now in de_energised.items():
        terms += [(each, power * calendar.hours(slot)) for (each,), power in _grouped(kw[slot], now).items()]
        if slot + 1 in de_energised and (gap := calendar.gap_hours(slot)):
            held = _grouped(kw[slot], now, de_energised[slot + 1])
            terms += [(model.if_all(*both), power * gap) for both, power in held.items()]
    return terms


def _grouped(kw: Floats, *dead_sections: Ints) -> dict[tuple[Literal, ...], float]:
    counted = np.flatnonzero((kw > 0) & np.all([each != FALSE for each in dead_sections], axis=0))
    powers: dict[tuple[Literal, ...], float] = defaultdict(float)
    for *literals, power in zip(*(each[counted].tolist() for each in dead_sections), kw[counted].tolist(), strict=True):
        powers[tuple(literals)] += power
    return powers


def rank(problem: Problem, candidate: Candidate) -> Rank:
    """A candidate is a model with nothing left to choose, so the same terms rank it."""
    model, grid = BooleanModel(), problem.grid
    dates = DateVariables(
        model, problem.tasks, {job: [option] for job, option in candidate.dates.items()}, candidate.dates
    )
    switches, de_energised = SwitchVariables(model, grid), {}
    for slot, state in enumerate(candidate.states, start=1):
        switches.hold_off(state.off, slot)
        de_energised[slot] = fixed_dead_sections(grid, grid.dead(state))
    running = {slot: fixed_generators(state) for slot, state in enumerate(candidate.states, start=1)}
    objective = priced(problem, objectives(problem, dates, switches, de_energised, running))
    objective.cost.extend(revisions(problem, switches))

    def worth(terms: Terms) -> float:
        return fsum(weight for each, weight in terms if each == TRUE)

    return Rank(
        tuple(round(worth(tier)) for tier in objective.omissions),
        *map(worth, (objective.energy, objective.cost, objective.tie_break)),
    )
