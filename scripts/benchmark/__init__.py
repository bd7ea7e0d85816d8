"""The planning benchmark. See `python -m scripts.benchmark --help`."""
