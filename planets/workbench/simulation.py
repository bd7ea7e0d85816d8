"""Switch states tried by hand: what each does to the network, and the steps that restore supply from it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from planets.errors import InputError, Problem
from planets.losses.reconfigure import reconfigure
from planets.network.flow import Flow
from planets.network.model import Mask, Network, State, When
from planets.network.radiality import loops
from planets.network.topology import live_nodes
from planets.plan.areas import WorkArea, work_areas
from planets.plan.case import Case
from planets.plan.outages import load_points
from planets.report import wording
from planets.report.digest import Digest
from planets.report.digest.scale import Scale
from planets.report.page.board import work_data
from planets.report.page.figures import Json
from planets.report.page.map import scene_data
from planets.report.programme import step_rows
from planets.report.sheets.rows import Row
from planets.switching.errors import NoSafeOrderError
from planets.switching.sequencer import Sequencer
from planets.week.model import Job
from planets.words import counted, listing

_RESTORATION_SECONDS = 10
_MOST_BREACHES = 6


@dataclass(frozen=True)
class Trial:
    """A state at a time's demand, with the jobs at work then and the places that the user has isolated."""

    case: Case
    when: When
    state: State
    jobs: tuple[str, ...]
    places: tuple[str, ...]

    @classmethod
    def of(
        cls, case: Case, facts: Digest | None, time: int, switches: Mapping[str, bool], places: Sequence[str]
    ) -> Self:
        """The plan's state in a slot or at a minute, or else the normal one, with some switches set (true is open).

        Whatever has since been edited out of the tables is passed over.
        """
        network, whole = case.network, Scale(case.week).whole
        time = min(max(time, whole[0]), whole[-1])
        when = next(each.factors for each in case.periods if time < each.end) if case.week.horizon else time
        fits = facts and facts.on_clock == bool(case.week.horizon) and time in facts.scale.whole
        planned = facts.at(time) if facts and fits else None
        base = planned.state if planned else network.normal
        positions = dict.fromkeys(base.open, True) | dict(switches)
        opened = frozenset(branch.id for branch in network.branches if branch.switch and positions.get(branch.id))
        units = frozenset(unit for unit in base.generators if unit.node in network.node_index)
        jobs = tuple(job for job in (planned.isolated if planned else ()) if job in case.week.job_by_id)
        known = tuple(place for place in places if place in network.branch_index or place in network.node_index)
        return cls(case, when, State(opened, units), jobs, known)


def simulate(trial: Trial) -> Json:
    """The state for the map, with its figures and all that is wrong with it."""
    case, state, network = trial.case, trial.state, trial.case.network
    flow, live = case.load_flow.solve_demands(state, [network.net_kva(trial.when)])[0], live_nodes(network, state)
    meshes = loops(network, state, case.paralleled)
    work = [work_data(case, job) for job in trial.jobs]
    work += [{"id": place, "fault": False, "area": sorted(_area(network, place).nodes)} for place in trial.places]
    breaches = [f"Limit broken: {breach}." for breach in case.rated_limits.breaches(flow)]
    if len(breaches) > _MOST_BREACHES:
        breaches[_MOST_BREACHES:] = [f"{len(breaches) - _MOST_BREACHES:,} more outside their limits."]
    return {
        "scene": {**scene_data(network, state, flow), "loops": meshes, "work": work},
        "alarms": [
            *(f"DANGER: the work area of {each['id']} is live." for each in work if live[each["area"]].any()),
            *(f"A loop runs through {_switches_of(case, loop)}." for loop in meshes),
            *breaches,
        ],
        "figures": [_dead(case, case.normally_live & ~live, trial.when), *_figures(case, flow)],
    }


def isolation(trial: Trial, place: str) -> Json:
    """The move that opens every switch around a place."""
    network = trial.case.network
    if place not in network.branch_index and place not in network.node_index:
        raise InputError([Problem(f"There is no branch or node {place}.")])
    area = _area(network, place)
    if area.nodes.intersection(network.sources.tolist()):
        raise InputError([Problem(f"{place} cannot be isolated: no operable switch parts it from a source.")])
    return {
        "text": f"Isolate {place} at {listing(sorted(area.border), 30)}",
        "switches": dict.fromkeys(area.border, True),
        **_way_to(trial, replace(trial.state, open=trial.state.open.union(area.border))),
    }


