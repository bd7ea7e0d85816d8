"""A valid setting for one slot with given jobs out: a walk along the ties, and the model where that sheds load."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from math import inf
from random import Random

from planets.scheduling.budget import Budget
from planets.scheduling.formula import FALSE, Terms
from planets.scheduling.model.week import Scope, Verified
from planets.scheduling.reduction.loops import Districts
from planets.scheduling.reduction.network import NORMAL, Piece, Setting
from planets.scheduling.reduction.problem import Problem
from planets.scheduling.reduction.routes import Freedom
from planets.scheduling.reduction.tasks import Task

_WIDTHS = (0, 6)  # how many ties beyond a part's own each study may use, tried in turn
_ROUTES_PER_BLOCK = 8
_STUDY_SECONDS = 0.25


class Studies:
    def __init__(self, problem: Problem, districts: Districts, budget: Budget) -> None:
        self.problem, self.grid, self.districts, self.budget = problem, problem.grid, districts, budget
        self.useful: dict[str, set[int]] = defaultdict(set)  # by job, the links that studies moved for it
        self.round = 0  # each new round studies again what the last one did, for longer and more widely
        self._until = inf
        self._remedies: dict[frozenset[int], list[tuple[Setting, Setting]]] = defaultdict(list)

    @property
    def has_time(self) -> bool:
        return self.budget.spent < self._until and self.budget.left > 0

    def allow(self, seconds: float) -> None:
        """Studies may use the model for this long. After that they make do with what worked before."""
        self._until = self.budget.spent + seconds

    def restore(self, out: Sequence[Task], slot: int, like: Setting = NORMAL, quick: bool = False) -> Setting | None:
        """None if no valid setting was found. `like` says which ties to try first; `quick` does without the model."""
        isolated = self.grid.opening(link for task in out for link in task.border)
        setting = self._make_valid(isolated, out, slot)
        if setting is None:
            return None
        setting = self._walk(setting, out, slot, like)
        for part in list(self.grid.pieces_in(setting, sorted(self.shed(setting, out)))):
            if part.sections & self.shed(setting, out):
                setting = self._relieve(setting, out, slot, part, quick)
        return setting

    def shed(self, setting: Setting, out: Sequence[Task]) -> frozenset[int]:
        """The sections with customers that are dead, though they might have had supply."""
        if self.problem.case.week.generators:
            doomed = frozenset[int]().union(*(task.area for task in out))
        else:
            doomed = self.problem.doomed(out)
        return frozenset(section for section in self.grid.dead(setting) - doomed if self.grid.has_demand[section])

    def admits(self, setting: Setting, out: Sequence[Task], slot: int) -> bool:
        """Whether a setting keeps every rule of the network, with these jobs out."""
        grid, dead = self.grid, self.grid.dead(setting)
        return (
            setting.off <= grid.operable
            and all(task.area <= dead and not any(grid.is_closed(b, setting) for b in task.border) for task in out)
            and (bool(out) or not any(grid.has_demand[section] for section in dead))
            and len({unit.generator for unit in setting.generators}) == len(setting.generators)
            and all(unit.generator in grid.case.week.generator_by_id for unit in setting.generators)
            and not self.problem.assessor.broken(setting, slot)
        )

    def _make_valid(self, setting: Setting, out: Sequence[Task], slot: int) -> Setting | None:
        """Isolating alone can break a limit: by cutting off generation, or by taking out one of two circuits."""
        for feeder in self.problem.assessor.broken(setting, slot):
            shed_all = self.grid.opening(self._heads(feeder.piece), setting)
            if any(
                other.piece.sections & feeder.piece.sections for other in self.problem.assessor.broken(shed_all, slot)
            ):
                return None
            setting = shed_all
        return setting

    def _heads(self, piece: Piece) -> Iterator[int]:
        """The first operable links on the way out from the sources."""
        grid = self.grid
        queue = [int(grid.section_of[source]) for source in sorted(piece.sources)]
        seen = set(queue)
        for section in queue:
            for link, far in grid.links_at[section]:
                if link in piece.links and link in grid.operable:
                    yield link
                elif link in piece.links and far not in seen:
                    seen.add(far)
                    queue.append(far)

    def _walk(self, setting: Setting, out: Sequence[Task], slot: int, like: Setting) -> Setting:
        """Hang each dead part, whole, on the first tie that can carry it."""
        grid, assessor = self.grid, self.problem.assessor
        borders = {link for task in out for link in task.border}
        waiting = list(grid.pieces_in(setting, sorted(self.shed(setting, out))))
        while True:
            before, dead = setting, set(grid.dead(setting))
            for part in waiting:
                doors = {link for s in part.sections & dead for link, far in grid.links_at[s] if far not in dead}
                for link in sorted(doors - borders, key=lambda link: self._preference(link, like)):
                    trial = Setting(setting.off ^ {link})
                    piece = next(grid.pieces_in(trial, part.sections))
                    if assessor.verdict(assessor.feeder(piece, trial), slot).valid:
                        setting = trial
                        dead -= part.sections
                        break
            if setting == before:
                return setting

    def _preference(self, link: int, like: Setting) -> tuple[bool, float, bool, int]:
        switch = self.grid.network.branches[link]
        return link not in like.off, self.problem.case.change_cost(switch.id), not switch.breaks_load, link

    def _relieve(self, setting: Setting, out: Sequence[Task], slot: int, part: Piece, quick: bool) -> Setting:
        """Supply as much as possible of a part that no single tie can carry."""
        grid = self.grid

        def lost(candidate: Setting) -> float:
            return grid.lost_kwh(grid.dead(candidate), slot)

        remedies = self._remedies[part.sections]
        trials = (_apply(setting, *remedy) for remedy in reversed(remedies))
        best = min([setting, *(trial for trial in trials if self.admits(trial, out, slot))], key=lost)
        for width in () if quick else _WIDTHS:
            if self.has_time and part.sections & self.shed(best, out):
                best = self._study(best, out, slot, self._around(best, part, width * (1 + self.round)))
        if best != setting and all(_apply(setting, *remedy) != best for remedy in remedies):
            remedies.append((setting, best))
            for task in out:
                if any(link in task.border for section in part.sections for link, _ in grid.links_at[section]):
                    self.useful[task.id] |= best.off ^ setting.off
        return best

    def _around(self, setting: Setting, part: Piece, width: int) -> Freedom:
        grid, districts = self.grid, self.districts
        nearby = districts.related(setting, {grid.feeder_of[section] for section in part.sections})
        own = districts.shedding_points(part.sections)
        ties = districts.widened([link for link in own | nearby if grid.is_tie[link]], width, Random(self.budget.seed))
        links = own | nearby | (districts.transfer_points(ties) if width else ties)
        return Freedom(setting, links, districts.sites(part.sections))

    def _study(self, setting: Setting, out: Collection[Task], slot: int, freedom: Freedom) -> Setting:
        """The week's model, cut down to one slot: least energy, and then the fewest switches moved."""
        grid, case = self.grid, self.problem.case
        borders = {link for task in out for link in task.border}
        scope = Scope(
            {slot: Freedom(setting, freedom.links - borders, freedom.sites)}, routes_per_block=_ROUTES_PER_BLOCK
        )
        model = Verified(self.problem, scope.route_maps(self.problem), strict=False)
        supply = model.supply[slot]
        areas = frozenset[int]().union(*(task.area for task in out))
        energy: Terms = []
        for block, dead in zip(supply.map.blocks, supply.dead, strict=True):
            if block.sections & areas:
                model.formula.clause(dead)
            elif dead != FALSE:
                energy.append((dead, grid.lost_kwh(block.sections, slot)))
        effort: Terms = [
            (closed if grid.is_tie[link] else ~closed, 1 + case.change_cost(grid.network.branches[link].id))
            for link, closed in supply.closed.items()
        ]
        effort += [(running, 1 + case.week.generator_by_id[p.generator].cost) for p, running in supply.placed.items()]
        for goal in (energy, effort):
            model.descend(goal, self.budget, _STUDY_SECONDS * (1 + self.round))
        return supply.read(model.formula.hint)


def _apply(setting: Setting, before: Setting, after: Setting) -> Setting:
    """`setting`, with the changes that led from `before` to `after`."""
    return Setting(
        setting.off - (before.off - after.off) | (after.off - before.off),
        setting.generators - (before.generators - after.generators) | (after.generators - before.generators),
    )
