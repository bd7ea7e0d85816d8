"""plan.json, both ways."""
