"""On the clock: the limits at every moment's demand, and how long overloads and parallels last.

Only the live parts that steps change are solved, each once, for all the demands that it meets.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planets.network.model import Placement, State
from planets.plan.board import Board, Part
from planets.plan.check.violation import Violation, step_fault
from planets.plan.replay.part_limits import PartLimits
from planets.plan.replay.switchgear import paralleling_ties
from planets.plan.timeline import TOLERANCE_MINUTES, Stretch, Timeline, joined
from planets.words import hours_text


@dataclass(eq=False)
class _Spell:
    """A live part, for as long as no step changes it."""

    part: Part
    generators: frozenset[Placement]
    step: int
    time: Stretch
    excuses: frozenset[State]  # what a trip or the past left it in: it may be as far out of its limits as in those


class LoadingWatch:
    def __init__(self, timeline: Timeline, board: Board, now: float) -> None:
        self.timeline, self.case, self.board, self.now = timeline, timeline.case, board, now
        self.spells: list[_Spell] = []
        self._running: dict[int, _Spell] = {}  # by branch, and by the inverse of a generator's node
        self._normal = Board(self.case.network, self.case.network.normal)
        self._inherited = frozenset([timeline.stage_at(now - TOLERANCE_MINUTES).state])
        self._boards: dict[State, Board] = {}

    def operated(self, k: int, ends: list[int]) -> None:
        """Step `k` has changed the board at these nodes."""
        network, board, step, minute = self.case.network, self.board, self.timeline.steps[k], self.timeline.minutes[k]
        parts = [board.part([n]) for n in ends if not network.nodes[n].source] or [board.part(ends)]
        touched = {key for part in parts for key in _keys(part)} | {~n for n in ends if not network.nodes[n].source}
        touched |= {network.branch_index[step.switch]} if step.switch in network.branch_index else set()
        excuses = frozenset([board.state] if step.by == "protection" else ()) | (
            self._inherited if minute < self.now else frozenset()
        )
        for spell in {self._running[key] for key in touched & self._running.keys()}:
            spell.time = Stretch(spell.time.start, minute)
            excuses |= spell.excuses
            for key in _keys(spell.part):
                self._running.pop(key, None)
        for part in {tuple(_keys(part)): part for part in parts if part.infeeds}.values():
            if self._is_normal(part):
                continue
            units = frozenset(unit for unit in board.generators if network.node_index[unit.node] in part.infeeds)
            self.spells.append(spell := _Spell(part, units, k, Stretch(minute, self.timeline.end), excuses))
            self._running |= dict.fromkeys(_keys(part), spell)

    def violations(self) -> Iterator[Violation]:
        alike = defaultdict(list)
        parallels: defaultdict[str, list[tuple[Stretch, str]]] = defaultdict(list)
        overloads: defaultdict[str, list[tuple[Stretch, str]]] = defaultdict(list)
        for spell in self.spells:
            if spell.time.end > self.now or spell.time.start >= self.now:
                spell.time = Stretch(max(spell.time.start, self.now), spell.time.end)
                alike[tuple(spell.part.branches), spell.generators, spell.excuses].append(spell)
        for spells in alike.values():
            yield from self._limits(spells, overloads)
            for tie in paralleling_ties(self.case.network, spells[0].part):
                parallels[tie] += [(spell.time, f"the parallel over {tie} lasts") for spell in spells]
        yield from self._short_times("radiality", parallels)
        yield from self._short_times("limits", overloads)

    def _is_normal(self, part: Part) -> bool:
        network = self.case.network
        if any(not network.nodes[n].source for n in part.infeeds):
            return False
        return self._normal.part(n for n in part.nodes if not network.nodes[n].source).branches == part.branches

    def _limits(self, spells: list[_Spell], overloads: dict[str, list[tuple[Stretch, str]]]) -> Iterator[Violation]:
        network, periods, first = self.case.network, self.case.periods, spells[0]
        met = [(spell, periods[p]) for spell in spells for p in self.timeline.periods_between(*spell.time)]
        rows = {factors: row for row, factors in enumerate({tuple(period.factors.items()): 0 for _, period in met})}
        limits = PartLimits(self.case, np.array([network.net_kva(dict(factors)) for factors in rows]), first.generators)
        solution = limits.solve(first.part)
        rows_out = {row for row in rows.values() if any(limits.breaches(solution, row, [], overload=1))}
        if not rows_out:
            return
        usual = limits.solve_in([self._normal], first.part)
        excused = usual + limits.solve_in(map(self._board, first.excuses), first.part)
        reported = set()
        for spell, period in met:
            if (row := rows[tuple(period.factors.items())]) not in rows_out:
                continue
            end = spell.time.end if period is periods[-1] else min(spell.time.end, period.end)
            time = Stretch(max(spell.time.start, period.start), end)
            for breach in limits.currents(solution, row, excused, overload=1):
                overloads[breach.element].append((time, f"{breach}, and it is over for"))
            fault = next(limits.breaches(solution, row, excused), "")
            doubt = next(limits.breaches(solution, row, usual), "") if first.excuses and not fault else ""
            if (fault or doubt) and (spell, bool(fault)) not in reported:
                reported.add((spell, bool(fault)))
                message = "after " + step_fault(spell.step, self.timeline.steps[spell.step], fault or doubt)
                yield Violation("limits", message, when=self.case.horizon.label(time.start), warning=not fault)

    def _board(self, state: State) -> Board:
        if state not in self._boards:
            self._boards[state] = Board(self.case.network, state)
        return self._boards[state]

    def _short_times(self, rule: str, times: dict[str, list[tuple[Stretch, str]]]) -> Iterator[Violation]:
        """One finding for each moment at which something begins that lasts too long."""
        most, found = self.case.week.settings.short_time_minutes, dict[float, str]()
        for own in times.values():
            words = {time.start: what for time, what in own}
            for whole in joined((time for time, _ in own), gap=TOLERANCE_MINUTES):
                if whole.minutes > most + TOLERANCE_MINUTES:
                    text = f"{words[whole.start]} {hours_text(whole.minutes)}; short_time_minutes is {most:g}."
                    found.setdefault(whole.start, text)
        yield from (Violation(rule, text, when=self.case.horizon.label(at)) for at, text in sorted(found.items()))


def _keys(part: Part) -> list[int]:
    """What only this part has. Sources are shared, but an island of one node has nothing else."""
    return part.branches or [~n for n in part.nodes]
