"""The truss numbers of a graph that fits one process's memory."""

from collections.abc import Sequence

import numpy as np

from tripeel.core.jit.arrays import Array, Edges
from tripeel.core.jit.stopping import stoppable
from tripeel.core.peeling.truss.kernels import peel
from tripeel.core.triangles.listing.lists import NumberedEdges, number_edges

TRUSS_BYTES_PER_EDGE = 64
TRUSS_BYTES_PER_VERTEX = 48
_ROW_BYTES_PER_EDGE = 12
_EDGES_PER_THREAD = 1 << 16
_MOST_THREADS = 4
"""Each has its own counts."""


def levels_in(pieces: Sequence[Edges], code_limit: int, threads: int = 1) -> Array:
    """Each edge's level, which is its truss number less 2, in the order of the pieces."""
    if not any(map(len, pieces)):
        return np.empty(0, np.int32)
    lists, numbers, oriented = number_edges(pieces, code_limit, threads)
    threads = max(1, min(threads, _MOST_THREADS, len(numbers) // _EDGES_PER_THREAD))
    supports = oriented.edge_triangles(threads=threads).view(np.int32)
    del oriented
    _peel(lists, supports)
    return np.invert(supports, out=supports)[numbers]


def _peel(lists: NumberedEdges, supports: Array) -> None:
    ends, vertices = (lists.sources, lists.targets), len(lists.codes)
    heads = np.zeros((vertices, peel.HEAD_FIELDS), np.uint32)
    neighbors, ids = np.zeros((2, 2 * np.count_nonzero(supports) + peel.STRIDE), np.uint32)
    stoppable(peel.fill_lists, *ends, supports, heads, neighbors, ids)
    words = vertices // peel.ROW_BITS + 1
    hubs = min(vertices - 1, _ROW_BYTES_PER_EDGE * (len(ids) // 2) // (8 * words))
    rows = np.zeros((hubs, words), np.uint64)
    peel.fill_rows(heads, neighbors, rows)
    queue = np.empty(len(supports) + 1, np.uint32)
    hub_ids = ids[: heads[hubs, 0]].copy()
    stoppable(peel.peel_edges, *ends, supports, heads, neighbors, ids, rows, hub_ids, queue)
