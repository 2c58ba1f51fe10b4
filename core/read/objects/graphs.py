"""A NetworkX or igraph graph, whose undirected edges go both ways, or a sparse matrix."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.read.further import by_name
from tripeel.core.read.objects.vertices import read_listed
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.read.shapes import Listed, sparse_matrix
from tripeel.core.runtime.engine import Engine


def read_networkx(engine: Engine, graph: Any, options: ReadOptions) -> Parsed:
    if options.further_columns:
        parsed = read_edges(engine, graph, list(graph.edges(data=True)), "NetworkX graph", options)
    else:
        places = {node: at for at, node in enumerate(graph)}
        ends = np.fromiter((places[end] for edge in graph.edges() for end in edge), np.int64)
        names = by_name([data for _, _, data in islice(graph.edges(data=True), 1)])
        listed = Listed(list(places), ends.reshape(-1, 2), attributes=names)
        parsed = read_listed(engine, listed, "NetworkX graph", options)
    return replace(parsed, symmetric=not graph.is_directed())


def read_edges(
    engine: Engine, vertices: Iterable[Any], edges: Sequence[Any], kind: str, options: ReadOptions
) -> Parsed:
    """Each edge is two vertices and a dictionary of attributes."""
    places = {vertex: at for at, vertex in enumerate(vertices)}
    declared = bool(places)
    ends = np.fromiter(
        (places.setdefault(end, len(places)) for edge in edges for end in edge[:2]), np.int64
    )
    if None in places:
        raise InputError(f"the {kind}: a vertex is None")
    graph = Listed(list(places), ends.reshape(-1, 2), None, by_name([edge[2] for edge in edges]))
    parsed = read_listed(engine, graph, kind, options)
    return parsed if declared else replace(parsed, isolated=None)


def read_igraph(engine: Engine, graph: Any, options: ReadOptions) -> Parsed:
    """The vertices go by their attribute `name` if they have it, and otherwise by number."""
    vertices = graph.vs["name"] if "name" in graph.vs.attributes() else range(graph.vcount())
    if isinstance(vertices, list) and (None in vertices or len(set(vertices)) < len(vertices)):
        raise InputError(
            "the igraph graph has vertices with no name or the same name; "
            'to go by their numbers, del graph.vs["name"]'
        )
    pairs = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2)
    attributes = {
        name: graph.es[name] if options.further_columns else () for name in graph.es.attributes()
    }
    parsed = read_listed(engine, Listed(vertices, pairs, None, attributes), "igraph graph", options)
    return replace(parsed, symmetric=not graph.is_directed())


def read_sparse(engine: Engine, matrix: Any, options: ReadOptions) -> Parsed:
    graph = sparse_matrix("the sparse matrix", matrix, options)
    return read_listed(engine, graph, "sparse matrix", options)
