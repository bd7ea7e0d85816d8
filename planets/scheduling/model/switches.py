"""Switch positions over the week, and darkness: what the model and its outline both price."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from planets.network.model import Ints, Placement
from planets.scheduling.formula import FALSE, TRUE, Formula, Literal
from planets.scheduling.model.dates import DateVariables
from planets.scheduling.reduction.islands import Cutoff
from planets.scheduling.reduction.network import Grid, Setting

Darkness = Ints  # for each section, the literal that says it is dead in one slot


def fixed_darkness(grid: Grid, dead: Iterable[int]) -> Darkness:
    darkness = np.full(grid.size, FALSE, dtype=np.intp)
    darkness[list(dead)] = TRUE
    return darkness


def fixed_generators(setting: Setting) -> dict[Placement, Literal]:
    return dict.fromkeys(sorted(setting.generators), TRUE)


class SwitchVariables:
    """For each link and slot, whether the link is off normal. A link that is not mentioned stays normal."""

    def __init__(self, formula: Formula, grid: Grid) -> None:
        self.formula, self.grid = formula, grid
        self.off: dict[int, dict[int, Literal]] = defaultdict(dict)
        self._departures: dict[int, list[Literal]] = {}

    def hold_off(self, links: Iterable[int], slot: int) -> None:
        for link in sorted(links):
            self.off[link][slot] = TRUE

    def set_closed(self, link: int, slot: int, closed: Literal) -> None:
        self.off[link][slot] = closed if self.grid.is_tie[link] else ~closed

    def closed(self, link: int, slot: int) -> Literal:
        off = self.off.get(link, {}).get(slot, FALSE)
        return off if self.grid.is_tie[link] else ~off

    def departures(self, link: int) -> list[Literal]:
        """The times a link leaves its normal position. Each one brings two operations, as the week ends normal."""
        if link not in self._departures:
            off = self.off.get(link, {})
            self._departures[link] = [self.formula.if_all(off[slot], ~off.get(slot - 1, FALSE)) for slot in sorted(off)]
        return self._departures[link]


def open_borders(dates: DateVariables, switches: SwitchVariables, slots: Iterable[int]) -> None:
    """Isolation: while a job is out, each switch on its border is open."""
    for slot in slots:
        for job, task in dates.tasks.items():
            if (out := dates.out(job, slot)) != FALSE:
                for link in sorted(task.border):
                    dates.formula.implies(out, ~switches.closed(link, slot))


def count_operations(
    dates: DateVariables, switches: SwitchVariables, cutoffs: Iterable[Cutoff], dark: Mapping[int, Darkness]
) -> None:
    """Implied by the other rules, but not by their linear relaxation, where a job spread thinly switches for free.

    Each border switch is operated, and each cut-off part needs one of its ties or goes dark.
    """
    formula, grid = dates.formula, switches.grid
    spared = {}
    for job, takes in dates.takes.items():
        if len(takes) > 1:
            outages = dates.tasks[job].outages
            spared[job] = [taken for option, taken in takes.items() if not any(s in dark for s in outages[option])]
            for link in sorted(dates.tasks[job].border):
                if not grid.is_tie[link]:
                    formula.clause(*spared[job], *switches.departures(link))
    for cutoff in cutoffs:
        job, *others = cutoff.jobs
        witness = min((section for section in cutoff.sections if grid.has_demand[section]), default=None)
        if job in spared and not others and cutoff.ties and witness is not None and not grid.case.week.generators:
            closings = [each for tie in sorted(cutoff.ties) for each in switches.departures(tie)]
            formula.clause(*spared[job], *closings, *(int(darkness[witness]) for darkness in dark.values()))
