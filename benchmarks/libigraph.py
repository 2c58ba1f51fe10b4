"""`igraph_trussness`, which igraph's C library has and its Python package lacks."""

import ctypes
from ctypes.util import find_library
from typing import Any

import numpy as np

from benchmarks.harness import Timing, clocked

_STRUCT_BYTES = 1024
"""More than a graph or a vector takes, so their layout need not be known."""


def library() -> Any:
    """The library, if version 0.10 is installed (on Debian, libigraph-dev); else None."""
    if not (name := find_library("igraph")):
        return None
    igraph, major, minor = ctypes.CDLL(name), ctypes.c_int(), ctypes.c_int()
    igraph.igraph_version(None, ctypes.byref(major), ctypes.byref(minor), None)
    return igraph if (major.value, minor.value) == (0, 10) else None


def trussness(igraph: Any, sources: Any, targets: Any) -> Timing:
    """The truss number of each edge of a simple graph. Building the graph is not timed."""
    pairs = np.column_stack([sources, targets]).astype(np.int64)
    graph, edges, numbers = (ctypes.create_string_buffer(_STRUCT_BYTES) for _ in range(3))
    address, integer = ctypes.c_void_p, ctypes.c_int64
    igraph.igraph_vector_int_view(edges, address(pairs.ctypes.data), integer(pairs.size))
    igraph.igraph_create(graph, edges, integer(0), ctypes.c_bool(False))
    igraph.igraph_vector_int_init(numbers, integer(0))
    seconds = clocked(lambda: igraph.igraph_trussness(graph, numbers)).seconds
    found = np.empty(len(pairs), np.int64)
    igraph.igraph_vector_int_copy_to(numbers, address(found.ctypes.data))
    igraph.igraph_vector_int_destroy(numbers)
    igraph.igraph_destroy(graph)
    return Timing(seconds, found)
