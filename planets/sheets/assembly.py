"""From outages with their numbers to the content of each sheet."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from planets.network.fault_levels import FaultLevels
from planets.sheets.dependencies import Dependencies
from planets.sheets.model import AreaState, Line, LiveSide, Notice, Parallel, Reference, SwitchingSheet
from planets.sheets.outages import Isolation, Outage
from planets.sheets.permits import permit, permit_steps, recalls
from planets.sheets.replay import Replay
from planets.switching.hazards import back_feeds, earths_on, isolation_points
from planets.switching.register import Register


class Assembly:
    def __init__(self, replay: Replay, outages: Sequence[Outage], numbers: Sequence[int]) -> None:
        self.replay, self.outages, self.numbers = replay, outages, numbers
        self.references = {
            k: Reference(number, line)
            for number, outage in zip(numbers, outages, strict=True)
            for line, k in enumerate((k for k in outage.steps if replay.numbers[k]), 1)
        }

    def sheets(self, notices: Sequence[Notice]) -> Iterator[SwitchingSheet]:
        replay = self.replay
        generation, area_states = back_feeds(replay.case, replay.plan), self._area_states()
        recalled = list(recalls(replay))
        for number, outage in zip(self.numbers, self.outages, strict=True):
            others = Dependencies(replay, outage, self.outages, self.references)
            waits, given = others.waits(), [k for k in outage.steps if k in self.references]
            permits = [(each, *pair) for each in outage.isolations for pair in permit_steps(replay, each)]
            yield SwitchingSheet(
                number=number,
                jobs=outage.jobs,
                start=replay.time(outage.steps[0]),
                end=replay.time(outage.steps[-1]),
                lines=tuple(self._line(k, waits.get(k, ())) for k in given),
                permits=tuple(permit(replay, self.references, k, released) for _, k, released in permits),
                recalls=tuple(each for each in recalled if {each.job, *each.faults}.intersection(outage.jobs)),
                areas=tuple(area_states[k] for k in outage.steps if k in area_states),
                parallels=tuple(self._parallel(*pair) for pair in outage.parallels if set(pair).issubset(given)),
                inherits=tuple(others.inherits),
                leaves=tuple(others.leaves),
                live_sides=tuple(dict.fromkeys(side for each in permits for side in self._live_sides(*each))),
                back_feeds={job: generation[job] for job in outage.jobs if generation.get(job)},
                notices=tuple(notice for notice in notices if number in notice.sheets),
            )

    def _line(self, k: int, after: tuple[Reference, ...]) -> Line:
        replay = self.replay
        return Line(
            number=self.references[k].step,
            in_plan=replay.numbers[k],
            step=replay.steps[k],
            time=replay.time(k),
            after=after,
            done=replay.is_done(k),
            stays_for=self._stays_for[k],
        )

    def _parallel(self, made: int, broken: int) -> Parallel:
        """A plan written by hand gives no fault level, so it is worked out here."""
        step, network = self.replay.steps[made], self.replay.case.network
        level_ka = step.fault_level_ka or self._fault_levels.at_switch(
            self.replay.after(made).state, network.branch_index[step.switch]
        )
        return Parallel(self.references[made].step, self.references[broken].step, level_ka)

    @cached_property
    def _fault_levels(self) -> FaultLevels:
        return FaultLevels(self.replay.case.network)

    @cached_property
    def _stays_for(self) -> dict[int, tuple[str, ...]]:
        case, register, found = self.replay.case, Register(self.replay.case.network.normal), {}
        for k, step in enumerate(self.replay.steps):
            others: Iterable[str] = ()
            if step.action == "unlock":
                others = register.locked_for(step.switch)
            elif step.action == "reconnect":
                others = register.isolated_for(step.node)
            elif step.action == "unearth":
                own = set(earths_on(case, register, step.job))
                others = (job for job in register.earths if own.intersection(earths_on(case, register, job)))
            found[k] = tuple(sorted(set(others) - {step.job}))
            register.enter(step)
        return found

    def _live_sides(self, isolation: Isolation, issued: int, released: int | None) -> Iterator[LiveSide]:
        replay, case = self.replay, self.replay.case
        if isolation.job not in case.areas:
            return
        during = [k for k in replay.operations if issued < k and (released is None or k < released)]
        for point in isolation_points(case.network, case.areas[isolation.job]):
            was_live = False
            for k in (issued, *during):
                live = bool(case.normally_live[point.outside]) and point.outside not in replay.after(k).dead
                if live and not was_live:
                    yield LiveSide(isolation.job, point.switch, None if k == issued else self.references.get(k))
                was_live = live

    def _area_states(self) -> dict[int, AreaState]:
        """One for each work area of each outage, by the position of the step that it shows."""
        replay, case = self.replay, self.replay.case
        jobs_at: dict[int, tuple[str, ...]] = {}
        for outage in self.outages:
            alike = defaultdict(list)
            for isolation in outage.isolations:
                if isolation.nodes:
                    alike[isolation.nodes].append(isolation)
            for isolations in alike.values():
                jobs_at[min(map(self._handed_over, isolations))] = tuple(dict.fromkeys(each.job for each in isolations))

        register, states = Register(case.network.normal), {}
        for k, step in enumerate(replay.steps):
            register.enter(step)
            if k in jobs_at:
                earths = (earths_on(case, register, job) for job in register.earths)
                states[k] = AreaState(
                    jobs=jobs_at[k],
                    step=self.references[k].step if k in self.references else 0,
                    time=replay.time(k),
                    slot=step.before_slot,
                    state=replay.after(k).state,
                    dead=replay.after(k).dead,
                    locked=frozenset().union(*register.locks.values()),
                    remote_disabled=frozenset(register.remote_disabled),
                    isolated=frozenset().union(*register.isolated.values()),
                    earths=frozenset().union(*earths),
                )
        return states

    def _handed_over(self, isolation: Isolation) -> int:
        """Its first permit; or its last lock, for a fault that gets no crew."""
        locks = [k for k in isolation.steps if self.replay.steps[k].action == "lock"]
        return next((issued for issued, _ in permit_steps(self.replay, isolation)), (locks or isolation.steps)[-1])
