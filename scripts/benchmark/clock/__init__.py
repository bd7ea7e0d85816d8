"""The planner on the clock."""
