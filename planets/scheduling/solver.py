"""One call of CP-SAT: its settings, its time, and how far its answer can be trusted."""

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from math import inf

from ortools.sat.python import cp_model

from planets.scheduling.boolean_model import BooleanModel, Row, Terms, Values, total
from planets.scheduling.budget import SECONDS_PER_SOLVER_UNIT, Budget

_SMALL_MODEL = 400  # variables; below this, a second worker costs more to start than it brings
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


class _Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self) -> None:
        super().__init__()
        self.solutions: list[Values] = []

    def on_solution_callback(self) -> None:
        self.solutions = [list(self.response_proto.solution), *self.solutions[:2]]


def minimise(model: BooleanModel, objective: Terms, budget: Budget, seconds: float) -> Outcome:
    row = Row.of(objective)
    model.aim(row)
    until = budget.spent + seconds
    status, solver, solutions = _run(model, budget, seconds, presolve=True)
    if status == cp_model.INFEASIBLE:  # presolve has been known to say so wrongly
        status, solver, solutions = _run(model, budget, max(until - budget.spent, 0.1), presolve=False)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"invalid model: {model.cp.validate()}")
    if status == cp_model.INFEASIBLE:
        return Outcome([], inf, proven=True)
    # An interrupted search has been known to report an optimum.
    if status == cp_model.OPTIMAL and budget.left:
        return Outcome(solutions, total(objective, solutions[0]), proven=True)
    trusted = status == cp_model.FEASIBLE and row.variables
    return Outcome(solutions, row.worth(solver.best_objective_bound) if trusted else -inf, proven=False)


def _run(
    model: BooleanModel, budget: Budget, seconds: float, presolve: bool
) -> tuple[cp_model.CpSolverStatus, cp_model.CpSolver, list[Values]]:
    solver, collector = cp_model.CpSolver(), _Collector()
    if not budget.left:
        return cp_model.UNKNOWN, solver, []
    _configure(solver, budget, min(seconds, budget.left), len(model.hint))
    solver.parameters.cp_model_presolve = presolve
    # The solver runs on a thread of its own, so that this one can see Ctrl-C and show progress.
    with ThreadPoolExecutor(max_workers=1) as pool:
        running = pool.submit(solver.solve, model.cp, collector)
        try:
            while not wait([running], timeout=0.1).done and budget.left:
                budget.on_tick()
        finally:
            while not running.done():
                solver.stop_search()
                wait([running], timeout=0.01)
    status = running.result()
    budget.charge(len(model.hint), solver.deterministic_time)
    budget.on_tick()
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        best = list(solver.response_proto.solution)
        return status, solver, [best, *(other for other in collector.solutions if other != best)]
    return status, solver, []


def _configure(solver: cp_model.CpSolver, budget: Budget, seconds: float, variables: int) -> None:
    parameters = solver.parameters
    if budget.reproducible:
        parameters.max_deterministic_time = max(seconds, 0.0) / SECONDS_PER_SOLVER_UNIT
    else:
        parameters.max_time_in_seconds = max(seconds, 0.0)
    parameters.random_seed = budget.seed % 2**31
    parameters.catch_sigint_signal = False
    parameters.num_workers = budget.workers if variables > _SMALL_MODEL else 1
    if parameters.num_workers == 1:
        parameters.merge_text_format(f"{_WHOLE_LP} cut_level: 0")
    else:
        parameters.merge_text_format(
            f'subsolver_params {{ name: "bare_lp" {_WHOLE_LP} cut_level: 0 }}'
            f'subsolver_params {{ name: "cut_lp" {_WHOLE_LP} }}'
        )
        parameters.subsolvers.extend(["bare_lp", "cut_lp", "core", "no_lp", "quick_restart", "pseudo_costs"])
        parameters.num_full_subsolvers = max(2, parameters.num_workers * 2 // 3)
    parameters.max_presolve_iterations = 1
    parameters.cp_model_probing_level = 0
    parameters.symmetry_level = 0
