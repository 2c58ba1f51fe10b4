"""A graph in one process's memory whose edges all point at a lower rank, and its triangles.

A triangle w < v < u is found once, at its edge u -> v, as a common target w. If v is a hub, that
takes an AND of two rows of bits. Otherwise one end's list is marked, and the other's is scanned.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from tripeel.core.graph.ranking import Each
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.primitives import LINE_WORDS
from tripeel.core.triangles.kernels.edge_triangles import count_at_edges
from tripeel.core.triangles.kernels.hub_rows import (
    LINE_BITS,
    count_at_hubs,
    fill_rows,
    from_line_start,
)
from tripeel.core.triangles.kernels.incoming import count_incoming, counts_to_cursors, fill_incoming
from tripeel.core.triangles.kernels.list_pairs import count_in_lists, without_hubs

LIST_ITEMS_PER_LINE = 10
"""Checking this many list items takes about as long as one line of a bit row."""
_RANKS_AT_ONCE = 1 << 14
_NO_COPY = np.empty(0, np.uint16)

Ranges: TypeAlias = Sequence[tuple[int, int]]


@dataclass(frozen=True)
class Incoming:
    """For each vertex that is no hub, those that point at it.

    Their lists are shorter than its own in a skewed graph, so it pays to scan theirs.
    """

    offsets: Array
    sources: Codes
    narrow: Array
    """The graph's first lists again, in 16 bits."""


@dataclass(frozen=True)
class Oriented:
    """Adjacency lists by rank, each edge listed once, at its end of lower degree."""

    offsets: Array
    targets: Codes
    hubs: int
    """The ranks below this also have a row of bits in `rows`."""
    rows: Array
    incoming: Incoming | None = None

    @property
    def vertices(self) -> int:
        return len(self.offsets) - 1

    def triangles(self, first: int = 0, last: int | None = None) -> int:
        """The triangles found at a range of ranks. Each triangle is found at one rank."""
        return self._count(first, self.vertices if last is None else last)

    def paths_closed_by(self, other: Oriented, first: int, last: int) -> int:
        """The paths u -> v -> w, with u in the range, for which `other` has the edge u -> w."""
        return self._count(first, last, closing=(other.offsets, other.targets))

    def vertex_triangles(self, ranges: Ranges | None = None) -> Array:
        """For each rank, how many of the triangles of some ranges, or of all, it is in."""
        tallies = np.zeros(self.vertices, np.uint64)
        for first, last in ranges or [(0, self.vertices)]:
            self._count(first, last, tallies=tallies)
        return tallies.view(np.int64)

    def edge_triangles(self, ranges: Ranges | None = None) -> Array:
        """The same for each edge: a `uint32` for each of `targets`."""
        counts = np.zeros(len(self.targets), np.uint32)
        for first, last in ranges or [(0, self.vertices)]:
            count_at_edges(self.offsets, self.targets, first, last, counts)
        return counts

    def _count(
        self,
        first: int,
        last: int,
        closing: tuple[Array, Codes] | None = None,
        tallies: Array | None = None,
    ) -> int:
        lists, total = (self.offsets, self.targets), 0
        if self.hubs:
            total += int(count_at_hubs(*lists, self.rows, self.hubs, first, last, closing, tallies))
        incoming = None if closing else self.incoming
        scanning = *lists, incoming.narrow if incoming else _NO_COPY
        marked = np.zeros(self.vertices, np.uint8)
        for start, pairs in self._partners(first, last, incoming):
            total += int(count_in_lists(closing or lists, pairs, scanning, start, marked, tallies))
        return total

    def _partners(
        self, first: int, last: int, incoming: Incoming | None
    ) -> Iterator[tuple[int, tuple[Array, Codes]]]:
        """For each stretch of a range: its first rank, and whose lists each rank must scan."""
        if incoming:
            yield first, (incoming.offsets[first : last + 1], incoming.sources)
        elif not self.hubs:
            yield first, (self.offsets[first : last + 1], self.targets)
        else:
            for start in range(max(first, self.hubs), last, _RANKS_AT_ONCE):
                offsets = self.offsets[start : min(start + _RANKS_AT_ONCE, last) + 1]
                yield start, without_hubs(offsets, self.targets, self.hubs)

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
    # From NumPy, which asks for huge pages.
    rows = from_line_start(np.zeros(_row_words(hubs) + LINE_WORDS, np.uint64))
    fill_rows(offsets, targets, hubs, rows)
    return Oriented(offsets, targets, hubs, rows)


def with_incoming(graph: Oriented, parts: int, each: Each) -> Oriented:
    """The graph with its incoming lists, made in so many parts. They too change only the speed."""
    offsets, targets, hubs = graph.offsets, graph.targets, graph.hubs
    shares = np.linspace(offsets[hubs], offsets[-1], parts + 1)[1:-1].astype(np.uint64)
    cuts = [hubs, *np.searchsorted(offsets, shares).clip(hubs).tolist(), graph.vertices]
    by_part = np.split(targets, offsets[cuts[:-1]])[1:]
    cursors = np.zeros((parts, len(offsets)), np.uint64)
    each(lambda part: count_incoming(by_part[part], hubs, cursors[part]), parts)
    counts_to_cursors(cursors)
    starts = cursors[0].copy()
    sources = np.empty(starts[-1], np.uint32)

    def fill(part: int) -> None:
        fill_incoming(offsets, targets, hubs, cuts[part], cuts[part + 1], cursors[part], sources)

    each(fill, parts)
    narrow = targets[: offsets[min(1 << 16, graph.vertices)]].astype(np.uint16)
    return replace(graph, incoming=Incoming(starts, sources, narrow))


def hub_count(offsets: Array, items_per_line: int) -> int:
    """As many ranks as are cheaper to read as bits than as lists.

    Rows grow with the rank while lists shrink. The rule also holds the rows under 7 bytes an edge.
    """
    step_edges = np.diff(np.append(offsets[:-1:LINE_BITS], offsets[-1])).astype(np.int64)
    step_lines = LINE_BITS * np.arange(1, len(step_edges) + 1)
    savings = np.cumsum(np.append(0, step_edges - items_per_line * step_lines))
    return min(int(savings.argmax()) * LINE_BITS, len(offsets) - 1)


def _row_words(hubs: int) -> int:
    steps = -(-hubs // LINE_BITS)
    return steps * (steps + 1) // 2 * LINE_BITS * LINE_WORDS
