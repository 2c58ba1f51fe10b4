"""A whole graph in memory whose edges all point at a lower rank, and its triangles."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from tripeel.core.graph.lists import Lists
from tripeel.core.graph.ranking import Each, in_turn
from tripeel.core.jit.arrays import Array, Codes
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

Ranges: TypeAlias = Sequence[tuple[int, int]]


@dataclass(frozen=True)
class Oriented:
    """Adjacency lists by rank, each edge listed once, at its end of lower degree."""

    offsets: Array
    targets: Codes
    hubs: int
    """The ranks below this also have a row of bits in `rows`."""
    rows: Array
    incoming: Lists | None = None
    """For each vertex that is no hub, those that point at it."""
    narrow: Array | None = None
    """With `incoming`, the first lists again, in 16 bits."""

    @property
    def vertices(self) -> int:
        return len(self.offsets) - 1

    @property
    def lists(self) -> Lists:
        return Lists(self.offsets, self.targets)

    def triangles(self, first: int = 0, last: int | None = None) -> int:
        """The triangles found at a range of ranks. Each triangle is found at one rank."""
        return self._count(first, self.vertices if last is None else last)

    def paths_closed_by(self, other: Oriented, first: int, last: int) -> int:
        """The paths u -> v -> w, with u in the range, for which `other` has the edge u -> w."""
        return self._count(first, last, closing=other.lists)

    def vertex_triangles(self, ranges: Ranges | None = None) -> Array:
        """For each rank, how many of the triangles of some ranges, or of all, it is in."""
        tallies = np.zeros(self.vertices, np.uint64)
        for first, last in ranges or [(0, self.vertices)]:
            self._count(first, last, tallies=tallies)
        return tallies.view(np.int64)

    def edge_triangles(self, ranges: Ranges | None = None) -> Array:
        """The same for each edge: a `uint32` for each of `targets`."""
        lists, counts = self.lists.sorted(in_turn), np.zeros(len(self.targets), np.uint32)
        for ranks in ranges or [(0, self.vertices)]:
            add_at_edges(lists, counts, lists, counts, ranks)
        spare = np.empty(self.vertices, np.uint32)
        in_list_order(self.offsets, lists.targets, self.targets, spare, counts)
        return counts

    def _count(
        self, first: int, last: int, closing: Lists | None = None, tallies: Array | None = None
    ) -> int:
        lists, total = self.lists, 0
        if self.hubs:
            rows = HubRows(self.rows, 0, self.hubs)
            total += at_hubs(lists, (first, last), rows, closing, tallies)
        if last <= self.hubs:
            return total
        ranks = max(first, self.hubs), last
        if self.incoming is None or closing is not None:
            return total + by_source(lists, ranks, lists, self.hubs, closing, tallies)
        return total + by_target(lists, lists, ranks, self.incoming, self.narrow, tallies)

    def equal_work_ranges(self, parts: int) -> list[tuple[int, int]]:
        """Ranges of ranks that take about the same time to count, by a sample of the edges."""
        if len(self.targets) == 0:
            return [(0, self.vertices)]
        stride = max(1, len(self.targets) // (2048 + 64 * parts))
        edges = np.arange(0, len(self.targets), stride, dtype=np.uint64)
        sources = np.searchsorted(self.offsets, edges, "right") - 1
        targets = self.targets[edges].astype(np.int64)
        marked, scanned = (targets, sources) if self.incoming else (sources, targets)
        list_cost = (self.offsets[scanned + 1] - self.offsets[scanned]).astype(np.int64) + 40
        row_cost = (targets // LINE_BITS + 2) * LIST_ITEMS_PER_LINE // 2
        at_hub = targets < self.hubs
        owners = np.where(at_hub, sources, marked)
        order = np.argsort(owners)
        work = np.cumsum(np.where(at_hub, row_cost, list_cost)[order])
        cuts = owners[order][np.searchsorted(work, np.arange(1, parts) * work[-1] / parts)]
        return list(pairwise(sorted({0, *cuts.tolist(), self.vertices})))


def with_hubs(offsets: Array, targets: Codes, hubs: int) -> Oriented:
    """The lists, with rows of bits for the first ranks. Their number changes only the speed."""
    return Oriented(offsets, targets, hubs, HubRows.of(Lists(offsets, targets), hubs).words)


def with_incoming(graph: Oriented, parts: int, each: Each) -> Oriented:
    """The graph with its incoming lists, made in so many parts. They too change only the speed."""
    incoming = incoming_lists(graph.lists, (graph.hubs, graph.vertices), parts, each)
    wide = graph.targets[: graph.offsets[min(1 << 16, graph.vertices)]]
    narrow = np.empty(len(wide), np.uint16)
    copies, originals = np.array_split(narrow, parts), np.array_split(wide, parts)
    each(lambda part: np.copyto(copies[part], originals[part], "unsafe"), parts)
    return replace(graph, incoming=incoming, narrow=narrow)


def hub_count(offsets: Array, items_per_line: int) -> int:
    step_edges = np.diff(np.append(offsets[:-1:LINE_BITS], offsets[-1])).astype(np.int64)
    return min(hub_steps(step_edges, items_per_line) * LINE_BITS, len(offsets) - 1)
