"""Importing, on generated networks that are written in other programs' formats."""
