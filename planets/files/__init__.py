"""Reading and writing: tables, other programs' networks, and plans."""
