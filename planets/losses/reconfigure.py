"""The radial state with the least losses."""

import importlib
import math
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from planets.errors import InputError, Problem, did_you_mean
from planets.losses.method import Answer, Method, Options, Proof
from planets.losses.reduction import Reduction
from planets.losses.study import Slot, Study, Verdict
from planets.network.model import Network, State
from planets.network.radiality import loops, parallel_circuits
from planets.network.topology import live_nodes
from planets.plan.model import Step
from planets.switching.programme import sequence_change
from planets.week.model import Settings
from planets.words import counted, listing

METHODS = {  # each one's module and function; a module is loaded when it is used, as two of them need SCIP
    "auto": ("auto", "solve"),
    "shirmohammadi": ("shirmohammadi", "solve"),
    "newton-a": ("newton", "solve_a"),
    "newton-b": ("newton", "solve_b"),
    "steiner": ("steiner", "solve"),
    "linear-flow": ("linear_flow", "solve"),
}
_COUNT_OPERATIONS = ("auto", "steiner", "linear-flow")


@dataclass(frozen=True, kw_only=True)
class Reconfiguration(Verdict):
    """The state that was chosen, what the AC load flow says of it, and how it was found."""

    method: str
    start: State
    initial_loss_kw: float  # of `start`, before anything is isolated
    unsupplied: tuple[str, ...]  # nodes with demand that are live in the normal state and dead in this one
    proof: Proof | None
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    seconds: float  # of the method's own search
    study: Study = field(repr=False, compare=False)  # the question, as the functions of `advice` need it

    @property
    def to_open(self) -> tuple[str, ...]:
        return self.study.moves(self.state)[0]

    @property
    def to_close(self) -> tuple[str, ...]:
        return self.study.moves(self.state)[1]

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """A safe way from `start` to `state`, worked out when first asked for. Over all slots, it is for the peak.

        Raises NoSafeOrderError.
        """
        study = self.study
        return sequence_change(study.network, self.start, self.state, study.settings, study.peak_slot)


def reconfigure(
    network: Network,
    *,
    method: str = "auto",
    slot: Slot = None,
    start: State | None = None,
    isolate: Iterable[str] = (),
    v_min: float | None = None,
    v_max: float | None = None,
    settings: Settings | None = None,
    max_operations: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    candidates: int | None = None,
) -> Reconfiguration:
    """Find the radial state that loses least within ratings and voltage limits; failing that, the least bad one.

    Args:
        method: one of `METHODS`.
        slot: whose demand to use; "all" for the least energy lost over the profiles; None for the demand as written.
        start: the state to change; the normal state if None. Islands that its generators carry are left alone.
        isolate: branch or node ids, whose zones end dead behind open switches. All that can be resupplied is.
        v_min, v_max: per unit; as in `settings` if None.
        settings: a week's settings, for the voltage limits and the rules of switching.
        max_operations: how many switches may end in another position than in `start`.
        time_limit: seconds for the search, which then gives the best state it has. SCIP stops at 300 if None.
        seed: for the random choices of `auto`.
        candidates: how many openings `newton-b` tries at each step.

    Raises:
        InputError: with every problem in the arguments.
    """
    if problems := list(_option_problems(method, max_operations, time_limit, candidates)):
        raise InputError(problems)
    settings = settings or Settings()
    v_min, v_max = settings.v_min if v_min is None else v_min, settings.v_max if v_max is None else v_max
    places = (isolate,) if isinstance(isolate, str) else tuple(isolate)
    study = Study(network, start or network.normal, replace(settings, v_min=v_min, v_max=v_max), slot, places)
    solve = _load(method)
    reduction = Reduction(study, spare_lines=max_operations is None)
    options = Options.within(time_limit, seed=seed, max_operations=reduction.operations_left(max_operations))

    began = time.perf_counter()
    grid = reduction.grid
    answer = solve(grid, replace(options, candidates=candidates or options.candidates)) if grid.start else Answer(())
    return _confirm(reduction, method, answer, time.perf_counter() - began)


