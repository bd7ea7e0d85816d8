"""The customers whom one more fault would strand: a cap on them in each slot, and a price."""

from collections import Counter, defaultdict

from planets.scheduling.boolean_model import FALSE, TRUE, Literal, Terms, total
from planets.scheduling.model.dates import DateVariables
from planets.scheduling.reduction.risk import RiskSets


def cap_risk(dates: DateVariables, risk: RiskSets | None, slots: range) -> None:
    """The cap holds wherever routine work adds to the risk. It gives way to the hint, which is known to keep it."""
    if risk is None or (most := risk.case.week.settings.max_customers_at_risk) is None:
        return
    model = dates.model
    for slot in slots:
        at_risk = _at_risk(dates, risk, slot)
        adds = model.if_any(*(model.if_all(exposed, ~anyway) for exposed, anyway in at_risk))
        terms: Terms = [(exposed, customers) for (exposed, _), customers in at_risk.items()]
        model.at_most(terms, max(most, total(terms, model.hint) * model.hinted(adds)), [adds])
        for jobs in risk.refused:
            model.clause(*(~dates.out(job, slot) if job in jobs else dates.out(job, slot) for job in dates.tasks))


def risk_cost(dates: DateVariables, risk: RiskSets | None, slots: range) -> Terms:
    """Exact in a slot whose jobs are all settled."""
    terms: Terms = []
    if risk and (price := risk.case.week.settings.risk_cost):
        for slot in slots:
            outs = {job: dates.out(job, slot) for job in dates.tasks}
            if {TRUE, FALSE}.issuperset(outs.values()):
                terms.append((TRUE, price * risk.customers([job for job, out in outs.items() if out == TRUE])))
            else:
                terms += [(exposed, price * count) for (exposed, _), count in _at_risk(dates, risk, slot).items()]
    return terms


def _at_risk(dates: DateVariables, risk: RiskSets, slot: int) -> dict[tuple[Literal, Literal], int]:
    """Customers, by the literals that say that they are at risk, and that they are so without any routine work."""
    model = dates.model
    causes: dict[int, list[tuple[Literal, bool]]] = defaultdict(list)
    for jobs, zones in risk.zones.items():
        all_out = model.if_all(*(dates.out(job, slot) for job in sorted(jobs)))
        for zone in sorted(zones) if all_out != FALSE else ():
            causes[zone].append((all_out, jobs <= risk.given))
    alike: Counter[tuple[tuple[Literal, bool], ...]] = Counter()
    for zone, its_causes in causes.items():
        alike[tuple(its_causes)] += int(risk.case.risk.zone_customers[zone])
    at_risk: Counter[tuple[Literal, Literal]] = Counter()
    for shared, customers in alike.items():
        anyway = model.if_any(*(cause for cause, given in shared if given))
        at_risk[model.if_any(*(cause for cause, _ in shared)), anyway] += customers
    return at_risk
