"""Which sets of jobs put which zones at risk of being stranded by one more fault, learnt as the sets come up."""

from collections.abc import Collection
from functools import partial

import numpy as np

from planets.plan.case import Case


class RiskSets:
    """A zone is taken to be at risk whenever all the jobs of a set are out.

    That overstates the risk where one more job cuts the zone off altogether, so it is a guide and not a bound.
    """

    def __init__(self, case: Case, given: Collection[str]) -> None:
        """`given` are the faults and the work that has begun: what these put at risk cannot be helped."""
        self.case, self.given = case, frozenset(given)
        self.zones: dict[frozenset[str], frozenset[int]] = {}
        self.refused: list[frozenset[str]] = []  # over the cap, though the sets above do not show it
        for job in case.week.jobs:
            self.learn(frozenset([job.id]))

    @property
    def size(self) -> int:
        return sum(map(len, self.zones.values())) + len(self.refused)

    def customers(self, jobs: Collection[str]) -> int:
        return self.case.risk.customers(self.case.areas[job] for job in jobs)

    def allows(self, jobs: frozenset[str]) -> bool:
        """Whether these jobs keep the cap, with no other job out. If not, the next model will know."""
        learnt, most = self.learn(jobs), self.case.week.settings.max_customers_at_risk
        if most is None or self.customers(jobs) <= max(most, self.customers(jobs & self.given)):
            return True
        if not learnt and jobs not in self.refused:
            self.refused.append(jobs)
        return False

    def learn(self, jobs: frozenset[str]) -> bool:
        """Put each zone that these jobs put at risk down to as few of them as will do. Returns whether any was new."""
        new = self._at_risk(jobs).difference(*(zones for known, zones in self.zones.items() if known <= jobs))
        learnt = bool(new)
        while new:
            fewest = jobs
            for job in sorted(jobs):
                fewest = min(fewest, fewest - {job}, key=partial(self._misses, min(new)))
            self.zones[fewest] = self.zones.get(fewest, frozenset()) | (new & self._at_risk(fewest))
            new -= self.zones[fewest]
        return learnt

    def _misses(self, zone: int, jobs: frozenset[str]) -> tuple[bool, int]:
        return zone not in self._at_risk(jobs), len(jobs)

    def _at_risk(self, jobs: frozenset[str]) -> frozenset[int]:
        risk = self.case.risk
        nodes = risk.nodes([self.case.areas[job] for job in jobs]) & (risk.node_customers > 0)
        return frozenset(np.unique(risk.zone_of[nodes]).tolist())
