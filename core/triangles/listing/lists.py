"""Oriented lists in one process's memory, with both ends of each edge at hand, for peeling."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tripeel.core.graph.csr import CSR
from tripeel.core.graph.kernels.orient import in_edge_order
from tripeel.core.graph.kernels.radix import sort_edges
from tripeel.core.graph.orienting import oriented_csr
from tripeel.core.graph.ranking import without_gaps
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.triangles.batches import list_batches
from tripeel.core.triangles.oriented import Oriented, orient


@dataclass(frozen=True)
class NumberedEdges:
    """Edge e leads from rank `sources[e]` to the lower rank `targets[e]`, in order of source."""

    lists: CSR
    sources: Codes
    codes: Codes
    """The vertex behind each rank."""

    @staticmethod
    def of(pieces: Sequence[Edges], code_limit: int) -> NumberedEdges:
        """The same lists, in the same order, however the edges are cut into pieces."""
        edges = np.concatenate(pieces)
        sort_edges(edges)
        (lists,), ranking = oriented_csr([edges], code_limit)
        return NumberedEdges(lists, lists.owners, ranking.codes_by_rank())

    @property
    def targets(self) -> Codes:
        return self.lists.neighbors

    def batches(self, two_of: Array | None = None) -> Iterator[Array]:
        """All the triangles, as `list_batches` gives them."""
        return (batch for _, batch in list_batches(self.lists, self.lists, two_of=two_of))


def number_edges(
    pieces: Sequence[Edges], code_limit: int, threads: int = 1
) -> tuple[NumberedEdges, Array, Oriented]:
    """The lists; the number that each edge of the pieces has there; and the same graph to count."""
    pieces, code_limit, codes = without_gaps(pieces, code_limit)
    oriented, ranking = orient(pieces, code_limit, threads)
    lists = oriented.lists
    by_rank = ranking.codes_by_rank() if codes is None else codes[ranking.codes_by_rank()]
    numbers, cursors = np.empty(len(lists.neighbors), np.uint32), lists.offsets.copy()
    shares = np.split(numbers, np.cumsum([len(piece) for piece in pieces])[:-1])
    for piece, share in zip(pieces, shares, strict=True):
        in_edge_order(piece, ranking.ranks, cursors, share)
    return NumberedEdges(lists, lists.owners, by_rank), numbers, oriented
