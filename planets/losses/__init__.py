"""Least-loss reconfiguration: the question, the grid that every method searches, and a file for each method."""
