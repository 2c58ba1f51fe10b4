"""Triangles and the sets that are densest in them, by their definitions."""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from tests.graphs import simple_graph


def triples(rows):
    """Every triangle, rising within a row and sorted."""
    graph = simple_graph(rows)
    pairs = map(sorted, graph.edges)
    return sorted((a, b, c) for a, b in pairs for c in graph[a] if c > b and c in graph[b])


def listed(table):
    assert list(table.columns) == ["a", "b", "c"]
    return sorted(table.itertuples(index=False, name=None))


def densest_by_trial(rows):
    """The highest density over every set of vertices, and the largest set that has it."""
    found = triples(rows)
    vertices = sorted({vertex for each in found for vertex in each})
    sets = np.arange(1, 1 << len(vertices))
    counts = np.zeros(len(sets), np.int64)
    for each in found:
        mask = sum(1 << vertices.index(vertex) for vertex in each)
        counts += sets & mask == mask
    if not found:
        return 0, []
    densities = counts / np.bitwise_count(sets)
    union = np.bitwise_or.reduce(sets[densities == densities.max()])
    return densities.max(), [vertex for at, vertex in enumerate(vertices) if union >> at & 1]


def densest_by_linear_program(rows):
    """Weights on the vertices add up to 1, and a triangle is worth the least of its three."""
    corners = np.unique(triples(rows), return_inverse=True)[1].ravel()
    count, size, each = len(corners) // 3, corners.max() + 1, np.arange(len(corners))
    places = np.tile(each, 2), np.append(each // 3, count + corners)
    below = coo_array((np.repeat([1, -1], len(each)), places))
    worth, total = np.repeat([-1, 0], [count, size]), np.repeat([0, 1], [count, size])
    return -linprog(worth, below, np.zeros(len(each)), [total], [1]).fun
