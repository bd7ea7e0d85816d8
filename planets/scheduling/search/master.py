"""The master problem: solves the relaxation for dates, viable starts, and bounds on energy and cost."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from math import inf

from planets.scheduling.boolean_model import total
from planets.scheduling.model.lexicographic import Minimum
from planets.scheduling.model.relaxation import Relaxation, Restrictions
from planets.scheduling.reduction.cuts import Penalty
from planets.scheduling.reduction.network import NORMAL
from planets.scheduling.reduction.problem import Candidate
from planets.scheduling.reduction.tasks import Options
from planets.scheduling.search.construction import Construction
from planets.scheduling.search.incumbent import Bounds, Incumbent
from planets.scheduling.search.penalties import CutPool

_DATE_ATTEMPTS = 5
_SHORTFALL_TIME = 20  # as a multiple of the time for one solve of the relaxation
_ROUNDING_KWH = 1e-3
_WORTHWHILE = 0.001  # share of the energy


class MasterProblem:
    """Each step takes about so many `seconds`, and is skipped if it has already run to the end on the same facts."""

    def __init__(self, incumbent: Incumbent, pool: CutPool) -> None:
        self.incumbent, self.pool, self.construction = incumbent, pool, Construction(pool)
        self.problem, self.budget = incumbent.problem, incumbent.budget
        self._settled: dict[str, object] = {}
        self._least_energy = self._nothing()  # the relaxation's latest solution with no penalties

    @property
    def exhausted(self) -> bool:
        """Whether choosing dates again would give the same ones."""
        return self._settled.get("dates") == self.pool.version

    def relaxation(
        self,
        switching: bool,
        penalties: Sequence[Penalty] = (),
        options: Options | None = None,
        spare_kwh: float | None = None,
    ) -> Relaxation:
        """The relaxation of the plans that leave out no more than the incumbent does.

        Penalties stand in for the shortfalls. The cuts come in with `spare_kwh`, the load that they may shed.
        """
        pool = self.pool
        shortfalls = () if penalties else pool.shortfalls
        restrictions = Restrictions(options or self.incumbent.options, pool.islands, penalties, shortfalls=shortfalls)
        if spare_kwh is not None:
            restrictions = replace(restrictions, cuts=list(pool.cuts), spare_kwh=spare_kwh)
        relaxation = Relaxation(self.problem, self.incumbent.best, restrictions, switching)
        for objective in relaxation.objectives.omissions:
            relaxation.hold(objective)
        return relaxation

    def choose_dates(self, seconds: float) -> None:
        """The fewest jobs left out, then the least energy lost; again for as long as that brings new cuts."""
        incumbent, budget = self.incumbent, self.budget
        until = budget.spent + 2 * seconds
        if incumbent.solution and not incumbent.energy_proven:
            self.pool.subproblem.allow(seconds)
            self.pool.add_penalties(incumbent.solution)
        before = incumbent.rank.energy
        for attempt in count():
            # Energy comes first, and new dates are the quickest way to less: a gain always earns another attempt.
            gained, before = incumbent.rank.energy < (1 - _WORTHWHILE) * before, incumbent.rank.energy
            enough = attempt >= _DATE_ATTEMPTS or (incumbent.solution and budget.spent > until)
            if incumbent.energy_proven or self.exhausted or (enough and not gained):
                break
            known, penalties = self.pool.version, self.pool.penalties
            restrictions = Restrictions(incumbent.options, self.pool.islands, penalties)
            relaxation = Relaxation(self.problem, incumbent.solution or self._nothing(), restrictions, switching=False)
            omissions = [
                relaxation.minimise(objective, budget, seconds) for objective in relaxation.objectives.omissions
            ]
            fewest = all(minimum.proven for minimum in omissions)
            least = relaxation.minimise(relaxation.objectives.energy or relaxation.objectives.cost, budget, seconds)
            if not budget.left:
                return
            self._construct(relaxation.relaxed, seconds)
            self._settled["dates"] = known if fewest and least.proven else None
            left_out = tuple(
                round(total(objective, relaxation.model.hint)) for objective in relaxation.objectives.omissions
            )
            if not penalties and left_out == incumbent.rank.omissions:
                incumbent.bounds.omissions_proven |= fewest
                self._note_energy_bound(least.bound if relaxation.objectives.energy else 0.0, stranded=True)
            if self.pool.version == known:
                break

    def reduce_domains(self, seconds: float) -> None:
        """Find the starts that need lose no more energy than the incumbent does. Often they are few."""
        incumbent, penalties = self.incumbent, self._penalties
        known = self._facts, penalties, incumbent.rank.energy
        if self._settled.get("narrowing") != known and self.problem.case.week.settings.lost_load_cost is None:
            relaxation = self.relaxation(switching=False, penalties=penalties)
            most = total(relaxation.objectives.energy, relaxation.model.hint) if penalties else incumbent.rank.energy
            least = most if penalties else incumbent.bounds.energy
            incumbent.promising, proven = relaxation.viable_options(most, least, self.budget, seconds)
            self._settled["narrowing"] = known if proven else None
            if proven and incumbent.bounds.omissions_proven and not penalties:
                incumbent.options = incumbent.promising

    def minimise_cost(self, seconds: float) -> None:
        """Of the promising dates, those with the least waiting and switching."""
        incumbent, penalties = self.incumbent, self._penalties
        if self._settled.get("switching") != incumbent.promising:
            relaxation = self.relaxation(switching=True, penalties=penalties, options=incumbent.promising)
            relaxation.hold(relaxation.objectives.energy)
            cost = relaxation.minimise(relaxation.objectives.cost, self.budget, seconds)
            self._settled["switching"] = incumbent.promising if cost.proven else None
            if incumbent.energy_proven and not penalties and incumbent.promising == incumbent.options:
                incumbent.bounds.tighten(Bounds(cost=cost.bound))
            self._construct(relaxation.relaxed, seconds)

    def bound_energy(self, seconds: float) -> None:
        """The relaxation's least energy; again for as long as its dates are found to need load shed."""
        incumbent, pool = self.incumbent, self.pool
        # The bound only rises once every start of a job has its shortfall, so half of the work is worth nothing.
        until = self.budget.spent + min(_SHORTFALL_TIME * seconds, self.budget.left / 3)
        while not incumbent.energy_proven and self.budget.spent < until and self.budget.left:
            if self._settled.get("energy bound") != self._facts:
                relaxation = self.relaxation(switching=False)
                energy = relaxation.minimise(relaxation.objectives.energy, self.budget, seconds)
                self._note_energy_bound(energy.bound, stranded=not pool.shortfalls)
                self._settled["energy bound"] = self._facts if energy.proven else None
                self._least_energy = relaxation.relaxed
            pool.subproblem.allow(until - self.budget.spent)
            if incumbent.energy_proven or not pool.add_shortfalls(self._least_energy.dates):
                break
        if not incumbent.energy_proven and self._least_energy.dates != self._settled.get("tried"):
            self._settled["tried"] = self._least_energy.dates
            self._construct(self._least_energy, seconds)

    def bound_cost(self, seconds: float) -> None:
        """The relaxation's least cost; again for as long as the states that it suggests are cut off."""
        incumbent, budget, until = self.incumbent, self.budget, self.budget.spent + seconds
        priced = self.problem.case.week.settings.lost_load_cost is not None
        while self._settled.get("cost bound") != self._cost_facts and not incumbent.optimal:
            spare_kwh = inf if priced else incumbent.rank.energy - incumbent.bounds.stranded + _ROUNDING_KWH
            relaxation = self.relaxation(switching=True, spare_kwh=spare_kwh)
            relaxation.model.at_most(relaxation.objectives.energy, incumbent.rank.energy)
            left = until - budget.spent
            least = incumbent.bounds.cost
            self._note_cost_bound(relaxation.minimise(relaxation.objectives.cost, budget, left, least=least))
            if incumbent.optimal or not budget.left:
                return
            values, slots = relaxation.model.hint, self.problem.open_slots
            new = [self.pool.add_cuts(relaxation.state(s, values), s, relaxation.dead(s, values)) for s in slots]
            if not any(new) or budget.spent > until:
                self._construct(relaxation.relaxed, seconds / 4)
                return

    def _note_energy_bound(self, kwh: float, stranded: bool) -> None:
        bounds = self.incumbent.bounds
        bounds.energy, bounds.stranded = max(bounds.energy, kwh), max(bounds.stranded, kwh * stranded)

    def _note_cost_bound(self, cost: Minimum) -> None:
        self.incumbent.bounds.cost = max(self.incumbent.bounds.cost, cost.bound)
        self._settled["cost bound"] = self._cost_facts if cost.proven else None

    @property
    def _cost_facts(self) -> object:
        return self._facts, len(self.pool.cuts), self.incumbent.rank.energy, self.incumbent.options

    @property
    def _penalties(self) -> list[Penalty]:
        """Once nothing need be shed, the penalties have served their purpose."""
        return [] if self.incumbent.energy_proven else self.pool.penalties

    @property
    def _facts(self) -> object:
        return len(self.pool.islands), self.pool.shortfalls, self.incumbent.rank.omissions

    def _construct(self, relaxed: Candidate, seconds: float) -> None:
        incumbent, construction = self.incumbent, self.construction
        if incumbent.solution:
            construction.remember(incumbent.solution)
        else:
            incumbent.offer(construction.complete(relaxed, quick=True))
        construction.subproblem.allow(seconds)
        if candidate := construction.complete(relaxed):
            incumbent.offer(candidate)
            construction.subproblem.allow(seconds)
            self.pool.add_penalties(candidate)

    def _nothing(self) -> Candidate:
        """Every job left out that can be: dates that always keep the rules."""
        dates = {job: task.bookings[0] if task.begun else None for job, task in self.problem.tasks.items()}
        return Candidate(dates, (NORMAL,) * len(self.problem.case.slots))
