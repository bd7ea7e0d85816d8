"""The data behind the board: the Gantt chart, the map and the job card that static/board.js links together."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from planets.network.model import Network
from planets.plan.case import Case
from planets.plan.model import Step
from planets.report import wording
from planets.report.digest import Digest
from planets.report.digest.jobs import JobFacts
from planets.report.digest.scale import NIGHT, Scale, hull, merged
from planets.report.gantt import views
from planets.report.page.charts import gantt_figure, usage_figure
from planets.report.page.figures import BASE_LAYOUT, Json
from planets.report.page.map import flows_data, network_data
from planets.week.horizon import Horizon
from planets.week.model import Week

_DAY_MINUTES = 1440


def board_data(digest: Digest) -> Json:
    case, scale, rows = digest.case, digest.scale, views(digest)
    network, settings = case.network, case.week.settings
    flows, flow_of = flows_data(digest.states)
    bars = [bar for view in rows.values() for row in view for bar in row.bars]
    # A job that is left out may have had the whole horizon to choose from.
    bars = [bar for bar in bars if bar.kind != "left out" or case.week.job_by_id[bar.job].fixed is not None]
    busy = hull(bar.times for bar in bars)
    working = (times for facts in digest.jobs for times in (facts.sittings if digest.on_clock else facts.isolations))
    steps = steps_data(network, digest.steps)
    for number in digest.on_sheet:
        text, warning = wording.order(digest, number)
        steps[number - 1].update(number=wording.step_number(digest, number), text=text, warning=warning)
    for step, times in zip(steps, digest.step_times, strict=False):
        step["at"] = times.stop
    return {
        "network": network_data(network, settings),
        "scale": scale_data(case.week),
        "extent": scale.elapsed(busy if digest.on_clock and busy else hull([scale.whole, busy or scale.whole])),
        "now": min(digest.now, scale.whole[-1]),
        "replanned": scale.elapsed(range(digest.now, digest.now + 1))[0] if digest.plan.history else None,
        "opening": min((max(times.start, digest.now) for times in working if times.stop > digest.now), default=None),
        "layout": BASE_LAYOUT,
        "views": {view: gantt_figure(digest, view, own) for view, own in rows.items()},
        "usage": usage_figure(digest),
        "states": list(_states(digest, flow_of)),
        "flows": flows,
        "singleSupply": list(digest.single_supply.values()),
        "busy": [scale.elapsed(times) for times in merged(bar.times for bar in bars if bar.kind != "isolated")],
        "jobs": [_job(digest, facts) for facts in digest.jobs],
        "steps": steps,
    }


def scale_data(week: Week) -> Json:
    """For static/time-scale.js. Extents are in minutes since `origin`, and a slot week has its `slots`."""
    scale, calendar = Scale(week), week.calendar
    slots = [
        {"label": f"Slot {slot}, {scale.label(slot)}", "extent": scale.elapsed(range(slot, slot + 1))}
        for slot in (() if scale.on_clock else scale.whole)
    ]
    return {
        "origin": calendar.start(1).isoformat(),
        "first": scale.whole[0],
        "last": scale.whole[-1],
        "slots": slots or None,
        "night": NIGHT,
        "shifts": list(_clock_changes(week, round(scale.elapsed(scale.whole)[1]))),
    }


def steps_data(network: Network, steps: Sequence[Step]) -> list[Json]:
    return [
        {
            "number": f"{number}.",
            "at": step.before_slot,
            "action": step.action,
            "switch": network.branch_index.get(step.switch),
            "generator": step.generator,
            "node": network.node_index.get(step.node),
            "job": step.job,
            "text": wording.instruction(step),
            "effect": step.effect,
            "warning": wording.interruption(step),
            "time": wording.when(step.time) if step.time else "",
            "by": step.by,
            "loading": step.max_loading,
            "voltage": step.min_v_pu,
        }
        for number, step in enumerate(steps, 1)
    ]


def work_data(case: Case, job: str) -> Json:
    """A job's work area, as the map draws it."""
    return {"id": job, "fault": case.week.job_by_id[job].fault, "area": sorted(case.areas[job].nodes)}


def _clock_changes(week: Week, minutes: int) -> Iterator[tuple[int, float]]:
    """From which minute the clock is how many minutes ahead of the time that has passed."""
    clock = Horizon(week.calendar.start(1), timezone=week.calendar.timezone)

    def ahead(minute: int) -> float:
        return (clock.time(minute).replace(tzinfo=None) - clock.start) / timedelta(minutes=1) - minute

    for start in range(0, minutes + _DAY_MINUTES, _DAY_MINUTES):
        if (after := ahead(start + _DAY_MINUTES)) != ahead(start):
            yield next(minute for minute in range(start, start + _DAY_MINUTES + 1) if ahead(minute) == after), after


def _states(digest: Digest, flow_of: Sequence[int | None]) -> Iterator[Json]:
    network, position = digest.case.network, {jobs: k for k, jobs in enumerate(digest.single_supply)}
    for facts, flow in zip(digest.states, flow_of, strict=True):
        state = facts.state
        yield {
            "from": facts.times.start,
            "offNormal": sorted(network.branch_index[switch] for switch in state.open ^ network.normal.open),
            "generators": {placed.generator: network.node_index[placed.node] for placed in sorted(state.generators)},
            "isolated": facts.isolated,
            "singleSupply": position[facts.isolated],
            "flow": flow,
        }


def _job(digest: Digest, facts: JobFacts) -> Json:
    network = digest.case.network
    switches = {*facts.border, *(tie for moved in facts.transfers for tie in moved.ties)}
    return {
        **work_data(digest.case, facts.job.id),
        "description": facts.job.description,
        "start": facts.booking.start if facts.booking else None,
        "switches": sorted(network.branch_index[switch] for switch in switches),
        "moved": sorted({network.node_index[node] for moved in facts.transfers for node in moved.nodes}),
        "facts": wording.particulars(digest, facts),
        "hazard": wording.hazard(facts) if facts.back_feeds else "",
        "steps": digest.steps_for(facts.job.id),
    }
