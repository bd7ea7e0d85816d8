"""What a week must be, on its network, before it is planned. The readers check each cell's own value."""

from collections.abc import Iterator
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from planets.errors import Origin, Problem, did_you_mean
from planets.network.model import Network
from planets.network.validation import duplicate_ids, is_connectable, network_problems, network_warnings
from planets.plan.areas import work_areas
from planets.plan.case import Case
from planets.week.model import Job, Week
from planets.words import counted, listing


def case_problems(case: Case) -> list[Problem]:
    """Everything that makes a network and week unusable. A week that merely does not fit is no problem here."""
    problems = network_problems(case.network) + week_problems(case.network, case.week)
    if problems:
        return problems
    collapsed = [str(slot) for slot, flow in case.normal_flows.items() if not flow.converged]
    if collapsed:
        message = f"The load flow of the normal state has no solution in slot {listing(collapsed)}."
        remedy = "Check the units: kv in kilovolts, p_kw in kilowatts, r_ohm and x_ohm in ohms."
        return [Problem(message, remedy, _table(case.network.nodes[0].origin), "p_kw")]
    return []


def week_problems(network: Network, week: Week) -> list[Problem]:
    """The problems of a week, as far as the network is sound enough to tell."""
    problems = [
        *duplicate_ids(week.jobs, "job"),
        *duplicate_ids(week.resources, "resource", "resource"),
        *duplicate_ids(week.generators, "generator"),
        *_unknown_references(network, week),
        *_after_cycles(week),
        *_short_profiles(network, week),
    ]
    if is_connectable(network):
        problems += _sources_in_areas(network, [job for job in week.jobs if not _unknown_places(network, job)])
    return problems


def case_warnings(case: Case) -> list[Problem]:
    """What the planner should know about a usable network and week."""
    network, week = case.network, case.week
    warnings = [*network.warnings, *week.warnings, *network_warnings(network), *_normal_breaches(case)]
    for job in week.jobs:
        for place in job.places:
            if place in network.branch_index and place in network.node_index:
                message = f"{place} is both a branch and a node; {job.id} is taken to be on the branch."
                warnings.append(Problem(message, "Rename one of them if you meant the node.", job.origin, "place"))
        if locked := sorted(case.areas[job.id].locked_inside):
            message = f"{job.id} is isolated at the next switches out, because of the lock on {listing(locked)}."
            warnings.append(Problem(message, "", job.origin, "place"))
    return warnings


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
    for generator in week.generators:
        for node in generator.nodes:
            if node not in network.node_index:
                remedy = f"{did_you_mean(node, network.node_index)}Use an id from the nodes table."
                yield Problem(f"There is no node {node}.", remedy, generator.origin, "nodes")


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


def _short_profiles(network: Network, week: Week) -> Iterator[Problem]:
    users = {profile: node for node in reversed(network.nodes) for profile in (node.profile, node.gen_profile)}
    for name, factors in network.profiles.items():
        if name in users and len(factors) < len(week.calendar):
            message = f"Profile {name} covers {counted(len(factors), 'slot')}, but the week has {len(week.calendar)}."
            yield Problem(message, "Add the missing rows to the profiles table.", users[name].origin, "profile")


def _sources_in_areas(network: Network, jobs: list[Job]) -> Iterator[Problem]:
    areas = work_areas(network, jobs)
    for job in jobs:
        if sources := sorted(network.nodes[n].id for n in areas[job.id].nodes if network.nodes[n].source):
            message = f"{job.id} cannot be isolated: no operable switch parts it from source {listing(sources)}."
            remedy = "Choose a place beyond a switch, or add the missing switch to the network."
            yield Problem(message, remedy, job.origin, "place")


def _normal_breaches(case: Case) -> Iterator[Problem]:
    found = [(slot, b) for slot, flow in case.normal_flows.items() for b in case.rated_limits.breaches(flow)]
    for kind, column in (("current", "max_a"), ("low voltage", "id"), ("high voltage", "id")):
        if breaches := [(slot, breach) for slot, breach in found if breach.kind == kind]:
            slot, worst = max(breaches, key=lambda pair: abs(pair[1].value / pair[1].limit - 1))
            count = len({breach.element for _, breach in breaches})
            if kind == "current":
                what = f"overloads {counted(count, 'branch', 'branches')}"
                where = case.network.branch(worst.element).origin
            else:
                what, where = f"has {kind} at {counted(count, 'node')}", case.network.node(worst.element).origin
            message = f"The normal state already {what}. At worst, in slot {slot}, {worst}."
            yield Problem(message, "A plan may leave these as they are, but not make them worse.", where, column)
