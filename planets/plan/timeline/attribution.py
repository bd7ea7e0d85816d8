"""Which jobs and faults lie behind each interruption of a plan on the clock."""

from collections.abc import Iterable
from functools import cached_property

from planets.network.model import State
from planets.network.topology import live_nodes
from planets.network.walks import reach
from planets.plan.case import Case
from planets.plan.timeline.feeders import Feeders
from planets.plan.timeline.stages import Interruption, Stretch, Timeline, common
from planets.week.model import Job

RETURN_MINUTES = 120  # once an area is live again, switching back may go on for this long


def isolable_faults(case: Case) -> list[Job]:
    """No plan can deal with any other fault."""
    return [job for job in case.week.jobs if job.fault and not case.areas[job.id].sources]


class Attribution:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline, self.case = timeline, timeline.case

    @cached_property
    def feeders(self) -> Feeders:
        return Feeders(self.case.network)

    @cached_property
    def emergencies(self) -> dict[str, Stretch]:
        """For each fault: from when it happens until the network is put back after its repair."""
        faults = (job for job in isolable_faults(self.case) if job.earliest < self.case.horizon.minutes)
        ends = {job: own[-1].end for job, own in self.timeline.sittings.items()}
        return {
            job.id: Stretch(max(job.earliest, 0), self.put_back(job.id, ends.get(job.id, self.timeline.end)))
            for job in faults
        }

    @cached_property
    def out(self) -> dict[str, list[Stretch]]:
        """When each area must be dead: in its job's sittings, and a fault's until it is repaired."""
        out = {job: own for job, own in self.timeline.sittings.items() if job in self.case.areas}
        for fault, time in self.emergencies.items():
            out[fault] = [Stretch(time.start, out[fault][-1].end if fault in out else time.end)]
        return out

    def put_back(self, job: str, released: float) -> float:
        """By when the switching after a job's release is over."""
        stages, area = self.timeline.stages, self.case.areas[job].nodes if job in self.case.areas else frozenset()
        live = (stage.start for stage in stages if stage.end >= released and area.isdisjoint(stage.dead))
        return max(next(live, self.timeline.end), released) + RETURN_MINUTES

    def dead_with(self, nodes: Iterable[int], minute: float) -> set[int]:
        """The dead network that adjoins these nodes, whichever switches are open in it."""
        dead = self.timeline.stage_at(minute).dead
        return reach(self.case.network, nodes, lambda _, far: far in dead)

    def jobs(self, cut: Interruption) -> tuple[str, ...]:
        """The faults that tripped it; or the jobs in the same dead network; or those that a break is made for."""
        timeline, areas, out = self.timeline, self.case.areas, self.out
        if timeline.steps[cut.cut_by].by == "protection":
            dead = self.dead_with(cut.nodes, cut.start)
            new = [fault for fault, time in self.emergencies.items() if round(cut.start) == time.start]
            if tripped := tuple(fault for fault in new if areas[fault].nodes & dead):
                return tripped
        found = sorted(
            (shared[0].start, job)
            for job, times in out.items()
            if (shared := common(times, [Stretch(cut.start, cut.end)]))
            and any(areas[job].nodes & self.dead_with(cut.nodes, time.start) for time in shared)
        )
        return tuple(job for _, job in found) or timeline.steps[cut.cut_by].serves or self._nearest(cut)

    def planned(self, cut: Interruption) -> list[Stretch]:
        """The part of an interruption that is not owed to a fault, or to the work that repairs it."""
        if self.timeline.steps[cut.cut_by].by == "protection" or self.timeline.steps[cut.cut_by].action == "trip":
            return []
        left = [Stretch(cut.start, cut.end)]
        for fault, time in self.emergencies.items():
            if common(left, [time]) and self._is_for(fault, cut):
                left = common(left, [Stretch(cut.start, time.start), Stretch(time.end, cut.end)])
        return left

    def depends_on(self, jobs: Iterable[str], nodes: Iterable[int]) -> bool:
        """Whether all of these nodes lie in the jobs' work areas, or are normally fed through them."""
        network = self.case.network
        isolated = State(network.normal.open.union(*(self.case.areas[job].border for job in jobs)))
        return not live_nodes(network, isolated)[list(nodes)].any()

    def _is_for(self, fault: str, cut: Interruption) -> bool:
        jobs = self.jobs(cut)
        if fault in jobs:
            return True
        is_break = not any(common(self.timeline.sittings.get(job, ()), [Stretch(cut.start, cut.end)]) for job in jobs)
        near = self.feeders.neighbours(self.feeders.of(self.case.areas[fault].nodes))
        return is_break and bool(near & self._joined(cut))

    def _joined(self, cut: Interruption) -> set[int]:
        return self.feeders.joined(self.feeders.of(cut.nodes), self.timeline.stage_at(cut.start).state)

    def _nearest(self, cut: Interruption) -> tuple[str, ...]:
        """The job nearest in time on the same feeders, or else on the next ones."""
        own = self._joined(cut)
        for feeders in (own, self.feeders.neighbours(own)):
            gaps = [
                (max(time.start - cut.end, cut.start - time.end, 0), job)
                for job, times in self.out.items()
                if feeders & self.feeders.of(self.case.areas[job].nodes)
                for time in times
            ]
            if gaps and min(gaps)[0] <= 24 * 60:
                return (min(gaps)[1],)
        return ()
