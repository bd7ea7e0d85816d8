"""GIS layers, read through a map that says which layer and field is which column."""
