"""The search: a master problem for the dates, a subproblem for each slot, and large neighbourhood search."""
