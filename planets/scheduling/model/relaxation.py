"""The relaxation: the week with all its dates, but with only the switches that connectivity and the cuts so far need.

Every valid plan fits it, so its optimum is a bound over the whole network.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import inf

from planets.scheduling.boolean_model import FALSE, Literal, Terms, Values, holds
from planets.scheduling.budget import Budget
from planets.scheduling.model.cuts import Interruption, add_cut, share_generators, shortfall_energy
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
from planets.scheduling.reduction.cuts import Cut, Penalty, Shortfall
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
    cuts: Sequence[Cut] = ()
    shortfalls: Sequence[Shortfall] = ()
    spare_kwh: float = inf  # the most that such a plan can shed, beyond what its jobs strand


class Relaxation(LexicographicModel):
    def __init__(self, problem: Problem, hint: Candidate, restrictions: Restrictions, switching: bool) -> None:
        """Without `switching` it knows dates and energy alone, and solves much sooner."""
        super().__init__()
        self.problem, self._hint, self._restrictions = problem, hint, restrictions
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
        self._cuts: dict[int, list[Cut]] = defaultdict(list)  # by slot
        self._further_cost: Terms = self._add_switches() if switching else []
        self._further_kwh: Terms = []
        for slot in problem.open_slots:
            self.de_energised[slot] = dead = self._dead_sections(slot)
            for cut in self._cuts[slot]:
                add_cut(self.switches, cut, dead, slot)
            if shortfalls := [each for each in restrictions.shortfalls if each.slot == slot]:
                self._further_kwh += shortfall_energy(problem, self.dates, shortfalls, dead, hint.states[slot - 1])
        if switching:
            count_operations(
                self.dates, self.switches, self._islands, {s: self.de_energised[s] for s in problem.open_slots}
            )
        objective = objectives(problem, self.dates, self.switches, self.de_energised, generators)
        self.unpenalised = objective = replace(objective, cost=objective.cost + self._further_cost)
        energy = objective.energy + self._further_kwh + self._price(restrictions.penalties)
        self.objectives = priced(problem, replace(objective, energy=energy))

    @property
    def relaxed(self) -> Candidate:
        """The best solution's dates, with the states it suggests. These need not be valid."""
        states = (self.state(slot, self.model.hint) for slot in self.problem.case.slots)
        return Candidate(self.dates.read(self.model.hint), tuple(states))

    def state(self, slot: int, values: Values) -> SwitchState:
        off = self.switches.off
        return SwitchState(frozenset(link for link in off if holds(off[link].get(slot, FALSE), values)))

    def dead(self, slot: int, values: Values) -> set[int]:
        return {section for section, dead in enumerate(self.de_energised[slot].tolist()) if holds(dead, values)}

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
        kw = grid.weighted_kw if weighted else grid.owed_kw
        return unserved_energy(self.problem, self.model, self.de_energised, kw) + self._further_kwh * weighted

    def _matters(self, island: Island, switching: bool) -> bool:
        """What a generator can carry is only sure in a passive network. Penalties say it in their own way."""
        problem = self.problem
        has_demand = any(problem.grid.has_demand[section] for section in island.sections)
        known = not problem.case.week.generators or (problem.electrical.passive and not self._restrictions.penalties)
        return has_demand and (switching or not island.ties) and known

    def _add_switches(self) -> Terms:
        """Each border, tie and link of a cut, from the first slot in which it may be needed to the last."""
        problem, grid = self.problem, self.problem.grid
        spans: dict[int, range] = dict.fromkeys(self.switches.off, range(problem.now, problem.now + 1))

        def need(links: Iterable[int], slots: Sequence[int]) -> None:
            for link in links if slots else ():
                span = spans.get(link, slots)
                spans[link] = range(min(span[0], slots[0]), max(span[-1], slots[-1]) + 1)

        needs = [([job], task.border) for job, task in problem.tasks.items()]
        for jobs, links in needs + [(sorted(island.jobs), island.ties) for island in self._islands]:
            need(links, [s for s in problem.open_slots if all(self.dates.out(job, s) != FALSE for job in jobs)])
        settled = None
        while spans != settled:
            settled, self._cuts = spans.copy(), defaultdict(list)
            for cut in self._restrictions.cuts:  # each can only bite where its off-normal links are free
                moved = (link for link in cut.closed | cut.opened if grid.is_tie[link] == (link in cut.closed))
                slots = set(problem.open_slots).intersection(*(spans.get(link, ()) for link in moved))
                need(cut.closed | cut.opened, binding := sorted(filter(cut.binds, slots)))
                for slot in binding:
                    self._cuts[slot].append(cut)
            loops = {tie: self._feeds(tie) for tie in sorted(spans) if grid.is_tie[tie]}
            for tie, feeds in loops.items():
                need(feeds.intersection(spans), spans[tie])
        for link, span in sorted(spans.items()):
            for slot in span:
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

    def _dead_sections(self, slot: int) -> DeadSections:
        """A work area is dead, and so is a cut-off part with none of its ties closed, and what has to be shed."""
        problem, model, hint = self.problem, self.model, self._hint.states[slot - 1]
        interruptions: list[Interruption] = []
        for island in self._islands:
            unfed = (~self.switches.closed(tie, slot) for tie in sorted(island.ties))
            if (cut_off := model.if_all(*self._all_out(island.jobs, slot), *unfed)) != FALSE:
                interruptions.append((cut_off, island.sections))
        if problem.case.week.generators:
            interruptions, running = share_generators(problem, model, interruptions, slot, hint)
            self._further_cost += running
        interruptions += [(self.dates.out(job, slot), task.area) for job, task in problem.tasks.items()]
        for each in self._restrictions.penalties:
            if each.slot == slot and each.sections:
                interruptions.append((model.if_all(*self._all_out(each.jobs, slot)), each.sections))
        for section in sorted({section for cut in self._cuts[slot] for section in cut.sections}):
            if problem.grid.lost_kwh([section], slot) <= self._restrictions.spare_kwh:
                interruptions.append((model.flag(section in problem.grid.dead(hint)), frozenset([section])))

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
