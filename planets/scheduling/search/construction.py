"""Construction: from a solution of the relaxation to a valid candidate, slot by slot."""

from collections import defaultdict

from planets.scheduling.reduction.network import NORMAL, SwitchState
from planets.scheduling.reduction.problem import Candidate
from planets.scheduling.reduction.tasks import Task, ids
from planets.scheduling.search.penalties import CutPool


class Construction:
    def __init__(self, pool: CutPool) -> None:
        self.pool, self.problem, self.subproblem = pool, pool.problem, pool.subproblem
        self._worked: dict[frozenset[str], dict[int, SwitchState]] = defaultdict(dict)  # by the jobs out, and by slot
        self._solved_in: dict[tuple[frozenset[str], int], int] = {}  # in which round

    def complete(self, relaxed: Candidate, quick: bool = False) -> Candidate | None:
        """A valid candidate on these dates, if one is found. `quick` does without the model, and may shed more."""
        if not self.problem.keeps_risk_cap(relaxed.dates):
            return None
        states = list(self.problem.previous[: self.problem.now - 1])
        for slot in self.problem.open_slots:
            if not (quick or self.subproblem.budget.left):
                return None
            out = self.problem.out(relaxed.dates, slot)
            self.pool.note_islands(out)
            state = self._setting(out, slot, relaxed.states[slot - 1], states[-1] if states else NORMAL, quick)
            if state is None:
                self.pool.note_failure(out, slot)
                return None
            states.append(state)
        return Candidate(relaxed.dates, tuple(states))

    def remember(self, candidate: Candidate) -> None:
        """Keep a valid candidate's states, to try them again wherever the same jobs are out."""
        for slot in self.problem.open_slots:
            self._worked[ids(self.problem.out(candidate.dates, slot))][slot] = candidate.states[slot - 1]

    def _setting(
        self, out: list[Task], slot: int, suggested: SwitchState, last: SwitchState, quick: bool
    ) -> SwitchState | None:
        subproblem, grid, previous = self.subproblem, self.problem.grid, self.problem.previous[slot - 1]
        for state in (previous, suggested) if ids(out) & self.problem.policies.approved.keys() else (suggested,):
            if subproblem.admits(state, out, slot) and not subproblem.shed(state, out):
                return state
        worked, key = self._worked[ids(out)], (ids(out), slot)
        choices = [each for each in dict.fromkeys([previous, *worked.values()]) if subproblem.admits(each, out, slot)]
        like = SwitchState(suggested.off or last.off | previous.off)
        if found := subproblem.restore(out, slot, like, quick or self._solved_in.get(key) == subproblem.round):
            choices.append(found)
        if not quick and subproblem.has_time:
            self._solved_in[key] = subproblem.round

        def rank(state: SwitchState) -> tuple[float, int]:
            return round(grid.lost_kwh(grid.dead(state), slot), 6), len(state.off)

        if choices:
            worked[slot] = min(choices, key=rank)
        return worked.get(slot)
