"""The triangles at a few chosen vertices."""
