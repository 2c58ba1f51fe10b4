"""A NetworkX or igraph graph, whose undirected edges go both ways, or a sparse matrix."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.read.objects.vertices import read_listed
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.read.shapes import Listed, sparse_matrix
from tripeel.core.runtime.engine import Engine


def read_networkx(engine: Engine, graph: Any, options: ReadOptions) -> Parsed:
    places = {node: at for at, node in enumerate(graph)}
    ends = np.fromiter((places[end] for edge in graph.edges() for end in edge), np.int64)
    parsed = read_listed(
        engine, Listed(list(places), ends.reshape(-1, 2)), "NetworkX graph", options
    )
    return replace(parsed, symmetric=not graph.is_directed())


def read_igraph(engine: Engine, graph: Any, options: ReadOptions) -> Parsed:
    """The vertices go by their attribute `name` if they have it, and otherwise by number."""
    vertices = graph.vs["name"] if "name" in graph.vs.attributes() else range(graph.vcount())
    if isinstance(vertices, list) and (None in vertices or len(set(vertices)) < len(vertices)):
        raise InputError(
            "the igraph graph has vertices with no name or the same name; "
            'to go by their numbers, del graph.vs["name"]'
        )
    pairs = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2)
    parsed = read_listed(engine, Listed(vertices, pairs), "igraph graph", options)
    return replace(parsed, symmetric=not graph.is_directed())


def read_sparse(engine: Engine, matrix: Any, options: ReadOptions) -> Parsed:
    graph = sparse_matrix("the sparse matrix", matrix, options)
    return read_listed(engine, graph, "sparse matrix", options)
