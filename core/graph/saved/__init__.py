"""A cleaned graph as a folder of NumPy and Arrow files. docs/saved.md describes the format."""
