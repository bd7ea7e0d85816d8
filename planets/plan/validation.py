"""What a week must be, on its network, before it is planned. The readers check each cell's own value."""

from collections.abc import Iterator
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from planets.errors import Origin, Problem, did_you_mean, with_one_note
from planets.network.flow import Flow
from planets.network.model import Network
from planets.network.validation import duplicate_ids, network_problems, network_warnings
from planets.plan.case import Case
from planets.plan.impossible import impossible_warnings
from planets.plan.sites import guess_map_units
from planets.week.model import Job, Week
from planets.words import counted, listing


def case_problems(case: Case) -> list[Problem]:
    """Everything that makes a network and week unusable. A week that merely does not fit is no problem here."""
    problems = network_problems(case.network) + week_problems(case.network, case.week)
    if problems:
        return problems
    collapsed = [when for when, flow in _normal_flows(case).items() if not flow.converged]
    if collapsed:
        message = f"The load flow of the normal state has no solution {_at(case)} {listing(collapsed)}."
        remedy = "Check the units: kv in kilovolts, p_kw in kilowatts, r_ohm and x_ohm in ohms."
        return [Problem(message, remedy, _table(case.network.nodes[0].origin), "p_kw")]
    return []


def week_problems(network: Network, week: Week) -> list[Problem]:
    """The problems of a week, as far as the network is sound enough to tell."""
    return [
        *duplicate_ids(week.jobs, "job"),
        *duplicate_ids(week.resources, "resource", "resource"),
        *duplicate_ids(week.generators, "generator"),
        *_unknown_references(network, week),
        *_after_cycles(week),
        *(() if week.horizon else _profiles(network, week)),
    ]


def case_warnings(case: Case) -> list[Problem]:
    """What the planner should know about a usable network and week."""
    network, week = case.network, case.week
    warnings = [*network.warnings, *week.warnings, *network_warnings(network), *_normal_breaches(case)]
    warnings += [*_guessed_units(case), *impossible_warnings(case)]
    for job in week.jobs:
        for place in job.places:
            if place in network.branch_index and place in network.node_index:
                message = f"{place} is both a branch and a node; {job.id} is taken to be on the branch."
                warnings.append(Problem(message, "Rename one of them if you meant the node.", job.origin, "place"))
        if (locked := sorted(case.areas[job.id].locked_inside)) and not case.areas[job.id].sources:
            message = f"{job.id} is isolated at the next switches out, because of the lock on {listing(locked)}."
            warnings.append(Problem(message, "", job.origin, "place"))
    return with_one_note(warnings)


def _normal_flows(case: Case) -> dict[str, Flow]:
    """By slot. On the clock, by the times at which a profile, or their sum, is highest or lowest."""
    if not case.week.horizon:
        return {str(slot): flow for slot, flow in case.normal_flows.items()}
    periods, names = case.periods, sorted({name for period in case.periods for name in period.factors})
    factors = np.array([[period.factors.get(name, 1.0) for name in names] for period in periods])
    total = factors @ [case.network.net_kva(dict.fromkeys(names, 0.0) | {name: 1.0}).real.sum() for name in names]
    series = np.column_stack([factors, total])
    extremes = [periods[k] for k in sorted({*series.argmax(axis=0), *series.argmin(axis=0)})]
    demands = [case.network.net_kva(period.factors) for period in extremes]
    flows = case.load_flow.solve_demands(case.network.normal, demands)
    return {case.horizon.label(period.start): flow for period, flow in zip(extremes, flows, strict=True)}


def _at(case: Case) -> str:
    return "at" if case.week.horizon else "in slot"


def _guessed_units(case: Case) -> Iterator[Problem]:
    if case.week.horizon and not case.week.settings.map_units and (units := guess_map_units(case.network)):
        message = f"The nodes' x and y are taken to be in {units}, for the operators' travel."
        yield Problem(message, "Set map_units to km, m or degrees.", _table(case.network.nodes[0].origin), "x")


def _table(origin: Origin | None) -> Origin | None:
    return origin and replace(origin, row=None)


def _unknown_places(network: Network, job: Job) -> list[str]:
    return [place for place in job.places if place not in network.branch_index and place not in network.node_index]


