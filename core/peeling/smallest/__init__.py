"""The smallest subgraph of a given density."""
