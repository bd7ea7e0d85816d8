"""The load flow of a network whose phases differ: its conductors, its loads, its controls and their solver."""
