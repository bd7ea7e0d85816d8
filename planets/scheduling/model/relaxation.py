"""The relaxation: the week with all its dates, but with no ratings or voltages, and so with only the switches
that connectivity needs. Every valid plan fits it, so its optimum is a bound over the whole network.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from planets.scheduling.boolean_model import FALSE, Literal, Terms, holds
from planets.scheduling.budget import Budget
from planets.scheduling.model.dates import DateVariables, add_date_rules
from planets.scheduling.model.lexicographic import LexicographicModel
from planets.scheduling.model.objective import objectives, priced, unserved_energy
from planets.scheduling.model.risk import cap_risk
from planets.scheduling.model.switches import (
    DeadSections,
    SwitchVariables,
    count_operations,
    fixed_dead_sections,
    fixed_generators,
    open_borders,
)
from planets.scheduling.reduction.cuts import Penalty
from planets.scheduling.reduction.islands import Island
from planets.scheduling.reduction.network import NORMAL, SwitchState
from planets.scheduling.reduction.problem import Candidate, Problem
from planets.scheduling.reduction.tasks import Options
from planets.scheduling.solver import minimise


@dataclass(frozen=True)
class Restrictions:
    options: Options  # those that a plan at least as good as the best so far can take
    islands: Sequence[Island]
    penalties: Sequence[Penalty] = ()


class Relaxation(LexicographicModel):
    def __init__(self, problem: Problem, hint: Candidate, restrictions: Restrictions, switching: bool) -> None:
        """Without `switching` it knows dates and energy alone, and solves much sooner."""
        super().__init__()
        self.problem, self._hint = problem, hint
        grid = problem.grid
        self.dates = DateVariables(self.model, problem.tasks, restrictions.options, hint.dates)
        add_date_rules(self.dates, problem.rules)
        cap_risk(self.dates, problem.policies.risk, problem.open_slots)
        self.switches, self.de_energised = SwitchVariables(self.model, grid), {}
        generators = {}
        for slot, state in enumerate(problem.previous[: problem.now - 1], start=1):
            self.switches.hold_off(state.off, slot)
            self.de_energised[slot] = fixed_dead_sections(grid, grid.dead(state))
            generators[slot] = fixed_generators(state)

        self._islands = [island for island in restrictions.islands if self._matters(island, switching)]
        unlisted = self._add_switches() if switching else []
        for slot in problem.open_slots:
            self.de_energised[slot] = self._dead_sections(
                slot, [each for each in restrictions.penalties if each.slot == slot]
            )
        if switching:
            count_operations(
                self.dates, self.switches, self._islands, {s: self.de_energised[s] for s in problem.open_slots}
            )
        objective = objectives(problem, self.dates, self.switches, self.de_energised, generators)
        self.unpenalised = objective = replace(objective, cost=objective.cost + unlisted)
        self.objectives = priced(
            problem, replace(objective, energy=objective.energy + self._price(restrictions.penalties))
        )

    @property
    def relaxed(self) -> Candidate:
        """The best solution's dates, with the states it suggests. These need not be valid."""
        off, values = self.switches.off, self.model.hint
        states = (
            SwitchState(frozenset(link for link in off if holds(off[link].get(slot, FALSE), values)))
            for slot in self.problem.case.slots
        )
        return Candidate(self.dates.read(values), tuple(states))

    def viable_options(self, most_kwh: float, least_kwh: float, budget: Budget, seconds: float) -> tuple[Options, bool]:
        """The options that some solution within `most_kwh` takes, and whether those are proven to be all.

        It asks for ever new ones, at a bonus that outweighs any energy between a known bound and the limit.
        """
        until, energy, bonus = budget.spent + seconds, self.objectives.energy, max(most_kwh - least_kwh, 0.0) + 1
        self.model.at_most(energy, most_kwh)
        takes = self.dates.takes
        unseen = {taken for job in takes for taken in takes[job].values() if not self.model.hinted(taken)}
        proven = True
        while unseen:
            objective = energy + [(taken, -bonus) for taken in sorted(unseen)]
            outcome = minimise(self.model, objective, budget, (until - budget.spent) / 2)
            fresh = {taken for taken in unseen if any(holds(taken, values) for values in outcome.solutions)}
            unseen -= fresh
            if not fresh or budget.spent > until:
                proven = outcome.proven and not (fresh or outcome.impossible)
                break
        return {job: [option for option, taken in takes[job].items() if taken not in unseen] for job in takes}, proven

    def unserved_kwh(self, weighted: bool) -> Terms:
        """Energy alone, with no allowance for moves."""
        grid = self.problem.grid
        return unserved_energy(
            self.problem, self.model, self.de_energised, grid.weighted_kw if weighted else grid.owed_kw
        )

    def _matters(self, island: Island, switching: bool) -> bool:
        """A generator can supply any part, so with one at hand only the work areas are sure to be dead."""
        has_demand = any(self.problem.grid.has_demand[section] for section in island.sections)
        return has_demand and (switching or not island.ties) and not self.problem.case.week.generators

    def _add_switches(self) -> Terms:
        """Each border and tie, from the first slot in which it may be needed to the last. See `_break_loops`."""
        problem, grid = self.problem, self.problem.grid
        needs = [([job], task.border) for job, task in problem.tasks.items()]
        needs += [(sorted(island.jobs), island.ties) for island in self._islands]
        spans = defaultdict(list, {link: [problem.now] for link in self.switches.off})
        for jobs, links in needs:
            slots = [s for s in problem.open_slots if all(self.dates.out(job, s) != FALSE for job in jobs)]
            for link in links if slots else ():
                spans[link] += slots
        loops = {tie: self._feeds(tie) for tie in sorted(spans) if grid.is_tie[tie]}
        for tie, feeds in loops.items():
            for link in feeds.intersection(spans):
                spans[link] += spans[tie]
        for link, slots in sorted(spans.items()):
            for slot in range(min(slots), max(slots) + 1):
                self.switches.off[link][slot] = self.model.flag(link in self._hint.states[slot - 1].off)
        open_borders(self.dates, self.switches, problem.open_slots)
        return self._break_loops({tie: feeds for tie, feeds in loops.items() if feeds})

    def _feeds(self, tie: int) -> frozenset[int]:
        """The switches that normally feed the two ends of a tie; none if an end is normally dead."""
        grid = self.problem.grid
        one, other = grid.ends[tie]
        return (
            frozenset() if grid.dead(NORMAL) & {one, other} else grid.operable & (grid.way_up(one) | grid.way_up(other))
        )

    def _break_loops(self, loops: Mapping[int, frozenset[int]]) -> Terms:
        """A closed tie needs one of its feeds open. Returns the least cost of using one that has no variable."""
        model, switches, case = self.model, self.switches, self.problem.case
        others = {link for feeds in loops.values() for link in feeds} - switches.off.keys()
        unlisted = {
            slot: model.flag(not others.isdisjoint(self._hint.states[slot - 1].off)) if others else FALSE
            for slot in self.problem.open_slots
        }
        for tie, feeds in loops.items():
            for slot, other in unlisted.items():
                opened = (~switches.closed(link, slot) for link in sorted(feeds))
                model.clause(~switches.closed(tie, slot), *opened, other if feeds & others else FALSE)
        names = [case.network.branches[link].id for link in others]
        away, change = (min(map(cost, names), default=0.0) for cost in (case.away_cost, case.change_cost))
        return [*((other, away) for other in unlisted.values()), (model.if_any(*unlisted.values()), 2 * change)]

    def _dead_sections(self, slot: int, penalties: Iterable[Penalty]) -> DeadSections:
        """A work area is dead, and so is a cut-off part with none of its ties closed, and what had to be shed."""
        model = self.model
        interruptions = [(self.dates.out(job, slot), task.area) for job, task in self.problem.tasks.items()]
        for island in self._islands:
            unfed = (~self.switches.closed(tie, slot) for tie in sorted(island.ties))
            interruptions.append((model.if_all(*self._all_out(island.jobs, slot), *unfed), island.sections))
        interruptions += [
            (model.if_all(*self._all_out(each.jobs, slot)), each.sections) for each in penalties if each.sections
        ]

        causes: dict[int, list[Literal]] = defaultdict(list)
        for cause, sections in interruptions:
            for section in sections if cause != FALSE else ():
                causes[section].append(cause)
        dead_sections, shared = fixed_dead_sections(self.problem.grid, ()), cache(model.if_any)
        for section, its_causes in sorted(causes.items()):
            dead_sections[section] = shared(*its_causes)
        return dead_sections

    def _price(self, penalties: Iterable[Penalty]) -> Terms:
        terms = []
        for penalty in penalties:
            outs = self._all_out(penalty.jobs, penalty.slot)
            if penalty.kwh == float("inf"):
                self.model.clause(*(~out for out in outs))
            elif penalty.kwh:
                terms.append((self.model.if_all(*outs), penalty.kwh))
        return terms

    def _all_out(self, jobs: frozenset[str], slot: int) -> list[Literal]:
        return [self.dates.out(job, slot) for job in sorted(jobs)]
