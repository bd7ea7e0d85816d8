"""A plan, and everything that can be known of it without a solver.

The data        model, issued
The inputs      case, with its areas, sites and risk; validation; impossible
What follows    board (one state), timeline/ (the clock), crews, exposure, score
The check       verdict, from check/ (what the plan books) and replay/ (its steps, one by one)
What it means   outages/ (who is off, and why), changes/ (against the plan before)
"""
