"""What may be claimed of a plan: bounds that hold for every plan that the check accepts, in the plan's own measures."""

from planets.plan.model import Score
from planets.scheduling.budget import Budget
from planets.scheduling.reduction.problem import Problem
from planets.scheduling.search.rounds import Search

UNKNOWN = Score(unserved_kwh=0.0, weighted_kwh=0.0, cost=0.0)


def needs_restating(problem: Problem) -> bool:
    """Whether the search's own bounds fall short of the plan's, so that time must be kept back for those."""
    return problem.restricted or not (_ranks_plainly(problem) and _is_unweighted(problem))


def bound_of(search: Search, achieved: Score, budget: Budget | None) -> Score:
    """The search's bounds. Where it has not run, or has other objectives, the relaxation bounds the measures afresh."""
    problem, incumbent = search.problem, search.incumbent
    settings = problem.case.week.settings
    if problem.restricted:
        return UNKNOWN

    def least(measure: str) -> float:
        if budget is None or not budget.left:
            return 0.0
        relaxation = search.master.relaxation(switching=measure == "cost", options=problem.options)
        if measure == "cost":
            relaxation.model.at_most(relaxation.unserved_kwh(weighted=True), achieved.weighted_kwh)
        objective = relaxation.unpenalised.cost if measure == "cost" else relaxation.unserved_kwh(measure == "weighted")
        return relaxation.minimise(objective, budget, budget.left / 2).bound

    if not search.stage or (problem.history and settings.move_kwh):
        weighted, cost = least("weighted"), least("cost")
    elif _ranks_plainly(problem):
        weighted = achieved.weighted_kwh if incumbent.energy_proven else incumbent.bounds.energy
        cost = achieved.cost if incumbent.optimal else incumbent.bounds.cost
    else:
        weighted = least("weighted")
        cost = max(incumbent.bounds.cost - (settings.lost_load_cost or 0.0) * achieved.weighted_kwh, 0.0)
    unweighted = weighted if _is_unweighted(problem) else least("unweighted")
    return Score(
        unserved_kwh=min(unweighted, achieved.unserved_kwh),
        weighted_kwh=min(weighted, achieved.weighted_kwh),
        cost=min(cost, achieved.cost),
    )


def unrestricted(search: Search, budget: Budget) -> Search:
    """A search that starts from this one's best plan, with no switch barred and no policy to keep. It has not run."""
    wider = Search(search.problem.unrestricted(), budget)
    wider.incumbent.offer(search.incumbent.best)
    return wider


def _ranks_plainly(problem: Problem) -> bool:
    """Whether the search's objectives are just the plan's energy and then its cost."""
    settings = problem.case.week.settings
    return settings.lost_load_cost is None and not (problem.history and settings.move_kwh)


def _is_unweighted(problem: Problem) -> bool:
    return bool((problem.case.weights == 1).all())
