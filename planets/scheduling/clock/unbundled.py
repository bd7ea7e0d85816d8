"""What the same jobs would lose if each had an outage of its own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planets.plan.model import Score
from planets.scheduling.clock.demand import Loss, Measure
from planets.scheduling.clock.outages.catalogue import Catalogue
from planets.scheduling.clock.outages.timetable import Scheduled
from planets.scheduling.clock.search.starts import Starts

_MEASURES: tuple[Measure, ...] = ("unserved_kwh", "weighted_kwh", "customer_minutes")


def unbundled(catalogue: Catalogue, starts: Starts, schedule: Sequence[Scheduled], achieved: Score) -> Score:
    """Each job alone is given its best start, as if it had the week to itself. So the saving is never overstated."""
    apart, together = list[Scheduled](), list[Scheduled]()
    for each in schedule:
        studies = [
            catalogue.study(unit) for unit in dict.fromkeys(map(catalogue.unit_of.__getitem__, each.outage.works))
        ]
        if len(studies) > 1 and all(study.fits or (study.first() and study.fits) for study in studies):
            together.append(each)
            for study in studies:
                fitting = (timetable for timetable in study.timetables if not timetable.starts.is_empty())
                bests = (
                    Scheduled(timetable, int(starts.ranked(timetable, timetable.starts)[0])) for timetable in fitting
                )
                apart.append(min(bests, key=starts.objective.price))
    losses = {measure: Loss(catalogue.problem.demand, measure) for measure in _MEASURES}
    more = {measure: max(_lost(loss, apart) - _lost(loss, together), 0.0) for measure, loss in losses.items()}
    return replace(achieved, **{measure: getattr(achieved, measure) + more[measure] for measure in _MEASURES})


def _lost(loss: Loss, schedule: Sequence[Scheduled]) -> float:
    return sum(
        float(loss.between(loss.cumulative(sections), *np.array([each.between(span)]).T)[0])
        for each in schedule
        for span, sections in each.outage.interruptions.items()
    )
