"""What the relaxation knows of ratings and voltages. Each constraint here holds for every valid plan."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import ceil, floor

from planets.plan.check.slots import POWER_TOLERANCE_KVA
from planets.scheduling.boolean_model import COARSE, FALSE, BooleanModel, Literal, Terms
from planets.scheduling.model.dates import DateVariables
from planets.scheduling.model.switches import DeadSections, SwitchVariables
from planets.scheduling.reduction.cuts import Cut, Shortfall
from planets.scheduling.reduction.network import SwitchState
from planets.scheduling.reduction.problem import Problem

Interruption = tuple[Literal, frozenset[int]]  # while the literal holds, the grid does not supply these sections


def add_cut(switches: SwitchVariables, cut: Cut, dead: DeadSections, slot: int) -> None:
    """A loop, a part with no supply, or a broken limit, which comes back whenever these switches stand so."""
    model = switches.model
    same = [switches.closed(link, slot) for link in sorted(cut.closed)]
    same += [~switches.closed(link, slot) for link in sorted(cut.opened)]
    if cut.weights is not None:
        live = [(~int(dead[section]), kw) for section, kw in zip(cut.sections, cut.weights[:, slot - 1], strict=True)]
        model.at_most(live, cut.limit[slot - 1], same, COARSE)
        return
    for goes_dead in sorted({int(dead[section]) for section in cut.sections}) or [FALSE]:
        model.clause(*(~each for each in same), goes_dead)


def shortfall_energy(
    problem: Problem, dates: DateVariables, shortfalls: Sequence[Shortfall], dead: DeadSections, hint: SwitchState
) -> Terms:
    """The energy that one slot's jobs must shed on each feeder, beyond the sections that are known to be dead."""
    grid, model, slot = problem.grid, dates.model, shortfalls[0].slot
    known: dict[int, list[int]] = defaultdict(list)
    for section, feeder in enumerate(grid.feeder_of):
        known[feeder] += [section] if dead[section] != FALSE else []
    unknown = [s for s in grid.dead(hint) if not model.hinted(int(dead[s]))]
    most = ceil(max(each.kwh for each in shortfalls))
    more = {
        feeder: model.amount(
            most, min(floor(grid.lost_kwh([s for s in unknown if grid.feeder_of[s] == feeder], slot)), most)
        )
        for feeder in sorted(frozenset[int]().union(*(each.feeders for each in shortfalls)))
    }
    for each in shortfalls:
        stranded = problem.unreachable([problem.tasks[job] for job in sorted(each.jobs)])
        all_out = model.if_all(*(dates.out(job, slot) for job in sorted(each.jobs)))
        others = (section for feeder in sorted(each.feeders) for section in known[feeder] if section not in stranded)
        lost = [(int(dead[section]), -min(grid.lost_kwh([section], slot), each.kwh)) for section in others]
        lost += [(more[feeder], -1.0) for feeder in sorted(each.feeders)]
        # The amounts are whole, so each may fall short by a kWh.
        model.at_most([*lost, (all_out, each.kwh - len(each.feeders))], 0)
    return [(amount, 1.0) for amount in more.values()]


def share_generators(
    problem: Problem, model: BooleanModel, parts: Sequence[Interruption], slot: int, hint: SwitchState
) -> tuple[list[Interruption], Terms]:
    """A cut-off part has no more live load than the units in it can carry. Returns what is shed, and what they cost."""
    grid, units = problem.grid, problem.case.week.generators
    parts_of: dict[int, tuple[int, ...]] = defaultdict(tuple)
    for k, (_, sections) in enumerate(parts):
        for section in sections:
            parts_of[section] += (k,)
    hinted = {(unit.generator, parts_of.get(grid.site(unit))) for unit in hint.generators}
    places = sorted(set(parts_of.values()))
    stands = {(unit, place): model.flag((unit.id, place) in hinted) for unit in units for place in places}
    for unit in units:
        model.at_most_one(stands[unit, place] for place in places)
    off = grid.dead(hint) if hint.generators else _hinted_off(model, parts)
    shed = {section: model.flag(section in off) for section in sorted(parts_of) if grid.has_demand[section]}
    for k, (cut_off, sections) in enumerate(parts):
        here = [(flag, unit.rating_kva + POWER_TOLERANCE_KVA) for (unit, place), flag in stands.items() if k in place]
        load = {section: problem.section_load[section, slot - 1] for section in sorted(sections & shed.keys())}
        for section, kva in load.items():
            model.clause(~cut_off, shed[section], *(flag for flag, rating in here if rating >= kva))
        whole = sum(load.values())
        terms = [(cut_off, whole), *((shed[section], -kva) for section, kva in load.items())]
        model.at_most([*terms, *((flag, -min(rating, whole)) for flag, rating in here)], 0, resolution=COARSE)
    costs = [(flag, unit.cost) for (unit, _), flag in stands.items()]
    return [(flag, frozenset([section])) for section, flag in shed.items()], costs


def _hinted_off(model: BooleanModel, parts: Iterable[Interruption]) -> frozenset[int]:
    return frozenset[int]().union(*(sections for cut_off, sections in parts if model.hinted(cut_off)))