def restoration(trial: Trial, hold: Collection[str], *, fewest: bool = False) -> Json:
    """The move to the radial state with the least losses, or that restores most with the `fewest` operations.

    The work areas stay dead, and the switches in `hold` open.
    """
    network, week = trial.case.network, trial.case.week
    places = [*trial.places, *(place for job in trial.jobs for place in week.job_by_id[job].places)]
    # A lock holds a switch, but on a border it would push the work area outwards; those stay open anyway.
    held = trial.state.open.intersection(hold).difference(*(_area(network, place).border for place in places))
    slot, profiles = _as_slot(network, trial.when)
    branches = (replace(branch, locked=True) if branch.id in held else branch for branch in network.branches)
    best = reconfigure(
        replace(network, branches=tuple(branches), profiles=profiles),
        slot=slot,
        start=trial.state,
        isolate=places,
        settings=week.settings,
        time_limit=_RESTORATION_SECONDS,
        fewest_operations=fewest,
    )
    changes = [f"{verb} {listing(ids, 30)}" for verb, ids in (("close", best.to_close), ("open", best.to_open)) if ids]
    aim = "Fewest operations" if fewest else "Least losses"
    return {
        "text": " ".join([f"{aim}: {'; '.join(changes) or 'nothing to change'}.", *best.warnings]),
        "switches": dict.fromkeys(best.to_close, False) | dict.fromkeys(best.to_open, True),
        **_way_to(trial, best.state, held),
    }


def _way_to(trial: Trial, after: State, held: frozenset[str] = frozenset()) -> Json:
    """The steps in a safe order, which never close a point of isolation; or why there are none."""
    case, network = trial.case, trial.case.network
    areas = [*(case.areas[job] for job in trial.jobs), *(_area(network, place) for place in trial.places)]
    fixed = held.union(*(area.border for area in areas)) & trial.state.open & after.open
    if loops(network, trial.state, case.paralleled):
        return {"steps": [], "unsafe": "No steps are given from a state with a loop. Open the loop first."}
    sequencer = Sequencer(network, case.week.settings, load_flow=case.load_flow)
    try:
        steps = sequencer.switching(trial.state, after, network.net_kva(trial.when), fixed=fixed).steps
    except NoSafeOrderError as error:
        return {"steps": [], "unsafe": f"Do not do this on the network. {error}"}
    return {"steps": [_step_data(row) for row in step_rows(network, steps)], "unsafe": ""}


def _step_data(row: Row) -> Json:
    return {"text": row.instruction, "by": row.who, "effect": row.step.effect, "alert": row.alert, "flow": row.figures}


def _as_slot(network: Network, when: When) -> tuple[int | None, Mapping[str, tuple[float, ...]]]:
    """A slot and the profiles in which it has this demand."""
    if isinstance(when, Mapping):
        return 1 if when else None, {name: (factor,) for name, factor in when.items()}
    return when, network.profiles


def _area(network: Network, place: str) -> WorkArea:
    return work_areas(network, [Job(place, (place,), 1)])[place]


def _switches_of(case: Case, loop: list[int]) -> str:
    branches = [case.network.branches[b] for b in reversed(loop)]
    return listing(branch.id for branch in branches if branch.switch) or "a generator"


def _dead(case: Case, dead: Mask, when: When) -> tuple[str, str]:
    nodes = [case.network.nodes[n] for n in np.flatnonzero(dead & load_points(case.network))]
    if not nodes:
        return "Without supply", "nobody"
    customers = sum(node.customers for node in nodes)
    who = counted(customers, "customer") if customers else counted(len(nodes), "load point")
    return "Without supply", f"{who}, {case.owed_kw(when)[dead].sum():,.0f} kW, at {listing(node.id for node in nodes)}"


def _figures(case: Case, flow: Flow) -> list[tuple[str, str]]:
    if not flow.converged:
        return []
    network = case.network
    figures = [
        ("Lowest voltage", f"{flow.min_v_pu:.3f} pu at {network.nodes[np.nanargmin(flow.v_pu)].id}"),
        ("Losses", f"{wording.figure(flow.loss_kw)} kW"),
    ]
    if flow.max_loading:
        figures.insert(
            0, ("Highest loading", f"{flow.max_loading:.1%} on {network.branches[flow.loading.argmax()].id}")
        )
    return figures
