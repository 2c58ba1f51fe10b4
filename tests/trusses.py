"""Truss numbers by their definition, and graphs that stress the peeling."""

from itertools import combinations

import networkx as nx
import numpy as np

from tests.graphs import simple_graph

TWO_K4S = [*combinations(range(4), 2), *combinations(range(4, 8), 2)]


def truss_numbers(rows):
    """By NetworkX's `k_truss`, for each edge with its lower end first."""
    graph, numbers, k = simple_graph(rows), {}, 2
    while graph.number_of_edges():
        numbers |= {tuple(sorted(edge)): k for edge in graph.edges}
        k += 1
        graph = nx.k_truss(graph, k)
    return numbers


def numbers_in(table):
    return {(source, target): truss for source, target, truss in table.itertuples(index=False)}


def groups(count, vertices, seed):
    """Overlapping near-cliques of many sizes, which give many levels and long cascades."""
    random, rows = np.random.default_rng(seed), []
    for size in random.integers(3, 18, count):
        members = random.choice(vertices, size, replace=False).tolist()
        rows += [pair for pair in combinations(members, 2) if random.random() < 0.85]
    return rows


def tube(length):
    """A triangulated pipe. Only the edges at its two mouths start out short of triangles."""
    ring = [(place, step) for place in range(length) for step in range(4)]
    rows = [(4 * place + step, 4 * place + (step + 1) % 4) for place, step in ring]
    for place, step in ring[:-4]:
        rows += [(4 * place + step, 4 * place + 4 + (step + turn) % 4) for turn in (0, 1)]
    return rows
