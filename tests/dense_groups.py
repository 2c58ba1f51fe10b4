"""Ranked groups by their definitions, found by trying everything."""

from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np


def groups_in_turn(graph, by="edges", weight=None):
    """The members and the density of each group. The graph must be tiny."""
    graph, found = graph.copy(), []
    while True:
        nodes = list(graph)
        if by == "edges":
            items = {(u, v): data.get(weight, 1) for u, v, data in graph.edges(data=True)}
        else:
            items = {each: 1 for each in combinations(nodes, 3) if _is_triangle(graph, each)}
        if not any(items.values()):
            return found
        subsets = np.arange(1, 1 << len(nodes))
        totals = np.zeros(len(subsets), object)
        for item, value in items.items():
            mask = sum(1 << nodes.index(node) for node in item)
            totals[subsets & mask == mask] += value
        sizes = np.bitwise_count(subsets).tolist()
        density, _, best = max(zip(map(Fraction, totals, sizes), sizes, subsets, strict=True))
        chosen = [node for at, node in enumerate(nodes) if best >> at & 1]
        parts = map(sorted, nx.connected_components(graph.subgraph(chosen)))
        found += [(part, density) for part in sorted(parts, key=lambda part: (-len(part), part))]
        graph.remove_nodes_from(chosen)


def _is_triangle(graph, corners):
    return all(graph.has_edge(*pair) for pair in combinations(corners, 2))


def truss_communities(graph, k):
    """The sets of the k-truss's edges that its triangles join."""
    truss, links = nx.k_truss(graph, k), nx.Graph()
    for u, v in truss.edges:
        for w in nx.common_neighbors(truss, u, v):
            nx.add_path(links, [tuple(sorted(pair)) for pair in combinations((u, v, w), 2)])
    return list(map(frozenset, nx.connected_components(links)))


def all_communities(graph):
    """Each community of any truss, with the highest k at which it is one."""
    found, k = {}, 3
    while level := truss_communities(graph, k):
        found |= dict.fromkeys(level, k)
        k += 1
    return found


def ranked(communities, depths):
    """The members, the number of edges and the truss number of each, in the order of the list."""

    def members(edges):
        return sorted({end for edge in edges for end in edge})

    order = sorted(communities, key=lambda each: (-depths[each], -len(members(each)), min(each)))
    return [(members(each), len(each), depths[each]) for each in order]
