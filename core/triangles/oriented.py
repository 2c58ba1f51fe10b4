"""A whole graph in memory whose edges all point at a lower rank, and its triangles."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from tripeel.core.graph.csr import CSR
from tripeel.core.graph.cuts import Range, even_ranges
from tripeel.core.graph.orienting import ListSet, oriented_csr
from tripeel.core.graph.ranking import Each, Ranking, on_threads
from tripeel.core.jit.arrays import Array, Edges
from tripeel.core.jit.bit_rows import LINE_BITS
from tripeel.core.triangles.intersections import (
    LIST_ITEMS_PER_LINE,
    HubRows,
    add_at_edges,
    at_hubs,
    by_source,
    by_target,
    hub_steps,
    incoming_lists,
)
from tripeel.core.triangles.kernels.edge_triangles import in_list_order

Ranges: TypeAlias = Sequence[Range]

EDGE_COST = 40
"""Reaching a list takes about as long as scanning this many of its items."""


@dataclass(frozen=True)
class Oriented:
    """Adjacency lists by rank, each edge listed once, at its end of lower degree."""

    lists: CSR
    hubs: int
    """The ranks below this also have a row of bits in `rows`."""
    rows: Array
    incoming: CSR | None = None
    """For each vertex that is no hub, those that point at it."""
    narrow: Array | None = None
    """With `incoming`, the first lists again, in 16 bits."""

    @property
    def vertices(self) -> int:
        return self.lists.size

    def triangles(self, first: int = 0, last: int | None = None) -> int:
        """The triangles found at a range of ranks. Each triangle is found at one rank."""
        return self.count(first, self.vertices if last is None else last)

    def vertex_triangles(self, ranges: Ranges | None = None) -> Array:
        """For each rank, how many of the triangles of some ranges, or of all, it is in."""
        at_ranks = np.zeros(self.vertices, np.uint64)
        for first, last in ranges or [(0, self.vertices)]:
            self.count(first, last, at_ranks=at_ranks)
        return at_ranks.view(np.int64)

    def edge_triangles(self, ranges: Ranges | None = None, threads: int = 1) -> Array:
        """Count the triangles of some ranges, or of all, at each edge of the lists, as `uint32`.

        Each thread has counts of its own.
        """
        edges, whole = len(self.lists.neighbors), [(0, self.vertices)]
        ranges = ranges or (whole if threads == 1 else self.equal_work_ranges(4 * threads))
        counts, *others = shares = [np.zeros(edges, np.uint32) for _ in range(threads)]

        def count(thread: int) -> None:
            for ranks in ranges[thread::threads]:
                add_at_edges(lists, shares[thread], lists, shares[thread], ranks)

        with on_threads(threads, edges) as each:
            lists = self.lists.sorted(each)
            each(count, threads)
        for other in others:
            counts += other
        spare = np.empty(self.vertices, np.uint32)
        in_list_order(lists.offsets, lists.neighbors, self.lists.neighbors, spare, counts)
        return counts

    def count(
        self, first: int, last: int, closing: CSR | None = None, at_ranks: Array | None = None
    ) -> int:
        """`triangles`, with the `closing` and `at_ranks` that `intersections.py` describes."""
        lists, total = self.lists, 0
        if self.hubs:
            rows = HubRows(self.rows, 0, self.hubs)
            total += at_hubs(lists, (first, last), rows, closing, at_ranks)
        if last <= self.hubs:
            return total
        ranks = max(first, self.hubs), last
        if self.incoming is None or closing is not None:
            return total + by_source(lists, ranks, lists, self.hubs, closing, at_ranks)
        return total + by_target(lists, lists, ranks, self.incoming, self.narrow, at_ranks)

    def equal_work_ranges(self, parts: int) -> list[Range]:
        """Ranges of ranks that take about the same time to count, by a sample of the edges."""
        _, sources, targets = self.lists.sample(2048 + 64 * parts)
        marked, scanned = (targets, sources) if self.incoming else (sources, targets)
        list_cost = self.lists.degrees_at(scanned) + EDGE_COST
        row_cost = (targets // LINE_BITS + 2) * LIST_ITEMS_PER_LINE // 2
        at_hub = targets < self.hubs
        owners, costs = np.where(at_hub, sources, marked), np.where(at_hub, row_cost, list_cost)
        return even_ranges(owners, costs, parts, (0, self.vertices))


def with_hubs(lists: CSR, hubs: int) -> Oriented:
    """The lists, with rows of bits for the first ranks. Their number changes only the speed."""
    return Oriented(lists, hubs, HubRows.of(lists, hubs).words)


def orient(pieces: Sequence[Edges], code_limit: int, threads: int = 1) -> tuple[Oriented, Ranking]:
    """Rank a simple graph, given in pieces, and make it quick to count."""
    lists, ranking = oriented_csr(pieces, code_limit, threads=threads)
    return for_counting(lists, threads)[0], ranking


def for_counting(lists: ListSet, threads: int = 1) -> tuple[Oriented, ...]:
    """The lists with whatever speeds up their count: the hubs' rows, and incoming lists."""
    # Two sets of rows must fit the memory of one.
    items_per_line = len(lists) * LIST_ITEMS_PER_LINE
    graphs = tuple(with_hubs(one, hub_count(one.offsets, items_per_line)) for one in lists)
    graph, edges = graphs[0], len(lists[0].neighbors)
    # Each part has a cursor for every vertex, so only long lists leave the memory for it.
    parts = min(threads, edges // (8 * graph.vertices + 1))
    if len(graphs) == 1 and parts and 0 < graph.hubs < graph.vertices:
        with on_threads(parts, edges) as each:
            return (with_incoming(graph, parts, each),)
    return graphs


def with_incoming(graph: Oriented, parts: int, each: Each) -> Oriented:
    """Add the incoming lists, which are made in so many parts. They change only the speed."""
    incoming = incoming_lists(graph.lists, (graph.hubs, graph.vertices), parts, each)
    wide = graph.lists.neighbors[: graph.lists.offsets[min(1 << 16, graph.vertices)]]
    narrow = np.empty(len(wide), np.uint16)
    copies, originals = np.array_split(narrow, parts), np.array_split(wide, parts)
    each(lambda part: np.copyto(copies[part], originals[part], "unsafe"), parts)
    return replace(graph, incoming=incoming, narrow=narrow)


def hub_count(offsets: Array, items_per_line: int) -> int:
    step_edges = np.diff(np.append(offsets[:-1:LINE_BITS], offsets[-1])).astype(np.int64)
    return min(hub_steps(step_edges, items_per_line) * LINE_BITS, len(offsets) - 1)
