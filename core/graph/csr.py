"""Adjacency lists in compressed sparse row (CSR) form, and the builder of symmetric ones.

Symmetric lists go by code, and have each edge at both its ends. Oriented lists, which
`orienting.py` builds, go by rank, and have each edge once, at its end of lower degree.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tripeel.core.graph.cuts import Range
from tripeel.core.graph.kernels.adjacency import (
    count_marked_neighbors,
    edges_among,
    fill_lists,
    fill_weighted_lists,
    find_places,
)
from tripeel.core.graph.kernels.edges import unpack
from tripeel.core.graph.kernels.orient import RUN_EDGES, add_degrees
from tripeel.core.graph.kernels.radix import sort_edges
from tripeel.core.graph.ranking import Each, in_turn
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.stopping import check_stop, stopping_pool


@dataclass(frozen=True)
class CSR:
    """The list of vertex `first + k` is `neighbors[offsets[k]:offsets[k + 1]]`."""

    offsets: Array
    neighbors: Codes
    first: int = 0
    values: Array | None = None
    """One item beside each of `neighbors`, such as the weight of that edge."""

    @property
    def size(self) -> int:
        """The number of lists."""
        return len(self.offsets) - 1

    @property
    def last(self) -> int:
        """The vertex after the last one that has a list here."""
        return self.first + self.size

    @property
    def edges(self) -> int:
        """The number of edges, if the lists are symmetric."""
        return len(self.neighbors) // 2

    @property
    def degrees(self) -> Array:
        """The length of each list."""
        lengths = np.empty(self.size, np.int32)
        return np.subtract(self.offsets[1:], self.offsets[:-1], out=lengths, casting="unsafe")

    @property
    def owners(self) -> Codes:
        """For each of `neighbors`, the vertex in whose list it is."""
        return np.repeat(np.arange(self.first, self.last, dtype=np.uint32), self.degrees)

    def own(self, per_vertex: Array) -> Array:
        """The items of an array over all vertices that belong to these lists."""
        return per_vertex[self.first : self.last]

    def between(self, first: int, last: int) -> CSR:
        """The lists of a range of vertices. Only the offsets are copied."""
        offsets = self.offsets[first - self.first : last - self.first + 1]
        items = slice(offsets[0], offsets[-1])
        values = None if self.values is None else self.values[items]
        return CSR(offsets - offsets[0], self.neighbors[items], first, values)

    def stretches(self, first: int, last: int, items: int) -> list[Range]:
        """A range of vertices, cut into ranges whose lists hold about so many items."""
        offsets = self.offsets[first - self.first : last - self.first + 1]
        marks = np.arange(int(offsets[0]) + items, int(offsets[-1]), items, dtype=np.uint64)
        return list(
            pairwise(sorted({first, *(first + offsets.searchsorted(marks)).tolist(), last}))
        )

    def sample(self, count: int) -> tuple[Array, Array, Array]:
        """About so many evenly spaced items: their places, their owners and the neighbours."""
        stride = len(self.neighbors) // count + 1
        places = np.arange(0, len(self.neighbors), stride, dtype=np.uint64)
        owners = self.first + self.offsets.searchsorted(places, "right") - 1
        return places.view(np.int64), owners, self.neighbors[places].astype(np.int64)

    def degrees_at(self, vertices: Array) -> Array:
        """The lengths of some vertices' lists."""
        rows = vertices - self.first
        return (self.offsets[rows + 1] - self.offsets[rows]).view(np.int64)

    def sorted(self, each: Each = in_turn, in_place: bool = False) -> CSR:
        """The same lists, each in rising order. Add any values afterwards."""
        neighbors = self.neighbors if in_place else np.empty_like(self.neighbors)
        stretches = self.stretches(self.first, self.last, 3 * RUN_EDGES)

        def sort(index: int) -> None:
            lists = self.between(*stretches[index])
            rows = np.arange(lists.size, dtype=np.uint64)
            words = np.repeat(rows << np.uint64(31), lists.degrees)
            words |= lists.neighbors
            words <<= np.uint64(2)
            sort_edges(words)
            start = int(self.offsets[lists.first - self.first])
            neighbors[start : start + len(words)] = unpack(words)[1]

        each(sort, len(stretches))
        return CSR(self.offsets, neighbors, self.first)

    def places_of(self, owners: Codes, neighbors: Codes) -> Array:
        """Where each neighbour stands in its owner's list, which must be sorted and hold it."""
        places = np.empty(len(owners), np.int64)
        find_places(self.offsets, self.neighbors, self.first, owners, neighbors, places)
        return places

    def induced(self, vertices: Codes) -> CSR:
        """The graph on some sorted vertices, numbered by position.

        The lists must be symmetric and sorted.
        """
        zeros = np.zeros(self.size, np.int32)
        if self.values is not None:
            zeros[vertices] = np.arange(1, len(vertices) + 1)
            kept = np.repeat(zeros > 0, self.degrees) & (zeros > 0)[self.neighbors]
            lengths = count_marked_neighbors(self.offsets, self.neighbors, zeros > 0, zeros > 0)
            neighbors = (zeros - 1).view(np.uint32)[self.neighbors[kept]]
            return CSR(offsets_of(lengths[vertices]), neighbors, values=self.values[kept])
        edges, _ = edges_among(self.offsets, self.neighbors, vertices, zeros)
        return symmetric_csr([edges], len(vertices))


