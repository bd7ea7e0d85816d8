"""From a cell to a value: numbers, dates, durations and ids."""
