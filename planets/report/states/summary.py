"""What `planets reconfigure` prints, as lines and as JSON."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from planets.files.plans.plan_json import step_json
from planets.losses.advice import NewSwitches, Ranking
from planets.losses.reconfigure import Reconfiguration
from planets.losses.study import Verdict, in_order
from planets.plan.model import Step
from planets.report.states.printing import demand_words, fact, first_few, print_lines, section
from planets.report.terminal import print_steps
from planets.switching.errors import NoSafeOrderError
from planets.words import listing

_COLUMNS = "losses, kW  saved, kW  operations"


@dataclass(frozen=True)
class Summary:
    result: Reconfiguration
    slot_hours: float
    ranking: Ranking | None = None
    new_switches: NewSwitches | None = None

    @cached_property
    def steps(self) -> tuple[Step, ...] | NoSafeOrderError:
        try:
            return self.result.steps
        except NoSafeOrderError as refusal:
            return refusal

    @property
    def warnings(self) -> list[str]:
        refusal = [f"{self.steps} There are no steps."] if isinstance(self.steps, NoSafeOrderError) else []
        return [*self.result.warnings, *refusal]

    @property
    def hours(self) -> float | None:
        study = self.result.study
        return len(study.slots) * self.slot_hours if study.slot == "all" else None

    def to_json(self) -> dict[str, Any]:
        result = self.result
        facts = {
            "method": result.method,
            "slot": result.study.slot,
            "open": in_order(result.study.network, result.state.open),
            "initial_loss_kw": result.initial_loss_kw,
            **self._verdict_json(result),
            "breaches": [asdict(breach) for breach in result.breaches],
            "unsupplied": result.unsupplied,
            "proof": result.proof and {**asdict(result.proof), "gap": result.proof.gap},
            "seconds": round(result.seconds, 3),
            "warnings": self.warnings,
            "notes": result.notes,
            "steps": None if isinstance(self.steps, NoSafeOrderError) else [step_json(step) for step in self.steps],
        }
        if self.hours:
            facts |= {"loss_kwh": result.loss_kw * self.hours, "initial_loss_kwh": result.initial_loss_kw * self.hours}
        if ranking := self.ranking:
            facts["savings"] = [self._verdict_json(verdict) for verdict in ranking.savings]
            states = [self._verdict_json(verdict) for verdict in ranking.states]
            facts["ranking"] = {"found": ranking.found, "complete": ranking.complete, "states": states}
        if new := self.new_switches:
            facts["new_switches"] = {"lines": new.lines, **self._verdict_json(new.verdict)}
        return facts

    def print(self, files: Sequence[Path]) -> None:
        print_lines(self._headlines())
        if self.ranking:
            print_lines(self._ranking_lines(self.ranking))
        if self.new_switches:
            print_lines(section("New switches", self._new_switch_lines(self.new_switches)))
        if not isinstance(self.steps, NoSafeOrderError):
            print()
            print_steps(self.steps)
        print_lines(section("Outside the limits", first_few([str(breach) for breach in self.result.breaches])))
        print_lines(section("Warnings", self.warnings))
        print_lines(section("Notes", self.result.notes))
        print_lines(section("Files", map(str, files)))

    def _verdict_json(self, verdict: Verdict) -> dict[str, Any]:
        to_open, to_close = self.result.study.moves(verdict.state)
        return {
            "loss_kw": verdict.loss_kw,
            "operations": verdict.operations,
            "to_open": to_open,
            "to_close": to_close,
            "min_v_pu": verdict.min_v_pu,
            "max_loading": verdict.max_loading,
            "within_limits": not verdict.breaches,
        }

    def _headlines(self) -> Iterator[str]:
        result, study = self.result, self.result.study
        isolated = f", with {listing(study.isolate)} isolated" if study.isolate else ""
        yield f"{study.network.name or 'Network'}: method {result.method}, {demand_words(study.slot)}{isolated}"
        yield ""
        yield fact("Losses before", self._loss(result.initial_loss_kw))
        yield fact("Losses after", self._loss(result.loss_kw) + ("" if study.isolate else _change(result)))
        if not math.isnan(result.loss_kw):
            yield fact("Lowest voltage", f"{result.min_v_pu:.4f} pu")
        if result.max_loading > 0:
            yield fact("Highest loading", f"{result.max_loading:.0%}")
        yield fact("Operations", self._moves(result, most=30))
        yield fact("Open afterwards", listing(in_order(study.network, result.state.open), most=30) or "none")
        yield fact("Search", f"{result.seconds:.2f} s")
        if proof := result.proof:
            shown = f"within {proof.gap:.2%} of the optimum" if proof.gap else "optimal"
            yield fact("Proof", f"{shown} for {proof.model} ({proof.loss_kw:,.2f} kW there), not for the AC load flow")

    def _ranking_lines(self, ranking: Ranking) -> Iterator[str]:
        base = ranking.savings[0].loss_kw
        yield from section("What the operations buy", [_COLUMNS, *(self._row(v, base) for v in ranking.savings)])
        rows = [self._row(verdict, base) for verdict in ranking.states]
        if not ranking.complete:
            extent = f"{ranking.found:,} found; there were too many states to try them all"
        else:
            extent = f"{ranking.found:,} in all{'; --list-all gives the rest' * (len(ranking.states) < ranking.found)}"
        yield from section(f"Improving states, best first ({extent})", [_COLUMNS, *rows] if rows else ["none"])

    def _new_switch_lines(self, new: NewSwitches) -> Iterator[str]:
        if not new.lines:
            yield "No plain line was found on which a switch would save anything."
            return
        saved = self.result.loss_kw - new.verdict.loss_kw
        yield f"Put a switch in {listing(new.lines, most=len(new.lines))}, to stand open."
        yield f"Losses would be {self._loss(new.verdict.loss_kw)}: {saved:,.2f} kW less than with today's switches."
        yield f"Operations {self._moves(new.verdict, most=30)}."

    def _row(self, verdict: Verdict, base_kw: float) -> str:
        outside = ", outside the limits" if verdict.breaches else ""
        saved = base_kw - verdict.loss_kw
        return f"{verdict.loss_kw:>10,.2f}  {saved:>9,.2f}  {self._moves(verdict)}{outside}"

    def _moves(self, verdict: Verdict, most: int = 8) -> str:
        to_open, to_close = self.result.study.moves(verdict.state)
        moves = [f"{verb} {listing(ids, most)}" for verb, ids in (("close", to_close), ("open", to_open)) if ids]
        return f"{verdict.operations}: {'; '.join(moves)}" if moves else "0"

    def _loss(self, kw: float) -> str:
        if math.isnan(kw):
            return "unknown: the load flow has no solution"
        return (
            f"{kw * self.hours:,.0f} kWh in {self.hours:g} h, a mean of {kw:,.2f} kW" if self.hours else f"{kw:,.2f} kW"
        )


def _change(result: Reconfiguration) -> str:
    change = result.loss_kw / result.initial_loss_kw - 1 if result.initial_loss_kw else 0
    return f" ({abs(change):.1%} {'less' if change < 0 else 'more'})" if abs(change) > 0 else ""
