"""The week: which outages are taken, and when."""
