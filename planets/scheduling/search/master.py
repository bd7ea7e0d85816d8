"""Works with the outline: chooses dates, narrows the starts, shares the switching, and bounds energy and cost."""

from collections.abc import Sequence
from itertools import count

from planets.scheduling.formula import total
from planets.scheduling.model.dates import Options
from planets.scheduling.model.lexicographic import Descent
from planets.scheduling.model.relaxation import Knowledge, Outline
from planets.scheduling.reduction.network import NORMAL
from planets.scheduling.reduction.problem import Draft
from planets.scheduling.search.construction import Drafter
from planets.scheduling.search.incumbent import Record
from planets.scheduling.search.penalties import Lessons, Surcharge

_DATE_ATTEMPTS = 5
_WORTHWHILE = 0.001  # share of the energy


class Sketcher:
    """Each step takes about so many `seconds`, and is skipped if it has already run to the end on the same facts."""

    def __init__(self, record: Record, lessons: Lessons) -> None:
        self.record, self.lessons, self.drafter = record, lessons, Drafter(lessons)
        self.problem, self.budget = record.problem, record.budget
        self._settled: dict[str, object] = {}

    @property
    def exhausted(self) -> bool:
        """Whether choosing dates again would give the same ones."""
        return self._settled.get("dates") == self.lessons.version

    def outline(self, switching: bool, surcharges: Sequence[Surcharge] = (), options: Options | None = None) -> Outline:
        """The outline of the plans that leave out no more than the best draft does."""
        knowledge = Knowledge(options or self.record.options, self.lessons.cutoffs, surcharges)
        outline = Outline(self.problem, self.record.best, knowledge, switching)
        for goal in outline.goals.omissions:
            outline.hold(goal)
        return outline

    def choose_dates(self, seconds: float) -> None:
        """The fewest jobs left out, then the least energy lost; again for as long as that teaches anything."""
        record, budget = self.record, self.budget
        until = budget.spent + 2 * seconds
        if record.draft and not record.energy_proven:
            self.lessons.studies.allow(seconds)
            self.lessons.learn(record.draft)
        before = record.rank.energy
        for attempt in count():
            # Energy comes first, and new dates are the quickest way to less: a gain always earns another attempt.
            gained, before = record.rank.energy < (1 - _WORTHWHILE) * before, record.rank.energy
            enough = attempt >= _DATE_ATTEMPTS or (record.draft and budget.spent > until)
            if record.energy_proven or self.exhausted or (enough and not gained):
                break
            known, surcharges = self.lessons.version, self.lessons.surcharges
            knowledge = Knowledge(record.options, self.lessons.cutoffs, surcharges)
            outline = Outline(self.problem, record.draft or self._nothing(), knowledge, switching=False)
            omissions = [outline.descend(goal, budget, seconds) for goal in outline.goals.omissions]
            fewest = all(descent.proven for descent in omissions)
            least = outline.descend(outline.goals.energy or outline.goals.cost, budget, seconds)
            if not budget.left:
                return
            self._realise(outline.sketch, seconds)
            self._settled["dates"] = known if fewest and least.proven else None
            left_out = tuple(round(total(goal, outline.formula.hint)) for goal in outline.goals.omissions)
            if not surcharges and left_out == record.rank.omissions:
                record.bounds.omissions_proven |= fewest
                record.bounds.energy = max(record.bounds.energy, least.bound if outline.goals.energy else 0.0)
            if self.lessons.version == known:
                break

    def narrow(self, seconds: float) -> None:
        """Find the starts that need lose no more energy than the best draft does. Often they are few."""
        record, surcharges = self.record, self._guidance
        known = self._facts, surcharges, record.rank.energy
        if self._settled.get("narrowing") != known and self.problem.case.week.settings.lost_load_cost is None:
            outline = self.outline(switching=False, surcharges=surcharges)
            most = total(outline.goals.energy, outline.formula.hint) if surcharges else record.rank.energy
            least = most if surcharges else record.bounds.energy
            record.promising, proven = outline.viable_options(most, least, self.budget, seconds)
            self._settled["narrowing"] = known if proven else None
            if proven and record.bounds.omissions_proven and not surcharges:
                record.options = record.promising

    def share_switching(self, seconds: float) -> None:
        """Of the promising dates, those with the least waiting and switching."""
        record, surcharges = self.record, self._guidance
        if self._settled.get("switching") != record.promising:
            outline = self.outline(switching=True, surcharges=surcharges, options=record.promising)
            outline.hold(outline.goals.energy)
            cost = outline.descend(outline.goals.cost, self.budget, seconds)
            self._settled["switching"] = record.promising if cost.proven else None
            if record.energy_proven and not surcharges and record.promising == record.options:
                self._note_cost_bound(cost)
            self._realise(outline.sketch, seconds)

    def bound_energy(self, seconds: float) -> None:
        """The outline with no surcharges and every viable start is a relaxation of the whole problem."""
        record = self.record
        if not record.energy_proven and self._settled.get("energy bound") != self._facts:
            outline = self.outline(switching=False)
            energy = outline.descend(outline.goals.energy, self.budget, seconds)
            record.bounds.energy = max(record.bounds.energy, energy.bound)
            self._settled["energy bound"] = self._facts if energy.proven else None

    def bound_cost(self, seconds: float) -> None:
        if self._settled.get("cost bound") != self._cost_facts:
            outline = self.outline(switching=True)
            outline.formula.at_most(outline.goals.energy, self.record.rank.energy)
            self._note_cost_bound(outline.descend(outline.goals.cost, self.budget, seconds))

    def _note_cost_bound(self, cost: Descent) -> None:
        self.record.bounds.cost = max(self.record.bounds.cost, cost.bound)
        self._settled["cost bound"] = self._cost_facts if cost.proven else None

    @property
    def _cost_facts(self) -> object:
        return self._facts, self.record.rank.energy, self.record.options

    @property
    def _guidance(self) -> list[Surcharge]:
        """Once nothing need be shed, the surcharges have served their purpose."""
        return [] if self.record.energy_proven else self.lessons.surcharges

    @property
    def _facts(self) -> object:
        return len(self.lessons.cutoffs), self.record.rank.omissions

    def _realise(self, sketch: Draft, seconds: float) -> None:
        record, drafter = self.record, self.drafter
        if record.draft:
            drafter.remember(record.draft)
        else:
            record.offer(drafter.complete(sketch, quick=True))
        drafter.studies.allow(seconds)
        if draft := drafter.complete(sketch):
            record.offer(draft)
            drafter.studies.allow(seconds)
            self.lessons.learn(draft)

    def _nothing(self) -> Draft:
        """Every job left out that can be: dates that always keep the rules."""
        dates = {job: task.bookings[0] if task.begun else None for job, task in self.problem.tasks.items()}
        return Draft(dates, (NORMAL,) * len(self.problem.case.slots))
