"""One call of CP-SAT: its settings, its time, and how far its answer can be trusted."""

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from math import inf

from ortools.sat.python import cp_model

from planets.scheduling.boolean_model import BooleanModel, Row, Terms, Values, total
from planets.scheduling.budget import SECONDS_PER_SOLVER_UNIT, Budget

_SMALL_MODEL = 400  # variables; below this, a second worker costs more to start than it brings
_QUICK_PRESOLVE = "max_presolve_iterations: 1 cp_model_probing_level: 0 symmetry_level: 0"
# The bounds come from the linear relaxation of the clauses, so all of them go into it, and at once.
_WHOLE_LP = "linearization_level: 2 add_lp_constraints_lazily: false root_lp_iterations: 100000"


@dataclass(frozen=True)
class Outcome:
    solutions: list[Values]  # the best first
    bound: float  # infinite if it is proven that there is no solution
    proven: bool

    @property
    def impossible(self) -> bool:
        return self.bound == inf


def minimise(
    model: BooleanModel, objective: Terms, budget: Budget, seconds: float, gap: float = 0.0, least: float = -inf
) -> Outcome:
    """It may stop once it is within `gap` of its bound, as a share, or once it is down to `least`."""
    row = Row.of(objective, tops=model.tops)
    model.aim(row)
    until = budget.spent + seconds
    workers = budget.workers if len(model.hint) > _SMALL_MODEL else 1
    run = _Run(model.cp, budget, seconds, f"{_portfolio(workers)} relative_gap_limit: {gap}")
    run.enough = least / row.unit + 1e-6
    if run.finish() == cp_model.INFEASIBLE:  # presolve, and several workers, have both been known to say so wrongly
        run = _Run(model.cp, budget, max(until - budget.spent, 0.1), f"{_portfolio(1)} cp_model_presolve: false")
        run.finish()
    if run.status == cp_model.INFEASIBLE:
        return Outcome([], inf, proven=True)
    if run.solutions and total(objective, run.solutions[0]) <= least + 1e-6:
        return Outcome(run.solutions, least, proven=True)
    # An interrupted search has been known to report an optimum.
    if run.status == cp_model.OPTIMAL and budget.left and not gap:
        return Outcome(run.solutions, total(objective, run.solutions[0]), proven=True)
    trusted = row.variables and (run.status == cp_model.FEASIBLE or (run.status == cp_model.OPTIMAL and budget.left))
    return Outcome(run.solutions, row.unit * run.solver.best_objective_bound if trusted else -inf, proven=False)


def solve(
    model: cp_model.CpModel, budget: Budget, seconds: float, *, effort: float | None = None, presolve: bool = True
) -> list[int] | None:
    """The best solution that CP-SAT's default search finds on one worker. `effort` caps its deterministic time."""
    run = _default_search(model, budget, seconds, effort, presolve)
    if effort is not None and run.status == cp_model.FEASIBLE:
        # A search that is cut short can leave hours of slack. With its choices fixed, that is soon taken out.
        settled = model.clone()
        for variable, value in zip(settled.proto.variables, run.solutions[0], strict=True):
            if list(variable.domain) == [0, 1]:
                variable.domain[0] = variable.domain[1] = value
        again = _default_search(settled, budget, seconds, effort, presolve=True)
        run = again if again.solutions and again.solver.objective_value < run.solver.objective_value else run
    return list(run.solutions[0]) if run.solutions else None


def _default_search(
    model: cp_model.CpModel, budget: Budget, seconds: float, effort: float | None, presolve: bool
) -> "_Run":
    parameters = f"num_workers: 1 {_QUICK_PRESOLVE} cut_level: 0 cp_model_presolve: {str(presolve).lower()}"
    run = _Run(model, budget, seconds, parameters)
    if effort is not None:
        run.solver.parameters.max_deterministic_time = min(run.solver.parameters.max_deterministic_time, effort)
    run.finish()
    return run


def _portfolio(workers: int) -> str:
    if workers == 1:
        return f"num_workers: 1 {_QUICK_PRESOLVE} {_WHOLE_LP} cut_level: 0"
    return (
        f"num_workers: {workers} num_full_subsolvers: {max(2, workers * 2 // 3)} {_QUICK_PRESOLVE} "
        f'subsolver_params {{ name: "bare_lp" {_WHOLE_LP} cut_level: 0 }} '
        f'subsolver_params {{ name: "cut_lp" {_WHOLE_LP} }} '
        'subsolvers: ["bare_lp", "cut_lp", "core", "no_lp", "quick_restart", "pseudo_costs"]'
    )


class _Run(cp_model.CpSolverSolutionCallback):
    def __init__(self, model: cp_model.CpModel, budget: Budget, seconds: float, parameters: str) -> None:
        super().__init__()
        self._model, self._budget = model, budget
        self.solver, self.status = cp_model.CpSolver(), cp_model.UNKNOWN
        self.solutions: list[Values] = []
        self.enough = -inf  # an objective value at which to stop
        seconds = max(min(seconds, budget.left), 0.0)
        if budget.reproducible:
            self.solver.parameters.max_deterministic_time = seconds / SECONDS_PER_SOLVER_UNIT
        else:
            self.solver.parameters.max_time_in_seconds = seconds
        self.solver.parameters.merge_text_format(
            f"random_seed: {budget.seed % 2**31} catch_sigint_signal: false {parameters}"
        )

    def on_solution_callback(self) -> None:
        self.solutions = [list(self.response_proto.solution), *self.solutions[:2]]
        if self.objective_value <= self.enough:
            self.stop_search()

    def finish(self) -> cp_model.CpSolverStatus:
        budget, solver = self._budget, self.solver
        if not budget.left:
            return self.status
        # The solver runs on a thread of its own, so that this one can see Ctrl-C and show progress.
        with ThreadPoolExecutor(max_workers=1) as pool:
            running = pool.submit(solver.solve, self._model, self)
            try:
                while not wait([running], timeout=0.1).done and budget.left:
                    budget.on_tick()
            finally:
                while not running.done():
                    solver.stop_search()
                    wait([running], timeout=0.01)
        self.status = running.result()
        if self.status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"invalid model: {self._model.validate()}")
        budget.charge(len(self._model.proto.variables), solver.deterministic_time)
        budget.on_tick()
        best = [list(solver.response_proto.solution)] if self.status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else []
        self.solutions = [*best, *(other for other in self.solutions if best and other not in best)]
        return self.status
