"""The permits on a sheet: what happens between two of them, and what a fault asks of the crews."""

from collections.abc import Iterator, Mapping

from planets.plan import crews
from planets.plan.timeline import Stretch, common
from planets.sheets.model import Permit, Recall, Reference
from planets.sheets.outages import Isolation
from planets.sheets.replay import Replay


def permit_steps(replay: Replay, isolation: Isolation) -> Iterator[tuple[int, int | None]]:
    """The position of each permit, with that of its release."""
    releases = [k for k in isolation.steps if replay.steps[k].action == "release"]
    for k in isolation.steps:
        if replay.steps[k].action == "permit":
            yield k, next((release for release in releases if release > k), None)


def permit(replay: Replay, references: Mapping[int, Reference], issued: int, released: int | None) -> Permit:
    steps, job = replay.steps, replay.steps[issued].job
    later = [k for k in replay.steps_of_job[job] if k > issued and steps[k].action in ("permit", "unearth")]
    following = next((references.get(k) for k in later if steps[k].action == "permit"), None)
    return Permit(
        job=job,
        start=replay.time(issued),
        end=None if released is None else replay.time(released),
        held=bool(later) and steps[later[0]].action == "permit",
        next_sheet=following.sheet if following else None,
        called_out=_called_out(replay, issued, released),
    )


def recalls(replay: Replay) -> Iterator[Recall]:
    timeline = replay.timeline
    for job, minutes in crews.recalls(timeline).items() if replay.case.week.horizon else ():
        for sitting in (each for each in timeline.sittings[job] if each.end in minutes):
            faults = tuple(fault.id for fault in crews.faults_in_hand(timeline, sitting))
            yield Recall(job, replay.horizon.time(sitting.end), faults)


def _called_out(replay: Replay, issued: int, released: int | None) -> int:
    case, timeline = replay.case, replay.timeline
    job = case.week.job_by_id.get(replay.steps[issued].job)
    if not (case.week.horizon and job and job.fault):
        return 0
    end = timeline.sittings[job.id][-1].end if released is None else timeline.minutes[released]
    sitting = Stretch(timeline.minutes[issued], end)
    regular = common([sitting], crews.working_time(case, crews.crew_of(job)))
    return round(timeline.within_horizon(*sitting) - sum(each.minutes for each in regular))
