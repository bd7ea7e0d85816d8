"""The plan as data, its score and the solver-free check."""
