"""Weighted graphs for tests, and slow, obvious answers about them."""

import random
from fractions import Fraction

import networkx as nx
import pandas as pd

KINDS = {
    "small": lambda rng: rng.randint(1, 4),
    "zeros": lambda rng: rng.choice([0, 0, 1, 2]),
    "equal": lambda _: 2.5,
    "money": lambda rng: rng.randint(1, 10**7) / 100,
    "floats": lambda rng: rng.random(),
    "tiny": lambda rng: rng.random() * 1e-200,
    "huge": lambda rng: rng.random() * 1e200,
    "large integers": lambda rng: rng.randint(10**14, 10**15 - 1),
    "mixed": lambda rng: rng.random() * rng.choice([1e-30, 1e-30, 1e-30, 1e-12, 1e-12, 1.0, 1e15]),
}
EXACT_KINDS = ("small", "zeros", "equal", "money", "large integers")


def random_graph(kind, seed=0, vertices=40, edges=140, directed=False):
    rng = random.Random(seed)
    graph = nx.gnm_random_graph(vertices, edges, seed, directed)
    graph.remove_nodes_from(list(nx.isolates(graph)))
    for *_, attributes in graph.edges(data=True):
        attributes["weight"] = (KINDS[kind] if isinstance(kind, str) else kind)(rng)
    return graph


def frame_of(rows):
    """From a graph, or from rows of a source, a target and a weight."""
    rows = rows.edges(data="weight") if isinstance(rows, nx.Graph) else rows
    return pd.DataFrame(list(rows), columns=["source", "target", "weight"])


def column_of(result, name):
    return dict(zip(result.table["vertex"], result.table[name], strict=True))


def weights_in(table):
    return {(u, v): w for u, v, w in table[["source", "target", "weight"]].itertuples(index=False)}


def exact(weight):
    return Fraction(repr(weight))


def total_weight(graph):
    return sum(exact(weight) for *_, weight in graph.edges(data="weight"))


def s_core_numbers(graph):
    """Remove a vertex of least strength until none is left."""
    left = {v: sum(exact(edge["weight"]) for edge in graph[v].values()) for v in graph}
    numbers, level = {}, 0
    while left:
        vertex = min(left, key=left.get)
        level = max(level, left.pop(vertex))
        numbers[vertex] = float(level)
        for other in graph[vertex].keys() & left.keys():
            left[other] -= exact(graph[vertex][other]["weight"])
    return numbers


def highest_density(graph):
    """By Charikar's linear program: an edge's share is at most that of either end."""
    from scipy.optimize import linprog
    from scipy.sparse import lil_array

    edges, places = list(graph.edges(data="weight")), {v: at for at, v in enumerate(graph)}
    scale = max(weight for *_, weight in edges)
    limits = lil_array((2 * len(edges), len(edges) + len(graph)))
    for at, (*ends, _) in enumerate(edges):
        for row, end in enumerate(ends, 2 * at):
            limits[row, at], limits[row, len(edges) + places[end]] = 1, -1
    gains = [-weight / scale for *_, weight in edges] + [0] * len(graph)
    shares = [[0] * len(edges) + [1] * len(graph)]
    return -linprog(gains, limits, [0] * limits.shape[0], shares, [1]).fun * scale
