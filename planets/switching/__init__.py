"""From two network states to ordered, safe steps."""
