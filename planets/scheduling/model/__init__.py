"""The model of the week: variables, a function for each constraint, the objective, and the relaxation."""
