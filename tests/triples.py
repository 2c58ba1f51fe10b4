"""Triangles and the sets that are densest in them, by their definitions."""

from tests.graphs import simple_graph


def triples(rows):
    """Every triangle, rising within a row and sorted."""
    graph = simple_graph(rows)
    pairs = map(sorted, graph.edges)
    return sorted((a, b, c) for a, b in pairs for c in graph[a] if c > b and c in graph[b])


def listed(table):
    assert list(table.columns) == ["a", "b", "c"]
    return sorted(table.itertuples(index=False, name=None))
