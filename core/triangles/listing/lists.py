"""A graph in one process's memory whose edges are numbered, and its triangles in batches."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tripeel.core.graph.kernels.orient import in_edge_order
from tripeel.core.graph.kernels.radix import sort_edges
from tripeel.core.graph.lists import Lists
from tripeel.core.graph.ranking import without_gaps
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.stopping import check_stop
from tripeel.core.triangles.exact import CountPlan, plan_count
from tripeel.core.triangles.listing.kernels.batches import fill_batch
from tripeel.core.triangles.ordering import order_lists, orient
from tripeel.core.triangles.oriented import Oriented

_BATCH_ROWS = 1 << 14
"""A batch is still in the cache when it is read."""


@dataclass(frozen=True)
class EdgeLists:
    """Edge e leads from rank `sources[e]` to the lower rank `targets[e]`, in order of source."""

    offsets: Array
    sources: Codes
    targets: Codes
    codes: Codes
    """The vertex behind each rank."""

    @staticmethod
    def of(pieces: Sequence[Edges], span: int) -> EdgeLists:
        """The same lists, in the same order, however the edges are cut into pieces."""
        edges = np.concatenate(pieces)
        sort_edges(edges)
        lists, ranking = order_lists([edges], span)
        return _lists_of(lists, ranking.codes_by_rank())

    def batches(
        self,
        first: int = 0,
        last: int | None = None,
        rows: int = _BATCH_ROWS,
        two_of: Array | None = None,
    ) -> Iterator[tuple[int, Array]]:
        """The triangles w < v < u whose edge uv is in a range, as rows of edges: uv, uw and vw.

        Each batch comes with the edge at which the next one starts, and is overwritten by it.
        It has at most `rows` rows, and those of one edge more. With `two_of`, it may leave out the
        triangles that have fewer than two of these marked ranks.
        """
        last = len(self.targets) if last is None else last
        longest = int(np.diff(self.offsets).max(initial=0))
        most = min(rows, _BATCH_ROWS)
        batch = np.empty((most + longest, 3), np.uint32)
        two_of = np.ones(len(self.codes), np.bool_) if two_of is None else two_of
        scratch = two_of, np.zeros(len(self.codes), np.uint8), np.empty(len(self.codes), np.uint32)
        lists = self.offsets, self.sources, self.targets
        while first < last:
            check_stop()
            first, rows = map(int, fill_batch(*lists, first, last, most, *scratch, batch))
            yield first, batch[:rows]

    def equal_work_ranges(self, parts: int) -> list[tuple[int, int]]:
        """Ranges of edges whose triangles take about equally long to list, by a sample."""
        stride = len(self.targets) // (2048 + 64 * parts) + 1
        middles = self.targets[::stride].astype(np.int64)
        work = np.append(0, np.cumsum(self.offsets[middles + 1] - self.offsets[middles] + 20))
        cuts = np.searchsorted(work[1:], np.arange(1, parts) * work[-1] / parts) * stride
        return list(pairwise([0, *cuts.tolist(), len(self.targets)]))


def number_edges(
    pieces: Sequence[Edges], span: int, threads: int = 1
) -> tuple[EdgeLists, Array, Oriented]:
    """The lists; the number that each edge of the pieces has there; and the same graph to count."""
    pieces, span, codes = without_gaps(pieces, span)
    oriented, ranking = orient(pieces, span, threads)
    by_rank = ranking.codes_by_rank() if codes is None else codes[ranking.codes_by_rank()]
    numbers = np.empty(len(oriented.targets), np.uint32)
    cursors, identity = oriented.offsets.copy(), np.arange(len(numbers), dtype=np.uint32)
    shares = np.split(numbers, np.cumsum([len(piece) for piece in pieces])[:-1])
    for piece, share in zip(pieces, shares, strict=True):
        in_edge_order(piece, ranking.ranks, cursors, identity, share)
    return _lists_of(oriented.lists, by_rank), numbers, oriented


def _lists_of(lists: Lists, codes: Codes) -> EdgeLists:
    sources = np.repeat(np.arange(lists.size, dtype=np.uint32), lists.lengths)
    return EdgeLists(lists.offsets, sources, lists.targets, codes[: lists.size])


def plan_listing(
    graph: SimpleGraph,
    method: str,
    colors: int | None,
    bytes_per_vertex: int = 0,
    bytes_per_edge: int = 44,
) -> CountPlan:
    """Broadcast or partitioned, with room for the lists and for so much more at each vertex.

    The default for an edge is that of `number_edges`.
    """

    def memory(edges: int, span: int) -> int:
        return bytes_per_edge * edges + (48 + bytes_per_vertex) * min(span, 2 * edges)

    colors = None if method == "tiled" else colors
    fits = memory(graph.edges, graph.span) <= graph.engine.task_memory
    if method == "broadcast" or (fits and method != "partitioned" and colors is None):
        return CountPlan(None)
    return plan_count(graph, "partitioned", colors, memory)