def symmetric_csr(pieces: Sequence[Edges], size: int, threads: int = 1) -> CSR:
    """The lists of the codes below `size`, with each edge at both its ends.

    One piece that is sorted, by either end first, gives sorted lists.
    """
    edges = sum(map(len, pieces))
    # Each thread fills its own stretch of every list. Their cursors must not outgrow the edges.
    threads = max(1, min(threads, len(pieces), edges // max(4 * size, 1 << 16)))
    if threads == 1:
        return symmetric_csr_in_turn(pieces, degrees_in_turn(pieces, size))
    counts = np.zeros((threads, size), np.uint32)
    neighbors = np.empty(2 * edges, np.uint32)

    def count(thread: int) -> None:
        for piece in pieces[thread::threads]:
            check_stop()
            add_degrees(piece, counts[thread])

    def fill(thread: int) -> None:
        cursors = offsets[:-1].copy()
        for earlier in counts[:thread]:
            cursors += earlier
        for piece in pieces[thread::threads]:
            check_stop()
            fill_lists(piece, cursors, neighbors)

    with stopping_pool(threads) as pool:
        list(pool.map(count, range(threads)))
        offsets = offsets_of(counts.sum(axis=0, dtype=np.uint32))
        list(pool.map(fill, range(threads)))
    return CSR(offsets, neighbors)


def degrees_in_turn(pieces: Iterable[Edges], size: int) -> Array:
    """The degree of each code below `size`, as `uint32`."""
    degrees = np.zeros(size, np.uint32)
    for piece in pieces:
        check_stop()
        add_degrees(piece, degrees)
    return degrees


def symmetric_csr_in_turn(pieces: Iterable[Edges], degrees: Array) -> CSR:
    """`symmetric_csr` from pieces that come one at a time, in no memory beyond the lists'."""
    offsets = np.zeros(len(degrees) + 2, np.uint64)
    offsets[2:] = degrees
    np.cumsum(offsets, out=offsets)
    neighbors = np.empty(int(offsets[-1]), np.uint32)
    for piece in pieces:  # Each list's cursor ends where the next list starts.
        check_stop()
        fill_lists(piece, offsets[1:], neighbors)
    return CSR(offsets[:-1], neighbors)


def weighted_csr(pieces: Iterable[tuple[Edges, Array]], degrees: Array) -> CSR:
    """`symmetric_csr_in_turn` from pieces of edges and their `int64` weights."""
    offsets = offsets_of(degrees)
    cursors, items = offsets.copy(), int(offsets[-1])
    neighbors, values = np.empty(items, np.uint32), np.empty(items, np.int64)
    for edges, weights in pieces:
        check_stop()
        fill_weighted_lists(edges, weights, cursors, neighbors, values)
    return CSR(offsets, neighbors, values=values)


def offsets_of(lengths: Array) -> Array:
    """Where each list starts, and where the last one ends."""
    offsets = np.zeros(len(lengths) + 1, np.uint64)
    offsets[1:] = lengths
    return np.cumsum(offsets, out=offsets)


def marked_codes(marks: Array) -> Codes:
    """The places of the items that are not zero."""
    return np.flatnonzero(marks).astype(np.uint32)
