"""Plans a week of maintenance, and its switching, on a medium-voltage network."""
