"""The CP-SAT model of the week, and the search around it. docs/model.md explains how the parts fit."""
