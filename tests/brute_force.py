"""The best plan of a tiny case, by trying every set of starts and every switch state in every slot.

It is written from the rules alone, and shares only the dataclasses with planets.

    oracle = Oracle(case)                    # or Oracle(case, previous, now) for a replan
    best = oracle.optimum()
    assert oracle.allows(plan) and oracle.rank(plan) == pytest.approx(oracle.rank(best))
"""

from dataclasses import replace
from functools import cache, cached_property
from itertools import combinations, compress, pairwise, permutations, product

import numpy as np

from planets.network.model import Placement, State
from planets.plan.model import Booking, History, Plan, Score
from tests.brute_grid import Grid

MILLI = 1000  # energies are compared as whole watt-hours, so that ties are exact


def span(booking):
    return set(range(booking.start, booking.end + 1))


class Dates:
    """The rules and costs that need no switch state. `bookings` maps job ids to Bookings, less those left out."""

    def __init__(self, grid, previous=None, now=1):
        self.week, self.slots, self.now = grid.week, grid.slots, now
        self.jobs = {job.id: job for job in self.week.jobs}
        self.at_risk = cache(lambda out: grid.at_risk([self.jobs[id] for id in out]))
        self.before = dict(previous.jobs) if previous else {}
        self.begun = {id for id, booking in self.before.items() if booking.start < now}
        self.out_from = {job.id: self._out_from(job, previous) for job in self.week.jobs if job.fault}
        self.together = {frozenset((job.id, other)) for job in self.week.jobs for other in job.together_with}
        self.upstream = [
            (upper.id, lower.id)
            for upper, lower in permutations(self.week.jobs, 2)
            if self.week.settings.upstream_first and not (upper.fault or lower.fault)
            if grid.feeds(upper, lower) and not grid.feeds(lower, upper) and {upper.id, lower.id} not in self.together
        ]

    def _out_from(self, job, previous):
        if previous and job.id in {*previous.jobs, *previous.deferred}:
            return previous.history.faults_from[job.id] if previous.history else job.earliest
        return max(job.earliest, self.now)

    def choices(self, job):
        """The bookings that a job's own dates allow; None leaves it out."""
        before = self.before.get(job.id)
        if job.id in self.begun:
            return [Booking(before.start, before.start + job.duration - 1)]
        bookings = (Booking(s, s + job.duration - 1) for s in range(max(job.earliest, self.now), self.slots + 1))
        return [
            *(
                booking
                for booking in bookings
                if (job.fault or booking.end <= self.slots) and job.fixed in (None, booking.start)
                if job.due is None or job.soft_due or booking.end <= job.due
                if not (job.notified and before) or booking.start == before.start
            ),
            None,
        ]

    def schedules(self):
        for chosen in product(*map(self.choices, self.week.jobs)):
            bookings = {id: booking for id, booking in zip(self.jobs, chosen, strict=True) if booking}
            if all(rule(bookings) for rule in (self._in_order, self._in_company, self._manned, self._secure)):
                yield bookings

    def _in_order(self, bookings):
        stated = [(first, job.id) for job in self.week.jobs for first in job.after]
        return all(
            bookings[first].end < bookings[then].start if first in bookings else (first, then) not in stated
            for first, then in stated + self.upstream
            if then in bookings and then not in self.begun
        )

    def _in_company(self, bookings):
        for one, other in combinations(self.jobs.values(), 2):
            a, b = (span(bookings[job.id]) if job.id in bookings else set() for job in (one, other))
            if (one.id in other.not_with or other.id in one.not_with) and min(a & b, default=0) >= self.now:
                return False
            pair = {one.id, other.id}
            if pair in self.together and pair & bookings.keys() - self.begun and not (a and b and a | b in (a, b)):
                return False
        return True

    def _manned(self, bookings):
        for resource, slot in product(self.week.resources, range(self.now, self.slots + 1)):
            held = {id: self.jobs[id].needs.get(resource.id, 0) for id, b in bookings.items() if slot in span(b)}
            joined = any(units for id, units in held.items() if id not in self.begun)
            if joined and sum(held.values()) > resource.overrides.get(slot, resource.capacity):
                return False
        return True

    def _secure(self, bookings):
        most, given = self.week.settings.max_customers_at_risk, self.begun | self.out_from.keys()
        return most is None or all(
            self.at_risk(out) <= max(most, self.at_risk(out & given)) for out in self.isolated(bookings)
        )

    def isolated(self, bookings, since=None):
        """For each slot from now on, the jobs whose areas are out."""
        spans = {id: span(booking) for id, booking in bookings.items()}
        for id, first in self.out_from.items():
            spans[id] = spans.get(id, set()) | set(range(first, bookings[id].end if id in bookings else self.slots + 1))
        slots = range(since or self.now, self.slots + 1)
        return tuple(frozenset(id for id in spans if slot in spans[id]) for slot in slots)

    def left_out(self, bookings):
        """Faults left out, slots of repair after the week, and other jobs left out of priority 1, 2, ... 5."""
        ranks = [0 if job.fault else job.priority for job in self.week.jobs if job.id not in bookings]
        after = sum(max(booking.end - self.slots, 0) for id, booking in bookings.items() if self.jobs[id].fault)
        return (ranks.count(0), after, *(ranks.count(rank) for rank in range(1, 6)))

    def moves(self, bookings):
        return sum(booking.start != self.before.get(id, booking).start for id, booking in bookings.items())

    def cost(self, bookings):
        settings = self.week.settings
        total = settings.move_cost * self.moves(bookings)
        total += settings.risk_cost and settings.risk_cost * sum(map(self.at_risk, self.isolated(bookings, 1)))
        for id, booking in bookings.items():
            job = self.jobs[id]
            if job.fixed is None:
                total += (5 - job.priority) * settings.wait_cost * max(booking.start - max(job.earliest, 1), 0)
            if job.soft_due:
                total += settings.late_cost * max(booking.end - (self.slots if job.due is None else job.due), 0)
            total += sum(slot.work_cost for k, slot in enumerate(self.week.calendar.slots, 1) if k in span(booking))
        return total


