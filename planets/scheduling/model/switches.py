"""Switch positions over the week, and dead sections: what the model and its relaxation both price."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from planets.network.model import Ints, Placement
from planets.scheduling.boolean_model import FALSE, TRUE, BooleanModel, Literal
from planets.scheduling.model.dates import DateVariables
from planets.scheduling.reduction.islands import Island
from planets.scheduling.reduction.network import ReducedNetwork, SwitchState

DeadSections = Ints  # for each section, the literal that says it is dead in one slot


def fixed_dead_sections(grid: ReducedNetwork, dead: Iterable[int]) -> DeadSections:
    dead_sections = np.full(grid.size, FALSE, dtype=np.intp)
    dead_sections[list(dead)] = TRUE
    return dead_sections


def fixed_generators(state: SwitchState) -> dict[Placement, Literal]:
    return dict.fromkeys(sorted(state.generators), TRUE)


class SwitchVariables:
    """For each link and slot, whether the link is off normal. A link that is not mentioned stays normal."""

    def __init__(self, model: BooleanModel, grid: ReducedNetwork) -> None:
        self.model, self.grid = model, grid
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
            self._departures[link] = [self.model.if_all(off[slot], ~off.get(slot - 1, FALSE)) for slot in sorted(off)]
        return self._departures[link]


def open_borders(dates: DateVariables, switches: SwitchVariables, slots: Iterable[int]) -> None:
    """Isolation: while a job is out, each switch on its border is open."""
    for slot in slots:
        for job, task in dates.tasks.items():
            if (out := dates.out(job, slot)) != FALSE:
                for link in sorted(task.border):
                    dates.model.implies(out, ~switches.closed(link, slot))


def count_operations(
    dates: DateVariables, switches: SwitchVariables, islands: Iterable[Island], de_energised: Mapping[int, DeadSections]
) -> None:
    """Implied by the other rules, but not by their linear relaxation, where a job spread thinly switches for free.

    Each border switch is operated, and each cut-off part needs one of its ties or goes dead.
    """
    model, grid = dates.model, switches.grid
    spared = {}
    for job, takes in dates.takes.items():
        if len(takes) > 1:
            outages = dates.tasks[job].outages
            spared[job] = [
                taken for option, taken in takes.items() if not any(s in de_energised for s in outages[option])
            ]
            for link in sorted(dates.tasks[job].border):
                if not grid.is_tie[link]:
                    model.clause(*spared[job], *switches.departures(link))
    for island in islands:
        job, *others = island.jobs
        witness = min((section for section in island.sections if grid.has_demand[section]), default=None)
        if job in spared and not others and island.ties and witness is not None and not grid.case.week.generators:
            closings = [each for tie in sorted(island.ties) for each in switches.departures(tie)]
            model.clause(
                *spared[job], *closings, *(int(dead_sections[witness]) for dead_sections in de_energised.values())
            )