def _unknown_references(network: Network, week: Week) -> Iterator[Problem]:
    resources = {resource.id for resource in week.resources}
    hints_left = 20  # each one searches all ids, and the wrong network would ask for thousands
    for job in week.jobs:
        if not job.places:
            yield Problem(f"{job.id} has no place.", "Give the id of a branch or node.", job.origin, "place")
        for place in _unknown_places(network, job):
            hints_left -= 1
            hint = did_you_mean(place, [*network.branch_index, *network.node_index]) if hints_left >= 0 else ""
            remedy = f"{hint}Use an id from the network's branches or nodes."
            yield Problem(f"There is no branch or node {place}.", remedy, job.origin, "place")
        for column in ("after", "not_with", "together_with"):
            for other in getattr(job, column):
                if other not in week.job_by_id:
                    remedy = f"{did_you_mean(other, week.job_by_id)}If it is done or cancelled, remove it here too."
                    yield Problem(f"There is no job {other}.", remedy, job.origin, column)
                elif other == job.id and column != "after":
                    yield Problem(f"{job.id} names itself.", "Name another job.", job.origin, column)
        for resource in job.needs.keys() - resources:
            yield Problem(f"There is no resource {resource}.", "Add it to the resources table.", job.origin, resource)
    named = [(node, unit.origin, "nodes") for unit in week.generators for node in unit.nodes]
    for node, origin, column in (*named, *((rule.node, rule.origin, "node") for rule in week.protected)):
        if node not in network.node_index:
            remedy = f"{did_you_mean(node, network.node_index)}Use an id from the nodes table."
            yield Problem(f"There is no node {node}.", remedy, origin, column)
    switches = [branch.id for branch in network.branches if branch.switch] if week.log else []
    for entry in week.log:
        for column, name, known in (("switch", entry.switch, switches), ("job", entry.job, week.job_by_id)):
            if name and name not in known:
                remedy = f"{did_you_mean(name, known)}Use the id of a {column}."
                yield Problem(f"There is no {column} {name}.", remedy, entry.origin, column)


def _after_cycles(week: Week) -> Iterator[Problem]:
    after = {job.id: list(job.after) for job in week.jobs}
    while True:
        try:
            TopologicalSorter(after).prepare()
            return
        except CycleError as error:
            cycle = error.args[1][::-1]
            message = f"These jobs wait for each other: {' after '.join(cycle)}."
            yield Problem(message, "Remove one of these entries.", week.job_by_id[cycle[0]].origin, "after")
            after[cycle[0]] = [other for other in after[cycle[0]] if other != cycle[1]]


def _profiles(network: Network, week: Week) -> Iterator[Problem]:
    """Each is named once, at the first node that uses it."""
    for column in ("profile", "gen_profile"):
        first = {getattr(node, column): node for node in reversed(network.nodes)}
        for name in sorted(first.keys() - network.profiles.keys() - {""}):
            remedy = f"{did_you_mean(name, network.profiles)}Add it to the profiles table, or empty the cell."
            yield Problem(f"There is no profile {name}.", remedy, first[name].origin, column)
    users = {profile: node for node in reversed(network.nodes) for profile in (node.profile, node.gen_profile)}
    for name, factors in network.profiles.items():
        if name in users and len(factors) < len(week.calendar):
            message = f"Profile {name} covers {counted(len(factors), 'slot')}, but the week has {len(week.calendar)}."
            yield Problem(message, "Add the missing rows to the profiles table.", users[name].origin, "profile")


def _normal_breaches(case: Case) -> Iterator[Problem]:
    found = [(slot, b) for slot, flow in _normal_flows(case).items() for b in case.rated_limits.breaches(flow)]
    for kind, column in (("current", "max_a"), ("low voltage", "id"), ("high voltage", "id")):
        if breaches := [(slot, breach) for slot, breach in found if breach.kind == kind]:
            slot, worst = max(breaches, key=lambda pair: abs(pair[1].value / pair[1].limit - 1))
            count = len({breach.element for _, breach in breaches})
            if kind == "current":
                what = f"overloads {counted(count, 'branch', 'branches')}"
                where = case.network.branch(worst.element).origin
            else:
                what, where = f"has {kind} at {counted(count, 'node')}", case.network.node(worst.element).origin
            message = f"The normal state already {what}. At worst, {_at(case)} {slot}, {worst}."
            yield Problem(message, "A plan may leave these as they are, but not make them worse.", where, column)
