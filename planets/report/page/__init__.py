"""The reports as HTML: each is one file that opens offline."""

from collections import defaultdict
from collections.abc import Sequence

from planets.network.flow import LoadFlow
from planets.network.model import Network, State
from planets.plan.changes import NewCut
from planets.plan.model import Step
from planets.report.digest import Digest
from planets.report.page.assets import templates
from planets.report.page.board import board_data, steps_data
from planets.report.page.charts import BARS
from planets.report.page.figures import Json
from planets.report.page.map import network_data, scene_data
from planets.report.page.tiles import tiles
from planets.report.page.voltage_profile import profile_figure
from planets.report.programme import programme_context, step_rows
from planets.week.model import Settings


def plan_page(digest: Digest) -> str:
    """The week's report: summary, Gantt chart, map, customers and switching programme."""
    return templates().get_template("plan.html").render(plan_context(digest))


def plan_context(digest: Digest) -> Json:
    """What the templates of a plan need. The workbench renders parts of them too."""
    return {
        "digest": digest,
        "data": board_data(digest),
        "tiles": tiles(digest),
        "bar_styles": BARS,
        **programme_context(digest),
        "new_cuts": _alike(digest.changes.new_cuts if digest.changes else ()),
    }


def _alike(cuts: Sequence[NewCut]) -> list[list[NewCut]]:
    """In groups that differ only in their load point."""
    groups = defaultdict(list)
    for cut in cuts:
        groups[cut.since, cut.notice.end, cut.notice.outlasts_week, cut.notice.jobs].append(cut)
    return list(groups.values())


def reconfiguration_page(
    network: Network,
    before: State,
    after: State,
    steps: Sequence[Step],
    slot: int | None,
    settings: Settings | None = None,
) -> str:
    """Two states side by side, with voltage profiles and the steps between. `settings` gives the voltage limits."""
    settings, load_flow = settings or Settings(), LoadFlow(network)
    old, new = ((state, load_flow.solve(state, slot)) for state in (before, after))
    data = {
        "network": network_data(network, settings),
        "before": scene_data(network, *old),
        "after": scene_data(network, *new),
        "steps": steps_data(network, steps),
        "profile": profile_figure(network, old, new),
    }
    context = {
        "title": f"Reconfiguration{f' of {network.name}' if network.name else ''}{f', slot {slot}' if slot else ''}",
        "data": data,
        "old": old[1],
        "new": new[1],
        "opened": sorted(after.open - before.open, key=network.branch_index.__getitem__),
        "closed": sorted(before.open - after.open, key=network.branch_index.__getitem__),
        "rows": step_rows(network, steps),
    }
    return templates().get_template("reconfiguration.html").render(context)
