"""The functions of `networkx.algorithms.core`."""

import math
from typing import Any

import networkx as nx
import numpy as np

from tripeel._networkx.numbered import Numbered
from tripeel.core.jit.arrays import Array

Given = dict[Any, Any] | None


def core_number(G: Numbered) -> dict[Any, int]:
    G = _without_loops(G.current())
    return dict(zip(G.nodes, G.cores.tolist(), strict=True))


def k_core(G: Numbered, k: Any = None, core_number: Given = None) -> Any:
    G, cores, k = _levels(G, k, core_number)
    return _induced(G, cores >= k)


def k_shell(G: Numbered, k: Any = None, core_number: Given = None) -> Any:
    G, cores, k = _levels(G, k, core_number)
    return _induced(G, cores == k)


def k_crust(G: Numbered, k: Any = None, core_number: Given = None) -> Any:
    G, cores, level = _levels(G, k, core_number)
    return _induced(G, cores <= (level - 1 if k is None else k))


def k_corona(G: Numbered, k: Any, core_number: Given = None) -> Any:
    if core_number is not None:
        raise NotImplementedError("with core numbers given, nothing is left to speed up")
    G, cores, k = _levels(G, k, None)
    sources, targets = G.edges
    inside = np.bincount(sources[cores[targets] >= k], minlength=len(cores))
    if not G.is_directed():
        inside += np.bincount(targets[cores[sources] >= k], minlength=len(cores))
    return _induced(G, (cores == k) & (inside == k))


def k_truss(G: Numbered, k: Any) -> Any:
    G = _without_loops(G.current())
    sources, targets = G.edges
    # No truss number exceeds the number of nodes.
    table = G.run("truss", k=math.ceil(min(max(k, 2), len(G.nodes) + 2))).table
    low, high = table["source"].to_numpy(), table["target"].to_numpy()
    nodes = np.zeros(len(G.nodes), np.bool_)
    nodes[low] = nodes[high] = True
    edges = nodes[sources] & nodes[targets]
    kept, keys = np.sort(low << 32 | high), sources[edges].astype(np.int64) << 32 | targets[edges]
    edges[edges] = kept[np.searchsorted(kept, keys).clip(max=len(kept) - 1)] == keys
    return G.subgraph(nodes, edges)


def _without_loops(G: Numbered) -> Numbered:
    if np.equal(*G.edges).any():
        raise nx.NetworkXNotImplemented(
            "Input graph has self loops which is not permitted; "
            "Consider using G.remove_edges_from(nx.selfloop_edges(G))."
        )
    return G


def _levels(G: Numbered, k: Any, given: Given) -> tuple[Numbered, Array, Any]:
    """The graph, its core numbers, and `k` or else the highest. One not given is NaN."""
    G = G.current()
    if given is None:
        cores = _without_loops(G).cores
        return G, cores, max(cores.tolist()) if k is None else k
    cores = np.array([given.get(node, math.nan) for node in G.nodes], np.float64)
    return G, cores, max(given.values()) if k is None else k


def _induced(G: Numbered, nodes: Array) -> Any:
    sources, targets = G.edges
    return G.subgraph(nodes, nodes[sources] & nodes[targets])
