"""The planner of slot weeks, beside the plain model and beside fixing the dates first."""
