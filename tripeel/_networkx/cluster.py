"""The functions of `networkx.algorithms.cluster`. Where it gives the integer 0, so do these."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np

from tripeel._networkx.numbered import Numbered
from tripeel.core.jit.arrays import Array

_BATCH_ROWS = 1 << 16


def triangles(G: Numbered, nodes: Any = None) -> Any:
    G = G.current() if nodes is None else _simple(G)
    return _at_nodes(G, nodes, lambda rows: G.at_vertices["triangles"][rows].tolist())


def all_triangles(G: Numbered, nbunch: Any = None) -> Iterator[tuple[Any, ...]]:
    """NetworkX orders a triangle's nodes as it meets them: the chosen, then their neighbours."""
    G = G.current()
    vertices, places = None, np.arange(len(G.nodes))
    if nbunch is not None:
        chosen, lists = dict.fromkeys(G.graph.nbunch_iter(nbunch)), G.graph._adj
        others = (other for node in chosen for other in lists[node] if other not in chosen)
        for place, node in enumerate(chain(chosen, others)):
            places[G.numbers[node]] = place
        vertices = [G.numbers[node] for node in chosen if lists[node]]
    for batch in G.run("triangles", vertices=vertices, table=True).table.to_batches(_BATCH_ROWS):
        rows = np.column_stack(batch.columns)
        rows = np.take_along_axis(rows, places[rows].argsort(axis=1), axis=1)
        yield from zip(*(map(G.nodes.__getitem__, each) for each in rows.T.tolist()), strict=True)


def clustering(G: Numbered, nodes: Any = None, weight: Any = None) -> Any:
    G = _simple(G)

    def coefficients(rows: Array) -> list[float]:
        found = G.at_vertices["clustering"] if weight is None else _weighted(G, weight)
        return [each or 0 for each in found[rows].tolist()]

    return _at_nodes(G, nodes, coefficients)


def average_clustering(
    G: Numbered, nodes: Any = None, weight: Any = None, count_zeros: bool = True
) -> float:
    values = [each for each in clustering(G, nodes, weight).values() if each or count_zeros]
    return sum(values) / len(values)


def transitivity(G: Numbered) -> float:
    return _simple(G).clustering.transitivity or 0


def generalized_degree(G: Numbered, nodes: Any = None) -> Any:
    G = _simple(G)

    def counters(rows: Array) -> list[Counter[int]]:
        table = G.run("clustering", per_edge=True, top=0).table
        counts = table["triangles"].to_numpy()
        both = [table[end].to_numpy() << 32 | counts for end in ("source", "target")]
        keys, edges = np.unique(np.concatenate(both), return_counts=True)
        starts, ends = (np.searchsorted(keys, each << 32).tolist() for each in (rows, rows + 1))
        pairs = list(zip((keys & 0xFFFFFFFF).tolist(), edges.tolist(), strict=True))
        return [Counter(dict(pairs[start:end])) for start, end in zip(starts, ends, strict=True)]

    return _at_nodes(G, nodes, counters)


def _weighted(G: Numbered, weight: Any) -> Array:
    """Every node's coefficient. NetworkX divides by the highest weight, self-loops included."""
    weights, proper = G.weights(weight), np.not_equal(*G.edges)
    if not proper.any():
        return np.zeros(len(G.nodes))
    highest, highest_of_all = weights[proper].max(), weights.max()
    if highest == 0 or highest_of_all == 0:
        raise NotImplementedError("the highest weight is 0")
    result = G.run("clustering", weights, top=0, directed=G.is_directed())
    return G.by_vertex(result)["clustering"] * (highest / highest_of_all)


def _simple(G: Numbered) -> Numbered:
    if G.is_multigraph():
        raise nx.NetworkXNotImplemented("not implemented for multigraph type")
    return G.current()


def _at_nodes(G: Numbered, nodes: Any, values: Callable[[Array], list[Any]]) -> Any:
    """One value for one node, and otherwise a dictionary."""
    if nodes is None:
        return dict(zip(G.nodes, values(np.arange(len(G.nodes))), strict=True))
    chosen = list(G.graph.nbunch_iter(nodes))
    found = values(np.array([G.numbers[node] for node in chosen], np.int64))
    return found[0] if nodes in G.graph else dict(zip(chosen, found, strict=True))
