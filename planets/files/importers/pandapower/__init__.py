"""pandapower's JSON and Excel files."""
