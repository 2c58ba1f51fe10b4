"""The subgraph with the most triangles per vertex."""
