"""What NetworkX looks for in a backend: the functions, the conversions, and when to use them."""

from collections.abc import Sized
from inspect import signature
from typing import Any

from tripeel._networkx.cluster import (
    average_clustering,
    clustering,
    generalized_degree,
    transitivity,
    triangles,
)
from tripeel._networkx.cores import core_number, k_core, k_corona, k_crust, k_shell, k_truss
from tripeel._networkx.numbered import Numbered

__all__ = [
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
    "triangles",
]

_LEAST_EDGES = 20_000
"""Below this, NetworkX is done before a job has started."""
_LEAST_SHARE_OF_NODES = 0.25


def convert_from_nx(graph: Any, **_: Any) -> Numbered:
    return Numbered(graph)


def convert_to_nx(thing: Any, **_: Any) -> Any:
    return thing.graph if isinstance(thing, Numbered) else thing


def can_run(name: str, args: Any, kwargs: Any) -> bool | str:
    given = _arguments(name, args, kwargs)
    return given.get("weight") is None or "tripeel ignores weights"


def should_run(name: str, args: Any, kwargs: Any) -> bool | str:
    given = _arguments(name, args, kwargs)
    graph, nodes = given["G"], given.get("nodes")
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
