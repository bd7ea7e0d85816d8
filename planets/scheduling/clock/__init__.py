"""The planner of weeks on the clock. docs/clock-model.md explains how the parts fit."""
