"""Signs that a source is not the edge list it is taken for. `known.py` has the list."""
