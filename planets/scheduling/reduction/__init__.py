"""The network made small: sections, blocks and routes, what each job cuts off, and the AC check of a feeder."""
