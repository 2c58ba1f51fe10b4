"""Formats that one process must parse whole. Each has a limit on its size."""