class Oracle:
    """Judges, scores and solves one case."""

    def __init__(self, case, previous=None, now=1):
        self.week, self.grid = case.week, Grid(case.network, case.week)
        self.dates = Dates(self.grid, previous, now)
        self.past = previous.slots[: now - 1] if previous else ()
        self.history = History(now, self.dates.before, self.dates.out_from) if previous else None
        self.normal = State(self.grid.ties)
        self.areas = {job.id: self.grid.area(job) for job in self.week.jobs}
        slots = self.week.calendar.slots
        self.hours = [(slot.end - slot.start).total_seconds() / 3600 for slot in slots]
        self.gaps = [(then.start - slot.end).total_seconds() / 3600 for slot, then in pairwise(slots)]
        self.live = cache(lambda state: self.grid.live(state.open, state.generators))
        self._sound_slots, self._layer, self._paths = map(cache, (self.grid.sound_slots, self._layer, self._paths))

    def optimum(self):
        """A best plan, with its score; None if no plan is valid."""
        best = None
        for bookings in sorted(self.dates.schedules(), key=self.dates.left_out):
            if best and self.dates.left_out(bookings) > best[0][0]:
                break
            values, paths = self._paths((*self.past, *self.dates.isolated(bookings), self.normal))
            if len(values):
                moved_wh = MILLI * self.week.settings.move_kwh * self.dates.moves(bookings)
                value = values[0] + self._value(moved_wh, self.dates.cost(bookings))
                found = ((self.dates.left_out(bookings), value.real, value.imag), bookings, paths[0][:-1])
                best = found if best is None or found[0] < best[0] else best
        if best is None:
            return None
        plan = self.plan(*best[1:])
        return replace(plan, score=self.score(plan), status="optimal")

    def plan(self, bookings, states):
        deferred = {job.id: "It does not fit." for job in self.week.jobs if job.id not in bookings}
        return Plan(jobs=bookings, slots=tuple(states), deferred=deferred, history=self.history)

    def allows(self, plan):
        if dict(plan.jobs) not in self.dates.schedules() or plan.slots[: len(self.past)] != self.past:
            return False
        ahead = enumerate(self.dates.isolated(plan.jobs), len(self.past))
        return all(plan.slots[k] in self.states and self._serves(plan.slots[k], k, out) for k, out in ahead)

    def score(self, plan):
        dead = [self.grid.supplied - self.live(state) for state in plan.slots]
        kwh = dict.fromkeys(self.grid.nodes, 0.0)
        for k, nodes in enumerate(dead):
            for node in nodes:
                held = k + 1 < len(dead) and node in dead[k + 1]
                kwh[node] += max(self.grid.demand[node][k].real, 0) * (self.hours[k] + (self.gaps[k] if held else 0))
        cost = self.dates.cost(plan.jobs) + sum(map(self._standing_cost, plan.slots))
        for before, after in pairwise([self.normal, *plan.slots, self.normal]):
            cost += sum(self._price(switch, "change_cost") for switch in before.open ^ after.open)
        weighted = sum(lost * self.grid.nodes[node].weight for node, lost in kwh.items())
        return Score(unserved_kwh=float(sum(kwh.values())), weighted_kwh=float(weighted), cost=float(cost))

    def rank(self, plan):
        """Less is better: seven counts of what is left undone, energy, cost. With a price per kWh, energy is cost."""
        score, settings = self.score(plan), self.week.settings
        value = self._value(MILLI * (score.weighted_kwh + settings.move_kwh * self.dates.moves(plan.jobs)), score.cost)
        return (*self.dates.left_out(plan.jobs), value.real / MILLI, round(value.imag, 6))

    @cached_property
    def states(self):
        """Every setting of the unlocked switches, with every way to stand generators on what it leaves dead."""
        grid, found = self.grid, {}
        for flips in product((False, True), repeat=len(grid.switches)):
            open = grid.ties ^ set(compress(grid.switches, flips))
            dead = sorted(grid.nodes.keys() - self.live(State(open))) if self.week.generators else []
            spots = [
                [None, *(Placement(unit.id, node) for node in dead if not unit.nodes or node in unit.nodes)]
                for unit in self.week.generators
            ]
            found |= dict.fromkeys(State(open, frozenset(filter(None, placed))) for placed in product(*spots))
        return found.keys()

    def _serves(self, state, k, out):
        """Whether a state is valid in slot k + 1 while these jobs are out."""
        live = self.live(state)
        if not out and any(self.grid.nodes[node].p_kw > 0 for node in self.grid.supplied - live):
            return False
        isolated = all(self.areas[id][1] <= state.open and live.isdisjoint(self.areas[id][0]) for id in out)
        return isolated and self._sound_slots(state)[k]

    def _price(self, switch, name):
        own = getattr(self.grid.branches[switch], name)
        return getattr(self.week.settings, name) if own is None else own

    def _standing_cost(self, state):
        running = {placed.generator for placed in state.generators}
        away = sum(self._price(switch, "away_cost") for switch in state.open ^ self.grid.ties)
        return away + sum(unit.cost for unit in self.week.generators if unit.id in running)

    def _value(self, wh, cost):
        """Energy and cost as one complex number, which NumPy orders by the real part first."""
        price = self.week.settings.lost_load_cost
        return np.round(wh) + 1j * cost if price is None else 1j * (cost + price * wh / MILLI)

    def _layer(self, k, need):
        """The states open to slot k + 1, which switches each has open, which nodes dead, and what it costs to hold.

        `need` is the set of jobs that are out, or else the one State that the slot must have.
        """
        states = [need] if isinstance(need, State) else [s for s in self.states if self._serves(s, k, need)]
        grid = self.grid
        open = np.array([[switch in state.open for switch in grid.switches] for state in states], dtype=float)
        dead = np.array([[node not in self.live(state) for node in grid.supplied] for state in states], dtype=float)
        return states, open, dead, np.array([self._standing_cost(state) for state in states])

    def _paths(self, needs):
        """For each state open to the last of these slots, the value of the best way to it, and that way."""
        if not needs:
            return np.zeros(1, dtype=complex), [()]
        k, grid = len(needs) - 1, self.grid
        values, paths = self._paths(needs[:-1])
        states, open, dead, standing = self._layer(k, needs[-1])
        if not (len(values) and states):
            return (), []
        _, was_open, was_dead, _ = self._layer(k - 1, needs[-2] if k else self.normal)
        prices = np.array([self._price(switch, "change_cost") for switch in grid.switches])
        changes = open * prices @ (1 - was_open).T + (1 - open) * prices @ was_open.T
        wh = (dead @ self._watts[:, k] * self.hours[k])[:, None] if k < grid.slots else 0
        if 0 < k < grid.slots:
            wh = wh + dead * self._watts[:, k - 1] * self.gaps[k - 1] @ was_dead.T
        ways = values + self._value(wh, changes + standing[:, None])
        return ways.min(axis=1), [
            (*paths[came], state) for came, state in zip(ways.argmin(axis=1), states, strict=True)
        ]

    @cached_property
    def _watts(self):
        grid = self.grid
        return 1000 * np.array([np.maximum(grid.demand[n].real, 0) * grid.nodes[n].weight for n in grid.supplied])
