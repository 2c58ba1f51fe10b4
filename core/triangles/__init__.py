"""Triangles: exact counts, local counts and directed cycles."""
