"""From outages with their starts to steps with their operators."""
