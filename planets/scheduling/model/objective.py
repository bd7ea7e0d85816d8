"""What makes a plan best, in order, both as terms of a model and as the rank of a draft."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from math import fsum

import numpy as np

from planets.network.model import Floats, Ints, Placement
from planets.scheduling.formula import COARSE, FALSE, TRUE, Formula, Literal, Terms
from planets.scheduling.model.dates import DateVariables
from planets.scheduling.model.switches import Darkness, SwitchVariables, fixed_darkness, fixed_generators
from planets.scheduling.reduction.problem import Draft, Problem


@dataclass(frozen=True)
class Goals:
    """The terms of each goal. `energy` comes before `cost`, unless the week puts a price on it."""

    omissions: list[Terms]  # in order of importance
    energy: Terms
    cost: Terms
    bother: Terms  # only breaks ties: operating disconnectors and fuses, moving generators, changing an old plan


@dataclass(frozen=True)
class Rank:
    omissions: tuple[int, ...]
    energy: float
    cost: float
    bother: float

    def beats(self, other: "Rank") -> bool:
        if self.omissions != other.omissions:
            return self.omissions < other.omissions
        for mine, theirs in ((self.energy, other.energy), (self.cost, other.cost), (self.bother, other.bother)):
            if not is_same(mine, theirs):
                return mine < theirs
        return False


def is_same(one: float, other: float) -> bool:
    return abs(one - other) <= 1e-6 + 1e-10 * abs(other)


def goals(
    problem: Problem,
    dates: DateVariables,
    switches: SwitchVariables,
    dark: Mapping[int, Darkness],
    generators: Mapping[int, Mapping[Placement, Literal]],
) -> Goals:
    week, grid = problem.case.week, problem.grid
    booked = [
        (problem.tasks[job], booking, taken)
        for job, takes in dates.takes.items()
        for booking, taken in takes.items()
        if booking
    ]
    energy = unserved_energy(problem, dates.formula, dark, grid.weighted_kw)
    energy += [(taken, week.settings.move_kwh) for task, booking, taken in booked if problem.is_moved(task, booking)]
    cost = [(taken, problem.booking_cost(task, booking)) for task, booking, taken in booked]
    bother: Terms = []
    for slot, placed in generators.items():
        for place, running in placed.items():
            cost.append((running, week.generator_by_id[place.generator].cost))
            bother.append((dates.formula.if_all(running, ~generators.get(slot - 1, {}).get(place, FALSE)), 1.0))
    for link, off in switches.off.items():
        switch = grid.network.branches[link]
        cost += [(each, 2 * problem.case.change_cost(switch.id)) for each in switches.departures(link)]
        cost += [(each, problem.case.away_cost(switch.id)) for each in off.values()]
        bother += [(each, 1.0) for each in switches.departures(link) if not switch.breaks_load]
    if problem.history:
        for slot in problem.open_slots:
            before = problem.previous[slot - 1].off
            for link in sorted(before | switches.off.keys()):
                now = switches.off.get(link, {}).get(slot, FALSE)
                bother.append((~now if link in before else now, 1.0))
    return Goals(_omissions(dates), energy, cost, bother)


def _omissions(dates: DateVariables) -> list[Terms]:
    """One job left out outweighs all those of lower priority. Tiers share a goal for as long as the weights fit."""
    packed: list[Terms] = [[]]
    weight = 1
    for tier in sorted({task.tier for task in dates.tasks.values()}, reverse=True):
        jobs = [job for job, task in dates.tasks.items() if task.tier == tier]
        if weight * (len(jobs) + 1) > COARSE:
            packed.append([])
            weight = 1
        packed[-1] += [(dates.left_out(job), weight) for job in jobs]
        weight *= len(jobs) + 1
    return packed[::-1]


def priced(problem: Problem, goal: Goals) -> Goals:
    """The goals with energy turned into cost, if the week has a `lost_load_cost`."""
    price = problem.case.week.settings.lost_load_cost
    if price is None:
        return goal
    return Goals(goal.omissions, [], goal.cost + [(each, price * kwh) for each, kwh in goal.energy], goal.bother)


def unserved_energy(
    problem: Problem, formula: Formula, dark: Mapping[int, Darkness], kw: Mapping[int, Floats]
) -> Terms:
    """Sections that go dark together share a term. One that is dark on both sides of a gap loses the gap too."""
    calendar = problem.case.week.calendar
    terms: Terms = []
    for slot, now in dark.items():
        terms += [(each, power * calendar.hours(slot)) for (each,), power in _grouped(kw[slot], now).items()]
        if slot + 1 in dark and (gap := calendar.gap_hours(slot)):
            held = _grouped(kw[slot], now, dark[slot + 1])
            terms += [(formula.if_all(*both), power * gap) for both, power in held.items()]
    return terms


def _grouped(kw: Floats, *darkness: Ints) -> dict[tuple[Literal, ...], float]:
    counted = np.flatnonzero((kw > 0) & np.all([each != FALSE for each in darkness], axis=0))
    powers: dict[tuple[Literal, ...], float] = defaultdict(float)
    for *literals, power in zip(*(each[counted].tolist() for each in darkness), kw[counted].tolist(), strict=True):
        powers[tuple(literals)] += power
    return powers


def rank(problem: Problem, draft: Draft) -> Rank:
    """A draft is a model with nothing left to choose, so the same terms rank it."""
    formula, grid = Formula(), problem.grid
    dates = DateVariables(formula, problem.tasks, {job: [option] for job, option in draft.dates.items()}, draft.dates)
    switches, dark = SwitchVariables(formula, grid), {}
    for slot, setting in enumerate(draft.settings, start=1):
        switches.hold_off(setting.off, slot)
        dark[slot] = fixed_darkness(grid, grid.dead(setting))
    running = {slot: fixed_generators(setting) for slot, setting in enumerate(draft.settings, start=1)}
    goal = priced(problem, goals(problem, dates, switches, dark, running))

    def worth(terms: Terms) -> float:
        return fsum(weight for each, weight in terms if each == TRUE)

    return Rank(
        tuple(round(worth(tier)) for tier in goal.omissions), *map(worth, (goal.energy, goal.cost, goal.bother))
    )
