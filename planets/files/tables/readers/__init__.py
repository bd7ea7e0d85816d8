"""From each table to its data, with every problem and doubt at its cell."""
