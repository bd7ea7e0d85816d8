"""Generation that could feed back into a dead area."""

import numpy as np

from planets.network.topology import components, live_nodes
from planets.plan.case import Case
from planets.plan.model import Plan


def back_feeds(case: Case, plan: Plan) -> dict[str, tuple[str, ...]]:
    """For each job, the generating nodes in its work area, or in the dead network that adjoins it while it is out."""
    network = case.network
    generating = np.flatnonzero([node.generates for node in network.nodes])
    found: dict[str, set[int]] = {job.id: set() for job in case.week.jobs}
    outages = {job.id: case.outage(plan, job) for job in case.week.jobs}
    for slot, state in enumerate([*plan.slots, *filter(None, [plan.after_week])] if generating.size else [], 1):
        dead = ~live_nodes(network, state)
        region = components(network, np.logical_and(*dead[network.ends].T))
        for job in (job for job, slots in outages.items() if slot in slots):
            touched = region[list(case.areas[job].nodes)]
            found[job].update(generating[np.isin(region[generating], touched)].tolist())
    return {job: tuple(network.nodes[n].id for n in sorted(nodes)) for job, nodes in found.items()}
