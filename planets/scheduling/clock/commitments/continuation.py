"""The steps that take an upset outage from where it stands back to normal: isolate, restore, repair, hand back."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from planets.network.model import Complexes
from planets.plan.model import Step
from planets.scheduling.clock.commitments.course import Course, committed_works
from planets.scheduling.clock.master.standing import Standing
from planets.scheduling.clock.outages.outage import OPERATIONS, Outage, operated
from planets.scheduling.clock.outages.states import PEAK, StateSearch
from planets.scheduling.clock.outages.steps import Stage, StepList, operations
from planets.scheduling.clock.problem import is_trip
from planets.scheduling.reduction.network import NORMAL, SwitchState
from planets.security.restoration import Restoration, Restorer
from planets.switching.errors import NoSafeOrderError
from planets.switching.sequencer import Judged

_WORTH_SWITCHING = 0.95  # a state is taken up for the time being if it loses less than this share of the present one


class Continuation:
    def __init__(self, states: StateSearch) -> None:
        self.states, self.problem, self.grid = states, states.problem, states.problem.grid
        self.standing = Standing(self.problem)
        self._restorer = Restorer(self.problem.sequencer)
        self._restorations: dict[object, Restoration] = {}

    def restoration(self, state: SwitchState, fault: str, course: Course, rows: Sequence[int]) -> Restoration:
        """From the state in which the fault happens. Raises NoSafeOrderError if it cannot be isolated."""
        problem, locks = self.problem, course.in_force("lock")
        out = sorted({*(step.job for step in course.in_force("earth")), *course.faults} - {fault})
        areas = [area for job in out if (area := problem.case.areas.get(job)) and self._is_isolated(job, state)]
        fixed = problem.stuck.union(problem.barred, (step.switch for step in locks))
        if (key := (state, fault, tuple(areas), fixed, tuple(rows))) not in self._restorations:
            area, whole = problem.case.areas[fault], self.grid.to_state(state)
            self._restorations[key] = self._restorer.restore(whole, area, self._demands(rows), areas, fixed, fault)
        return self._restorations[key]

    def outage(
        self, course: Course, sittings: Mapping[str, Sequence[int]], ends: Mapping[str, int], rows: Sequence[int]
    ) -> Outage:
        """Raises NoSafeOrderError.

        Args:
            sittings: the lengths of each job's sittings that are not over. A fault without any is left isolated.
            ends: when each job is expected to be handed back. Any other job is handed back at once.
            rows: the demands that the outage may meet.
        """
        problem, steps = self.problem, StepList(self.problem)
        steps.take_over([step for step, _ in course.done], course.outage(problem).sittings)
        if self.standing.failing(steps.state, rows) and (
            done := [k for k, s in enumerate(steps.steps) if s.action in OPERATIONS]
        ):
            steps.brief |= set() if is_trip(steps.steps[done[-1]]) else {done[-1]}
        faults = [fault for fault in sorted(course.faults) if fault in sittings]
        self._isolate(steps, course, faults, rows)
        settled = frozenset(range(len(steps.steps)))

        repairs = [fault for fault in faults if sittings[fault] and self._is_isolated(fault, steps.state)]
        for fault in faults:
            steps.secure(fault, earth=fault in repairs)
        for job in (job for job in sittings if job in repairs or job not in faults):
            steps.work(job, sittings[job])
        going_on = {*faults, *(step.job for step in course.in_force())}
        in_turn = sorted(going_on.difference(faults).union(repairs), key=lambda job: (ends.get(job, 0), job))
        stage = Stage(frozenset(going_on), steps.state)
        for job in in_turn:
            if job in ends and not self._overlaps_those_handed_back(stage.jobs, going_on):
                stage = self._for_the_time_being(steps, stage, going_on, rows)
            steps.hand_back(job)
            going_on.remove(job)
        if going_on:
            self._for_the_time_being(steps, stage, going_on, rows)
        else:
            steps.operate(
                operations(problem, stage, Stage(frozenset(), self._final(steps.state, rows)), self._demands(rows))
            )
        jobs = dict.fromkeys(step.job for step in steps.steps if step.action == "permit")
        works = committed_works(problem, jobs, course.unfinished)
        return Outage(problem, works, steps.steps, steps.sittings, frozenset(steps.brief), settled)

    def _isolate(self, steps: StepList, course: Course, faults: Sequence[str], rows: Sequence[int]) -> None:
        """Where nothing has been done since the last trip, the healthy sections are restored in the same steps."""
        moves = [step for step in steps.steps if step.action in OPERATIONS]
        latest = next((fault for fault in faults if moves and is_trip(moves[-1]) and fault in moves[-1].serves), None)
        for fault in (fault for fault in faults if fault != latest):
            self._take(steps, self.restoration(steps.state, fault, course, rows).steps, rows)
        if latest:
            before = steps.state
            while moves and is_trip(moves[-1]) and latest in moves[-1].serves:
                before = operated(self.grid, before, moves.pop())
            found = self.restoration(before, latest, course, rows)
            if found.tripped != self.grid.to_state(steps.state):  # the log says that something else tripped
                found = self.restoration(steps.state, latest, course, rows)
                self._take(steps, found.trips, rows)
            self._take(steps, found.remote + found.manual, rows)

    def _take(self, steps: StepList, taken: Sequence[Step], rows: Sequence[int]) -> None:
        for step in taken:
            after = operated(self.grid, steps.state, step)
            step = replace(step, action="open", by="", effect="Isolates the fault.") if step.action == "trip" else step
            steps.operate([Judged(step, step is not taken[-1] and bool(self.standing.failing(after, rows)))])

    def _for_the_time_being(self, steps: StepList, stage: Stage, jobs: Collection[str], rows: Sequence[int]) -> Stage:
        """Switch to the best state for the jobs that go on, if that brings customers back or ends a parallel."""
        problem, loss = self.problem, self.problem.loss.mean_rate
        if not all(job in problem.week.job_by_id and self._is_isolated(job, steps.state) for job in jobs):
            return stage
        best = self.states.best(jobs, PEAK)
        if best is None or (best.off ^ steps.state.off) & self._stuck or self.standing.failing(best, rows):
            return stage
        gains = loss(self.grid.dead(best)) < _WORTH_SWITCHING * loss(self.grid.dead(steps.state))
        if gains or self.standing.failing(steps.state, rows):
            with suppress(NoSafeOrderError):
                after = Stage(frozenset(jobs), best)
                steps.operate(operations(problem, stage, after, self._demands(rows)))
                return after
        return stage

    def _final(self, state: SwitchState, rows: Sequence[int]) -> SwitchState:
        """The normal state. A switch that is stuck out of it is made up for by another."""
        final, grid = NORMAL, self.grid
        every = self.problem.demand.rows_in(self.problem.remaining) or rows
        for stuck in sorted(state.off & self._stuck):
            alone = SwitchState(final.off | {stuck})
            ties = {b for s in grid.dead(alone) - grid.dead(NORMAL) for b, _ in grid.links_at[s] if grid.is_tie[b]}
            others = [*sorted(state.off - self._stuck), *sorted(ties & grid.operable)]
            tried = [alone, *(SwitchState(alone.off | {link}) for link in others)]
            sound = [each for each in tried if not self.standing.failing(each, every)] or [SwitchState(state.off)]
            final = min(sound, key=lambda each: (self.problem.loss.mean_rate(grid.dead(each)), len(grid.dead(each))))
        return final

    def _overlaps_those_handed_back(self, jobs: Collection[str], going_on: Collection[str]) -> bool:
        areas = self.problem.areas
        return any(areas[one] & areas[other] for one in jobs if one not in going_on for other in going_on)

    def _is_isolated(self, job: str, state: SwitchState) -> bool:
        return self.problem.case.areas[job].border <= self.grid.to_state(state).open

    def _demands(self, rows: Sequence[int]) -> Complexes:
        return self.problem.demand.net_kva(self.problem.demand.factors[list(rows)])

    @property
    def _stuck(self) -> set[int]:
        return {self.grid.network.branch_index[switch] for switch in self.problem.stuck}
