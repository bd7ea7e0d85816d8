"""The figures at the top of the page."""

from collections.abc import Iterator
from typing import NamedTuple

from planets.report import wording
from planets.report.digest import Digest
from planets.words import counted


class Tile(NamedTuple):
    label: str
    value: str
    note: str = ""
    alarm: bool = False


def tiles(digest: Digest) -> list[Tile]:
    plan = "Incomplete" if digest.left_out else "Complete"
    return [
        Tile("Plan", plan, wording.completeness(digest), alarm=bool(digest.left_out)),
        *(_on_clock(digest) if digest.on_clock else _in_slots(digest)),
        _loading(digest),
        _voltage(digest),
    ]


def _in_slots(digest: Digest) -> Iterator[Tile]:
    lost = digest.outages
    notes = [
        lost.cuts and f"For up to {wording.longest_outage(digest)}.",
        lost.customers and f"{lost.customer_minutes:,.0f} customer-minutes.",
        lost.interruptions and f"{counted(len(lost.interruptions), 'brief interruption')} in switching.",
    ]
    cut_off = wording.who(digest, lost.customers, lost.load_points) if lost.cuts else "Nobody"
    yield Tile("Cut off", cut_off, " ".join(note for note in notes if isinstance(note, str)))
    yield _energy(digest)
    steps = f"{counted(len(digest.steps), 'step')} with locks, earths and permits." if digest.steps else ""
    yield Tile("Switching", counted(digest.operations, "operation"), steps)


def _on_clock(digest: Digest) -> Iterator[Tile]:
    lost, counts = digest.outages, digest.counts_customers
    if counts:
        yield Tile("Customer-minutes", f"{lost.customer_minutes:,.0f}", f"{wording.energy(digest)} unserved.")
    else:
        yield _energy(digest)
    affected = f"{lost.customers if counts else lost.load_points:,}"
    yield Tile(f"{'Customers' if counts else 'Load points'} affected", affected, wording.affected(digest))
    if longest := max(lost.notices, key=lambda notice: notice.hours, default=None):
        limit = digest.case.week.settings.max_outage_hours
        note = f"From {wording.when(longest.start)}." + (
            f" The limit is {wording.duration(60 * limit)}." if limit else ""
        )
        yield Tile("Longest outage", wording.longest_outage(digest), note)
    if len(digest.planned) > 1:
        saved, sharing = wording.bundling(digest)
        if saved:
            figure, unit = saved[0].split()
            yield Tile("Bundling saved", figure, f"{' and '.join([unit, *saved[1:]])}. {sharing}")
        else:
            yield Tile("Outages", f"{digest.outage_count:,}", sharing)


def _energy(digest: Digest) -> Tile:
    score = digest.score
    weighted = f"Weighted, {wording.figure(score.weighted_kwh)} kWh. " if wording.is_weighted(digest) else ""
    return Tile(
        "Unserved energy", f"{wording.figure(score.unserved_kwh)} kWh", f"{weighted}Cost {wording.figure(score.cost)}."
    )


def _loading(digest: Digest) -> Tile:
    if (peak := digest.loading) is None:
        return Tile("Highest loading", "Unknown", "No branch has a rating." if digest.voltage else "")
    note = f"On {wording.where(digest, peak)}{wording.allowance(digest, peak)}."
    return Tile("Highest loading", f"{peak.value:.1%}", note, alarm=peak.value > 1.0005)


def _voltage(digest: Digest) -> Tile:
    if (low := digest.voltage) is None:
        return Tile("Lowest voltage", "Unknown", "The load flow has no solution.")
    limit = digest.case.week.settings.v_min
    note = f"At {wording.where(digest, low)}; the limit is {limit:g}."
    return Tile("Lowest voltage", f"{low.value:.3f} pu", note, alarm=low.value < limit - 1e-5)
