"""The search for the best week: construction, then large neighbourhood search."""
