"""Truss numbers: peeling edges by their triangles."""
