"""A graph in one process's memory, with each edge listed at both its ends."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tripeel.core.graph.kernels.adjacency import edges_among, fill_lists
from tripeel.core.graph.kernels.orient import add_degrees
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.stopping import check_stop, stopping_pool


@dataclass(frozen=True)
class Adjacency:
    """Vertex v's neighbours are `neighbors[offsets[v]:offsets[v + 1]]`."""

    offsets: Array
    neighbors: Codes

    @staticmethod
    def of(edges: Edges, size: int) -> Adjacency:
        """Edges that are sorted, by either end first, give sorted lists."""
        degrees = np.zeros(size + 1, np.uint32)
        add_degrees(edges, degrees[1:])
        offsets = degrees.cumsum(dtype=np.uint64)
        neighbors = np.empty(2 * len(edges), np.uint32)
        fill_lists(edges, offsets.copy(), neighbors)
        return Adjacency(offsets, neighbors)

    @staticmethod
    def unsorted(pieces: Sequence[Edges], size: int, threads: int) -> Adjacency:
        """Each thread fills its own stretch of every list."""
        edges = sum(map(len, pieces))
        # Each thread needs its own cursors, which must not outgrow the edges.
        threads = max(1, min(threads, len(pieces), edges // max(4 * size, 1 << 16)))
        counts = np.zeros((threads, size), np.uint32)
        neighbors = np.empty(2 * edges, np.uint32)

        def count(thread: int) -> None:
            for piece in pieces[thread::threads]:
                check_stop()
                add_degrees(piece, counts[thread])

        def fill(thread: int) -> None:
            cursors = offsets[:-1] + counts[:thread].sum(axis=0, dtype=np.uint32)
            for piece in pieces[thread::threads]:
                check_stop()
                fill_lists(piece, cursors, neighbors)

        with stopping_pool(threads) as pool:
            list(pool.map(count, range(threads)))
            offsets = offsets_of(counts.sum(axis=0, dtype=np.uint32))
            list(pool.map(fill, range(threads)))
        return Adjacency(offsets, neighbors)

    @property
    def size(self) -> int:
        return len(self.offsets) - 1

    @property
    def edges(self) -> int:
        return len(self.neighbors) // 2

    @property
    def degrees(self) -> Array:
        return np.diff(self.offsets).astype(np.int32)

    def induced(self, vertices: Codes) -> Adjacency:
        """The graph on some sorted vertices, numbered by position. The lists must be sorted."""
        zeros = np.zeros(self.size, np.int32)
        edges, _ = edges_among(self.offsets, self.neighbors, vertices, zeros)
        return Adjacency.of(edges, len(vertices))


def offsets_of(lengths: Array) -> Array:
    """Where each list starts, and where the last one ends."""
    offsets = np.zeros(len(lengths) + 1, np.uint64)
    np.cumsum(lengths, dtype=np.uint64, out=offsets[1:])
    return offsets


def marked_codes(marks: Array) -> Codes:
    return np.flatnonzero(marks).astype(np.uint32)
