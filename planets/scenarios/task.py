"""The planning of one variant. Its inputs travel with it and its files come back, so no disk is shared."""

import pickle
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Self

from planets.errors import InputError, NoPlanError
from planets.network.model import Network
from planets.plan.case import Case
from planets.plan.model import Plan
from planets.report.comparison.model import BASE, WHAT_IF, Result, Variant
from planets.scenarios.fingerprint import fingerprint, program_fingerprint
from planets.week.model import Week


class Unfinished(Exception):
    """The workers can do no more, or were stopped. What they have delivered stands."""


@dataclass(frozen=True, slots=True)
class Search:
    """The same for every variant, so that their plans differ by their inputs alone."""

    time_limit: float | None = None
    seed: int = 0


@dataclass(frozen=True, slots=True)
class Task:
    """To search for a plan; or, with `offers`, to try plans that are there already."""

    key: str  # the same for the same inputs and search
    payload: bytes  # packed, so that Dask does not walk through every node in it
    offers: bytes = b""

    @classmethod
    def of(cls, variant: Variant, case: Case, search: Search) -> Self:
        work = variant, replace(case.network), replace(case.week), search  # the copies leave all that is cached behind
        notice_from = case.week.horizon and (case.week.settings.planned_on or date.today())
        return cls(fingerprint(program_fingerprint(), work, notice_from), _packed(work))

    def offering(self, own: bytes, others: Mapping[str, bytes]) -> Self:
        """Each is a plan.json. The others go by their scenarios, the most promising first."""
        return replace(self, offers=_packed((own, dict(others))))

    @property
    def name(self) -> str:
        return f"{'try' if self.offers else 'plan'}-{fingerprint(self.key, self.offers)}"


@dataclass(frozen=True, slots=True)
class Delivery:
    result: Result | None  # none if no plan on offer was taken
    files: dict[str, bytes] = field(default_factory=dict)  # those of `planets plan`, by name


def run_task(program: str, payload: bytes, offers: bytes = b"") -> Delivery | None:
    """On a worker. None if it has another version of PLANETS than the `program` that asks."""
    if program != program_fingerprint():
        return None
    from planets.api import plan_week
    from planets.scenarios.adoption import adopted

    variant, network, week, search = pickle.loads(zlib.decompress(payload))
    if offers:
        taken = adopted(Case(network, week), variant, *pickle.loads(zlib.decompress(offers)))
        return _delivery(variant, network, week, *taken) if taken else Delivery(None)
    try:
        # Reproducible: one core each, and the same plan whichever worker makes it.
        plan = plan_week(network, week, time_limit=search.time_limit, seed=search.seed, reproducible=True)
    except InputError as error:
        return Delivery(Result.failed(map(str, error.problems)))
    except NoPlanError as error:
        return Delivery(Result.failed([str(error)]))
    return _delivery(variant, network, week, plan)


def _packed(value: object) -> bytes:
    return zlib.compress(pickle.dumps(value), 1)


def _delivery(variant: Variant, network: Network, week: Week, plan: Plan, found_for: str = "") -> Delivery:
    from planets.report.comparison.results import result_of
    from planets.report.digest import digest
    from planets.report.outputs import output_files

    what_if = variant.scenario != BASE
    name = ", ".join(filter(None, [variant.district, f"what-if {variant.scenario}" * what_if])) or network.name
    cautions = (f"{WHAT_IF} Its changes: {'; '.join(variant.changes)}.",) if what_if else ()
    facts = digest(Case(replace(network, name=name), week), replace(plan, notes=(*cautions, *plan.notes)))
    files = output_files(facts)
    if what_if:
        del files["plan.ics"]  # in a calendar, its events would take the place of the real plan's
    return Delivery(replace(result_of(facts, unsaid=cautions), found_for=found_for), files)
