"""Each column declared once; from tables to data, and back."""
