"""The Common Information Model: CGMES 2.4.15 and 3.0, and distribution feeders in CIM100."""
