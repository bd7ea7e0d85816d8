"""The next fault: what trips, who can be brought back and how, and whom an outage puts at risk."""
