"""Slow and obvious answers about dense subgraphs, and graphs that are hard to peel."""

from fractions import Fraction
from itertools import combinations, product

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from tests.graphs import packed
from tripeel.core.peeling.edge_set import EdgeSet

BICLIQUE = list(product(range(2), range(2, 9)))
BICLIQUE_AND_CLIQUE = BICLIQUE + list(combinations(range(10, 14), 2))
"""K(2,7) has the higher density, 14/9, but peeling removes it before the K4."""


@st.composite
def tiny_graphs(draw):
    """Rows on up to 14 vertices, of any density."""
    size = draw(st.integers(2, 14))
    chance = draw(st.sampled_from([0.15, 0.25, 0.4, 0.6, 0.9]))
    return list(nx.gnp_random_graph(size, chance, seed=draw(st.integers(0, 999))).edges) or [(0, 1)]


def most_edges_by_size(rows):
    """Item s is the most edges among any s vertices, found by trying every subset."""
    count = max(map(max, rows)) + 1
    subsets = np.arange(1 << count)
    edges = sum((subsets >> one) & (subsets >> other) & 1 for one, other in rows)
    sizes = np.bitwise_count(subsets)
    return [int(edges[sizes == size].max()) for size in range(count + 1)]


def highest_density(rows):
    return max(Fraction(edges, size) for size, edges in enumerate(most_edges_by_size(rows)) if size)


def smallest_size(rows, rho):
    by_size = enumerate(most_edges_by_size(rows))
    return next((size for size, edges in by_size if size and edges >= rho * size), None)


def shuffled(graph, seed=0):
    """A NetworkX graph's rows, under ids that say nothing of where a vertex lies."""
    ids = dict(
        zip(graph, np.random.default_rng(seed).permutation(len(graph)).tolist(), strict=True)
    )
    return [(ids[one], ids[other]) for one, other in graph.edges]


def edge_set(engine, rows, blocks=3):
    edges = packed(rows)
    pieces = [edges[block::blocks].copy() for block in range(blocks)]
    return EdgeSet(engine, engine.load(pieces), len(edges), max(map(max, rows)) + 1)


def check_members(result, graph):
    """The result describes its own members truly."""
    assert result.members == sorted(set(result.members) & set(graph))
    assert result.size == len(result.members)
    assert result.subgraph_edges == graph.subgraph(result.members).number_of_edges()
    assert result.density == result.subgraph_edges / max(result.size, 1)
