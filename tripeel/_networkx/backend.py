"""What NetworkX looks for in a backend: the functions, the conversions, and when to use them."""

from collections.abc import Sized
from inspect import signature
from typing import Any

import networkx as nx

from tripeel._networkx.cluster import (
    all_triangles,
    average_clustering,
    clustering,
    generalized_degree,
    transitivity,
    triangles,
)
from tripeel._networkx.cores import core_number, k_core, k_corona, k_crust, k_shell, k_truss
from tripeel._networkx.numbered import Numbered
from tripeel._networkx.triads import triadic_census

__all__ = [
    "all_triangles",
    "average_clustering",
    "clustering",
    "core_number",
    "generalized_degree",
    "k_core",
    "k_corona",
    "k_crust",
    "k_shell",
    "k_truss",
    "transitivity",
    "triadic_census",
    "triangles",
]

_LEAST_EDGES = 20_000
"""Below this, NetworkX is done before a job has started."""
_LEAST_SHARE_OF_NODES = 0.25
_PLAIN_CLASSES = (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph)
_ADJACENCY = (
    *("adj", "succ", "pred", "adjacency", "neighbors", "successors", "predecessors"),
    *("edges", "in_edges", "out_edges", "has_edge", "degree", "in_degree", "out_degree"),
    *("nodes", "__getitem__", "__iter__", "__len__", "__contains__"),
)
"""The public ways in which NetworkX's functions read a graph."""


def convert_from_nx(graph: Any, **_: Any) -> Numbered:
    return Numbered(graph)


def convert_to_nx(thing: Any, **_: Any) -> Any:
    return thing.graph if isinstance(thing, Numbered) else thing


def can_run(name: str, args: Any, kwargs: Any) -> bool | str:
    given = _arguments(name, args, kwargs)
    if _overrides_adjacency(type(given["G"])):
        return "tripeel reads the stored edges, and this class shows others"
    return given.get("nodelist") is None or "tripeel takes the census of the whole graph only"


def _overrides_adjacency(kind: type) -> bool:
    """Whether a graph of this class may differ from the dictionaries that it is stored in."""
    plain = next((base for base in kind.__mro__ if base in _PLAIN_CLASSES), None)
    return plain is None or any(
        getattr(kind, name) is not getattr(plain, name)
        for name in _ADJACENCY
        if hasattr(plain, name)
    )


def should_run(name: str, args: Any, kwargs: Any) -> bool | str:
    given = _arguments(name, args, kwargs)
    graph, nodes = given["G"], given.get("nodes", given.get("nbunch"))
    if nodes is not None and (
        nodes in graph
        or not isinstance(nodes, Sized)
        or len(nodes) < _LEAST_SHARE_OF_NODES * len(graph)
    ):
        return "tripeel would count at every node, and few are asked for"
    ends = sum(map(len, graph._adj.values())) * (2 if graph.is_directed() else 1)
    return ends >= 2 * _LEAST_EDGES or "the graph is small"


def _arguments(name: str, args: Any, kwargs: Any) -> dict[str, Any]:
    """Wrong arguments are left for the call itself to refuse."""
    given = dict(zip(signature(globals()[name]).parameters, args, strict=False)) | kwargs
    return given | {"G": convert_to_nx(given["G"])}
