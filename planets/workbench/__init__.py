"""The local web app behind `planets serve`: edit the tables, plan, replan and try switch states."""
