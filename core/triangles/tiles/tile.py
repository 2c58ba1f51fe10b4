"""One task's share of a graph's triangles, whichever method cut it out."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from tripeel.core.graph.csr import CSR
from tripeel.core.graph.cuts import Range
from tripeel.core.graph.orienting import ListSet
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.triangles.batches import BATCH_ROWS, list_batches
from tripeel.core.triangles.intersections import add_at_edges
from tripeel.core.triangles.kernels.batches import drop_one_color

AtEdges: TypeAlias = dict[int, Array]
"""For each CSR of a tile, under its `first`, an integer beside each of its edges."""


@dataclass(frozen=True, kw_only=True)
class Tile(ABC):
    """Triangles of ranks u > v > w, with u's list in `sources` and v's in `middles`.

    Over all the tiles of a plan, `batches` gives each triangle once, and each count adds up to the
    graph's. One tile's count may be negative, as `colors.py` explains.
    """

    source_lists: ListSet
    codes: Codes
    """The vertex behind each rank. It is empty if the answer is a total."""
    multiplicity: int = 1
    """How many times the counts take each triangle."""
    colors: Array | None = None
    """If the triangles of one colour belong to other tiles, the colour of each rank."""

    @property
    def sources(self) -> CSR:
        return self.source_lists[0]

    @property
    def middles(self) -> CSR:
        return self.sources

    @property
    def ranks(self) -> int:
        """Every rank in the tile is below this."""
        return self.sources.last

    @property
    def values(self) -> tuple[Array, Array]:
        """The values beside `sources`, and beside `middles`."""
        assert self.sources.values is not None
        assert self.middles.values is not None
        return self.sources.values, self.middles.values

    def triangles(self) -> int:
        return self.multiplicity * self._count(0, None, None)

    def cycles(self) -> int:
        """The paths in either direction's lists that an edge of the other's closes."""
        inward, outward = self.source_lists
        return self.multiplicity * (self._count(0, outward, None) + self._count(1, inward, None))

    def vertex_triangles(self) -> Array:
        """The triangles at each rank."""
        at_ranks = np.zeros(self.ranks, np.int64)
        self._count(0, None, at_ranks.view(np.uint64))
        if self.multiplicity != 1:
            at_ranks *= self.multiplicity
        return at_ranks

    def edge_triangles(self) -> AtEdges:
        """The triangles at each edge. The lists must be ordered."""
        sources, middles, counts = self.sources, self.middles, self.zeros_at_edges(np.uint32)
        for ranks in self.middle_ranges():
            add_at_edges(sources, counts[sources.first], middles, counts[middles.first], ranks)
        if self.multiplicity == 1:
            return counts
        return {first: np.int64(self.multiplicity) * each for first, each in counts.items()}

    def zeros_at_edges(self, dtype: type[np.generic] = np.int64) -> AtEdges:
        """Counters for `sources` and for `middles`, which may be the same lists."""
        sizes = {each.first: len(each.neighbors) for each in (self.sources, self.middles)}
        return {first: np.zeros(size, dtype) for first, size in sizes.items()}

    def batches(self) -> Iterator[Array]:
        """The triangles as rows (uv, uw, vw, u, v, w): see `list_batches`."""
        for edges in self.edge_ranges():
            yield from (batch for _, batch in self.batches_between(edges))

    def batches_between(self, edges: Range, rows: int = BATCH_ROWS) -> Iterator[tuple[int, Array]]:
        """The batches for some places of the edge uv, each with the place where the next starts."""
        for end, batch in list_batches(self.sources, self.middles, edges, rows):
            yield end, batch if self.colors is None else batch[: drop_one_color(batch, self.colors)]

    def edge_ranges(self) -> list[Range]:
        """The places in `sources` of the edges uv that are this tile's to list."""
        return [(0, len(self.sources.neighbors))]

    def middle_ranges(self) -> list[Range]:
        """The ranks v whose triangles are this tile's to count at their edges."""
        return [(self.middles.first, self.middles.last)]

    @abstractmethod
    def _count(self, which: int, closing: CSR | None, at_ranks: Array | None) -> int:
        """Count in one of the `source_lists`. `intersections.py` describes the arguments."""
