"""The task generator: a plan cuts a graph into tiles, which between them hold each triangle."""
