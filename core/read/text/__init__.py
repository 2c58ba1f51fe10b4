"""Delimited text: working out its layout, and parsing it."""
