"""The triad census: how the arcs lie among every three vertices."""