def _load(method: str) -> Method:
    module, function = METHODS[method]
    try:
        solve: Method = getattr(importlib.import_module(f"planets.losses.{module}"), function)
    except ImportError as error:
        if not (error.name or "").startswith("pyscipopt"):
            raise
        remedy = 'In the folder of PLANETS run: pip install ".[exact]". Or use the method auto, which needs no extra.'
        raise InputError([Problem(f"The method {method} needs the SCIP solver.", remedy)]) from error
    return solve


def _option_problems(method: str, most: int | None, seconds: float | None, candidates: int | None) -> Iterator[Problem]:
    if method not in METHODS:
        yield Problem(f"There is no method {method}.", f"{did_you_mean(method, METHODS)}There are {listing(METHODS)}.")
    elif most is not None and method not in _COUNT_OPERATIONS:
        message = f"The method {method} starts with every switch closed, so it cannot limit the operations."
        yield Problem(message, f"{listing(_COUNT_OPERATIONS)} can.")
    if most is not None and most < 0:
        yield Problem("The number of operations cannot be negative.", "Moving one open point takes 2.")
    if seconds is not None and not seconds > 0:
        yield Problem("The time limit must be more than 0 seconds.")
    if candidates is not None and (method != "newton-b" or candidates < 1):
        yield Problem("A number of candidates, 1 or more, goes with the method newton-b only.")


def _confirm(reduction: Reduction, method: str, answer: Answer, seconds: float) -> Reconfiguration:
    study = reduction.study
    best, notes = _choose(reduction, answer)
    network = study.network
    cut_off = np.flatnonzero(live_nodes(network, network.normal) & ~live_nodes(network, best.state))
    unsupplied = tuple(network.nodes[n].id for n in cut_off if network.nodes[n].has_demand)
    return Reconfiguration(
        **vars(best),
        method=method,
        start=study.start,
        initial_loss_kw=study.judge(study.start).loss_kw,
        unsupplied=unsupplied,
        proof=answer.proof if answer.states and best.state == reduction.state(answer.states[0]) else None,
        warnings=tuple(_warnings(network, best, unsupplied)),
        notes=(*answer.notes, *notes),
        seconds=seconds,
        study=study,
    )


def _choose(reduction: Reduction, answer: Answer) -> tuple[Verdict, list[str]]:
    """The method's choice, unless the AC load flow finds it outside the limits, or worse than moving no open point."""
    judge = reduction.study.judge
    unmoved = judge(reduction.state(reduction.grid.start))
    if not answer.states:
        return unmoved, [] if reduction.grid.start else ["There is no other radial state to choose."]
    best = first = judge(reduction.state(answer.states[0]))
    if first.breaches:
        best = min([first, *(judge(reduction.state(ties)) for ties in answer.states[1:])], key=lambda v: v.cost)
    if best.state != unmoved.state and unmoved.cost <= best.cost:
        best = unmoved
    if best.state == first.state:
        return best, []
    fault = f"is outside the limits ({first.breaches[0]})" if first.breaches else "is no better than the start"
    loss = "" if math.isnan(first.loss_kw) else f", with {first.loss_kw:,.2f} kW of losses,"
    return best, [f"By the AC load flow the method's own choice{loss} {fault}, so it was set aside."]


def _warnings(network: Network, best: Verdict, unsupplied: tuple[str, ...]) -> Iterator[str]:
    for loop in loops(network, best.state, parallel_circuits(network)):
        through = listing(network.branches[b].id for b in loop) or "a generator"
        yield f"The state is not radial: no usable switch opens the loop through {through}."
    if best.breaches:
        others = f" (and {len(best.breaches) - 1:,} more)" if len(best.breaches) > 1 else ""
        yield f"No state within the limits was found. In the least bad one, {best.breaches[0]}{others}."
    if unsupplied:
        yield f"{counted(len(unsupplied), 'node')} with demand cannot be supplied: {listing(unsupplied)}."
