"""The radial state with the least losses."""

import importlib
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from planets.errors import InputError, Problem, did_you_mean
from planets.losses.choice import confirmed, restored
from planets.losses.method import Answer, Method, Options, Proof
from planets.losses.reduction import Reduction
from planets.losses.study import Slot, Study, Verdict
from planets.network.model import Network, State
from planets.network.radiality import loops, parallel_circuits
from planets.plan.model import Step
from planets.switching.sequencer import Sequencer
from planets.switching.wording import Isolations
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
_FEWEST = "fewest-operations"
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
        sequencer = Sequencer(study.network, study.settings, load_flow=study.load_flow)
        demand = study.network.net_kva(study.peak_slot)
        faults = (study.area.border,) if self.method == _FEWEST else ()
        return sequencer.switching(
            self.start, self.state, demand, Isolations(study.peak_slot or 1, faults=faults)
        ).steps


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
    fewest_operations: bool = False,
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
        fewest_operations: disregard the losses: restore the most customers within the limits, and move least.
            What is isolated is then taken to have failed, so the steps close nothing before it is cut out.

    Raises:
        InputError: with every problem in the arguments.
    """
    if problems := list(_option_problems(method, max_operations, time_limit, candidates, fewest=fewest_operations)):
        raise InputError(problems)
    options = Options.within(time_limit, seed=seed)
    settings = settings or Settings()
    v_min, v_max = settings.v_min if v_min is None else v_min, settings.v_max if v_max is None else v_max
    places = (isolate,) if isinstance(isolate, str) else tuple(isolate)
    study = Study(network, start or network.normal, replace(settings, v_min=v_min, v_max=v_max), slot, places)
    if fewest_operations:
        began = time.perf_counter()
        best, notes = restored(study, time_limit)
        return _result(study, best, _FEWEST, notes, time.perf_counter() - began)

    solve = _load(method)
    reduction = Reduction(study, spare_lines=max_operations is None)
    options = replace(
        options, max_operations=reduction.operations_left(max_operations), candidates=candidates or options.candidates
    )
    began = time.perf_counter()
    answer = solve(reduction.grid, options) if reduction.grid.start else Answer(())
    seconds = time.perf_counter() - began
    best, notes = confirmed(reduction, answer, max_operations)
    if places and study.moves(best.state)[1]:
        notes.append(f"The steps take {listing(places)} to be healthy. After a fault, ask for the fewest operations.")
    proof = answer.proof if answer.states and best.state == reduction.state(answer.states[0]) else None
    return replace(_result(study, best, method, [*answer.notes, *notes], seconds), proof=proof)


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


def _option_problems(
    method: str, most: int | None, seconds: float | None, candidates: int | None, *, fewest: bool
) -> Iterator[Problem]:
    if fewest and (method != "auto" or most is not None):
        yield Problem("The fewest operations go with no other method, and no limit on operations.", "Ask for one.")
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


def _result(study: Study, best: Verdict, method: str, notes: list[str], seconds: float) -> Reconfiguration:
    unsupplied = study.unsupplied(best.state)
    return Reconfiguration(
        **vars(best),
        method=method,
        start=study.start,
        initial_loss_kw=study.judge(study.start).loss_kw,
        unsupplied=unsupplied,
        proof=None,
        warnings=tuple(_warnings(study.network, best, unsupplied)),
        notes=tuple(notes),
        seconds=seconds,
        study=study,
    )


def _warnings(network: Network, best: Verdict, unsupplied: tuple[str, ...]) -> Iterator[str]:
    for loop in loops(network, best.state, parallel_circuits(network)):
        through = listing(network.branches[b].id for b in loop) or "a generator"
        yield f"The state is not radial: no usable switch opens the loop through {through}."
    if best.breaches:
        others = f" (and {len(best.breaches) - 1:,} more)" if len(best.breaches) > 1 else ""
        yield f"No state within the limits was found. In the least bad one, {best.breaches[0]}{others}."
    if unsupplied:
        yield f"{counted(len(unsupplied), 'node')} with demand cannot be supplied: {listing(unsupplied)}."
