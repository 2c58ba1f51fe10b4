"""Ranked lists of dense groups: by edges, by triangles, and as truss communities."""
