"""The network as data, its topology and its AC load flow."""
