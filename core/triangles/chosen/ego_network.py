"""Cutting a graph down to the triangles at some vertices, in two passes over its edges.

Each chosen vertex has one of 32 bits. The first pass gives its neighbours that bit too, and the
second keeps the edges whose ends share a bit. That leaves every edge at a chosen vertex and every
edge that closes a triangle there, so any count at those vertices is the whole graph's.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from tripeel.core.graph.kernels.edges import unpack
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.graph.subgraph import subgraph
from tripeel.core.graph.tables import Columns
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.runtime.engine import Blocks, Shared, holding
from tripeel.core.triangles.chosen.kernels.signatures import with_common_bit, with_signed_end

_BITS = 32
_BYTES_PER_PLACE = 32
_LEAST_PLACES = 1 << 16


@dataclass(frozen=True)
class EgoNetwork:
    """A graph with all the triangles that touch the chosen vertices, and maybe others."""

    graph: SimpleGraph
    chosen: Shared | None
    """Their sorted codes. None stands for every vertex."""

    def touching(self, count: Callable[[SimpleGraph], int]) -> int:
        """How much of a sum over triangles is due to those that touch a chosen vertex."""
        total = count(self.graph)
        if self.chosen is None or total == 0:
            return total
        with subgraph(self.graph, _without, self.chosen) as others:
            return total - count(others)

    def vertex_blocks(self) -> Blocks[Codes]:
        """The chosen codes, laid out as `SimpleGraph.vertex_blocks`."""
        blocks = self.graph.vertex_blocks
        return blocks if self.chosen is None else blocks.map(_chosen_among, self.chosen)

    def edge_rows(self, blocks: Blocks[Columns]) -> Blocks[Columns]:
        """The rows whose `source` or `target` is chosen."""
        return blocks if self.chosen is None else blocks.map(_rows_at, self.chosen)


@contextmanager
def ego_network(graph: SimpleGraph, chosen: Codes | None) -> Iterator[EgoNetwork]:
    """Cut a graph down to the triangles at some sorted codes. With None, the graph stays whole."""
    if chosen is None:
        yield EgoNetwork(graph, None)
        return
    engine = graph.engine
    most = max(engine.task_memory // _BYTES_PER_PLACE, _LEAST_PLACES)
    signatures = np.zeros(1 << (min(graph.code_limit, most) - 1).bit_length(), np.uint32)
    bits = np.uint32(1) << np.arange(len(chosen), dtype=np.uint32) % _BITS
    np.bitwise_or.at(signatures, chosen % len(signatures), bits)
    with holding(engine.share(signatures.copy())) as own:
        for places, bits in graph.edge_blocks.map(_neighbors_bits, own).stream():
            signatures[places] |= bits
    with (
        holding(engine.share(signatures)) as shared,
        subgraph(graph, with_common_bit, shared) as ego,
        holding(engine.share(chosen)) as codes,
    ):
        yield EgoNetwork(ego, codes)


def _neighbors_bits(edges: Edges, own: Array) -> tuple[Codes, Array]:
    low, high = (end % len(own) for end in unpack(with_signed_end(edges, own)))
    given = np.zeros_like(own)
    np.bitwise_or.at(given, low, own[high])
    np.bitwise_or.at(given, high, own[low])
    places = np.flatnonzero(given != 0).astype(np.uint32)
    return places, given[places]


def _without(edges: Edges, chosen: Codes) -> Edges:
    low, high = unpack(edges)
    return edges[~(np.isin(low, chosen) | np.isin(high, chosen))]


def _chosen_among(codes: Codes, chosen: Codes) -> Codes:
    return codes[np.isin(codes, chosen)]


def _rows_at(columns: Columns, chosen: Codes) -> Columns:
    rows = np.isin(columns["source"], chosen) | np.isin(columns["target"], chosen)
    return {name: column[rows] for name, column in columns.items()}
