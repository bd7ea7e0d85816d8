"""The outline: the week with all its dates, but with no ratings or voltages, and so with only the switches
that connectivity needs. Every valid plan fits it, so its optimum is a bound over the whole network.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from planets.scheduling.budget import Budget
from planets.scheduling.formula import FALSE, Literal, Terms, holds
from planets.scheduling.model.dates import DateVariables, Options, add_date_rules
from planets.scheduling.model.lexicographic import Descender
from planets.scheduling.model.objective import goals, priced, unserved_energy
from planets.scheduling.model.switches import (
    Darkness,
    SwitchVariables,
    count_operations,
    fixed_darkness,
    fixed_generators,
    open_borders,
)
from planets.scheduling.reduction.islands import Cutoff
from planets.scheduling.reduction.network import NORMAL, Setting
from planets.scheduling.reduction.problem import Draft, Problem
from planets.scheduling.search.penalties import Surcharge
from planets.scheduling.solver import minimise


@dataclass(frozen=True)
class Knowledge:
    options: Options  # those that a plan at least as good as the best so far can take
    cutoffs: Sequence[Cutoff]
    surcharges: Sequence[Surcharge] = ()


class Outline(Descender):
    def __init__(self, problem: Problem, hint: Draft, knowledge: Knowledge, switching: bool) -> None:
        """Without `switching` it knows dates and energy alone, and solves much sooner."""
        super().__init__()
        self.problem, self._hint = problem, hint
        grid = problem.grid
        self.dates = DateVariables(self.formula, problem.tasks, knowledge.options, hint.dates)
        add_date_rules(self.dates, problem.rules)
        self.switches, self.dark = SwitchVariables(self.formula, grid), {}
        generators = {}
        for slot, setting in enumerate(problem.previous[: problem.now - 1], start=1):
            self.switches.hold_off(setting.off, slot)
            self.dark[slot] = fixed_darkness(grid, grid.dead(setting))
            generators[slot] = fixed_generators(setting)

        self._cutoffs = [cutoff for cutoff in knowledge.cutoffs if self._matters(cutoff, switching)]
        strays = self._add_switches() if switching else []
        for slot in problem.open_slots:
            self.dark[slot] = self._darkness(slot, [each for each in knowledge.surcharges if each.slot == slot])
        if switching:
            count_operations(self.dates, self.switches, self._cutoffs, {s: self.dark[s] for s in problem.open_slots})
        goal = goals(problem, self.dates, self.switches, self.dark, generators)
        self.plain_goals = goal = replace(goal, cost=goal.cost + strays)
        self.goals = priced(problem, replace(goal, energy=goal.energy + self._price(knowledge.surcharges)))

    @property
    def sketch(self) -> Draft:
        """The best solution's dates, with the settings it suggests. These need not be valid."""
        off, values = self.switches.off, self.formula.hint
        settings = (
            Setting(frozenset(link for link in off if holds(off[link].get(slot, FALSE), values)))
            for slot in self.problem.case.slots
        )
        return Draft(self.dates.read(values), tuple(settings))

    def viable_options(self, most_kwh: float, least_kwh: float, budget: Budget, seconds: float) -> tuple[Options, bool]:
        """The options that some solution within `most_kwh` takes, and whether those are proven to be all.

        It asks for ever new ones, at a bonus that outweighs any energy between a known bound and the limit.
        """
        until, energy, bonus = budget.spent + seconds, self.goals.energy, max(most_kwh - least_kwh, 0.0) + 1
        self.formula.at_most(energy, most_kwh)
        takes = self.dates.takes
        unseen = {taken for job in takes for taken in takes[job].values() if not self.formula.hinted(taken)}
        proven = True
        while unseen:
            goal = energy + [(taken, -bonus) for taken in sorted(unseen)]
            outcome = minimise(self.formula, goal, budget, (until - budget.spent) / 2)
            fresh = {taken for taken in unseen if any(holds(taken, values) for values in outcome.solutions)}
            unseen -= fresh
            if not fresh or budget.spent > until:
                proven = outcome.proven and not (fresh or outcome.impossible)
                break
        return {job: [option for option, taken in takes[job].items() if taken not in unseen] for job in takes}, proven

    def unserved_kwh(self, weighted: bool) -> Terms:
        """Energy alone, with no allowance for moves."""
        grid = self.problem.grid
        return unserved_energy(self.problem, self.formula, self.dark, grid.weighted_kw if weighted else grid.owed_kw)

    def _matters(self, cutoff: Cutoff, switching: bool) -> bool:
        """A generator can light any part, so with one at hand only the work areas are sure to be dead."""
        has_demand = any(self.problem.grid.has_demand[section] for section in cutoff.sections)
        return has_demand and (switching or not cutoff.ties) and not self.problem.case.week.generators

    def _add_switches(self) -> Terms:
        """Each border and tie, from the first slot in which it may be needed to the last. See `_break_loops`."""
        problem, grid = self.problem, self.problem.grid
        needs = [([job], task.border) for job, task in problem.tasks.items()]
        needs += [(sorted(cutoff.jobs), cutoff.ties) for cutoff in self._cutoffs]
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
                self.switches.off[link][slot] = self.formula.flag(link in self._hint.settings[slot - 1].off)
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
        """A closed tie needs one of its feeds open. Returns the least that it costs to use any outside the outline."""
        formula, switches, case = self.formula, self.switches, self.problem.case
        others = {link for feeds in loops.values() for link in feeds} - switches.off.keys()
        strays = {
            slot: formula.flag(not others.isdisjoint(self._hint.settings[slot - 1].off)) if others else FALSE
            for slot in self.problem.open_slots
        }
        for tie, feeds in loops.items():
            for slot, stray in strays.items():
                opened = (~switches.closed(link, slot) for link in sorted(feeds))
                formula.clause(~switches.closed(tie, slot), *opened, stray if feeds & others else FALSE)
        names = [case.network.branches[link].id for link in others]
        away, change = (min(map(cost, names), default=0.0) for cost in (case.away_cost, case.change_cost))
        return [*((stray, away) for stray in strays.values()), (formula.if_any(*strays.values()), 2 * change)]

    def _darkness(self, slot: int, surcharges: Iterable[Surcharge]) -> Darkness:
        """A work area is dead, and so is a cut-off part with none of its ties closed, and what had to be shed."""
        formula = self.formula
        blackouts = [(self.dates.out(job, slot), task.area) for job, task in self.problem.tasks.items()]
        for cutoff in self._cutoffs:
            unfed = (~self.switches.closed(tie, slot) for tie in sorted(cutoff.ties))
            blackouts.append((formula.if_all(*self._all_out(cutoff.jobs, slot), *unfed), cutoff.sections))
        blackouts += [
            (formula.if_all(*self._all_out(each.jobs, slot)), each.sections) for each in surcharges if each.sections
        ]

        causes: dict[int, list[Literal]] = defaultdict(list)
        for cause, sections in blackouts:
            for section in sections if cause != FALSE else ():
                causes[section].append(cause)
        darkness, shared = fixed_darkness(self.problem.grid, ()), cache(formula.if_any)
        for section, its_causes in sorted(causes.items()):
            darkness[section] = shared(*its_causes)
        return darkness

    def _price(self, surcharges: Iterable[Surcharge]) -> Terms:
        terms = []
        for surcharge in surcharges:
            outs = self._all_out(surcharge.jobs, surcharge.slot)
            if surcharge.kwh == float("inf"):
                self.formula.clause(*(~out for out in outs))
            elif surcharge.kwh:
                terms.append((self.formula.if_all(*outs), surcharge.kwh))
        return terms

    def _all_out(self, jobs: frozenset[str], slot: int) -> list[Literal]:
        return [self.dates.out(job, slot) for job in sorted(jobs)]
