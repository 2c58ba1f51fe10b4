"""Visiting the triangles one by one, for the questions that a count cannot answer."""
