"""Questions about sets of vertices, each answered by one pass over the edges."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from tripeel.core.errors import TripeelError
from tripeel.core.graph.csr import (
    CSR,
    degrees_in_turn,
    marked_codes,
    symmetric_csr,
    symmetric_csr_in_turn,
)
from tripeel.core.graph.kernels.adjacency import count_by_level, renumber
from tripeel.core.graph.kernels.edges import unpack
from tripeel.core.graph.kernels.radix import sort_edges
from tripeel.core.graph.known import Known
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.graph.tables import Columns, edge_columns
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.peeling.subgraphs import NOTHING, Subgraph, positions
from tripeel.core.runtime.engine import Blocks, Engine, Shared, holding
from tripeel.core.runtime.machine import core_count

T = TypeVar("T")

_PEELING_BYTES_PER_EDGE = 24
_PEELING_BYTES_PER_CODE = 40
_STRETCH = 1 << 20


@dataclass(frozen=True)
class EdgeSet:
    """Sorted blocks of distinct edges. They stay on the workers, unless they fit a task."""

    engine: Engine
    blocks: Blocks[Edges]
    count: int
    span: int
    known: Known = field(default_factory=Known, init=False, repr=False, compare=False)
    """The whole graph's `known`. A set that is derived from it starts with none."""

    @staticmethod
    def of(graph: SimpleGraph) -> EdgeSet:
        edges = EdgeSet(graph.engine, graph.edge_blocks, graph.edges, graph.span)
        object.__setattr__(edges, "known", graph.known)
        return edges

    @cached_property
    def in_memory(self) -> list[Edges] | None:
        """The blocks, if one task could peel them. A pass then costs no job."""
        needed = _PEELING_BYTES_PER_EDGE * self.count + _PEELING_BYTES_PER_CODE * self.span
        fits = needed <= self.engine.task_memory or self.count == 0
        return self.blocks.collect() if fits else None

    def scan(self, function: Callable[..., T], per_vertex: Array, *arguments: Any) -> list[T]:
        """The results of `function(block, per_vertex, *arguments)`."""
        if self.in_memory is not None:
            return [function(block, per_vertex, *arguments) for block in self.in_memory]
        with holding(self.engine.share(per_vertex)) as shared:
            return self.blocks.map(function, shared, *arguments).collect()

    def degrees(self) -> Array:
        """The degree of each code, as `uint32`. The blocks pass through the driver."""
        return degrees_in_turn(self.in_memory or self.blocks.stream(), self.span)

    def lists(self) -> CSR:
        """The whole graph on the driver, which holds one block at a time unless all fit a task."""
        if self.in_memory is not None:
            return symmetric_csr(self.in_memory, self.span, min(self.engine.slots, core_count()))
        return symmetric_csr_in_turn(self.blocks.stream(), self.degrees())

    def marks(self, vertices: Codes) -> Array:
        marks = np.zeros(self.span, np.bool_)
        marks[vertices] = True
        return marks

    def among(self, vertices: Codes) -> Edges:
        """Fetch the edges among some vertices, numbered by position and sorted."""
        edges = np.concatenate(self.scan(renumber, positions(vertices, self.span)))
        sort_edges(edges)
        return edges

    def induced(self, vertices: Codes) -> CSR:
        """Fetch the graph on some vertices, numbered by position, with sorted lists."""
        return symmetric_csr([self.among(vertices)], len(vertices))

    def count_from_level(self, levels: Array) -> Array:
        """Item k counts the edges among the vertices of level k or more. The last item is 0."""
        counts = np.sum(self.scan(_count_by_level, levels, int(levels.max(initial=0))), axis=0)
        return sums_from(counts)

    def recount(self, vertices: Codes) -> Subgraph:
        """The subgraph on some vertices, counted afresh by code that no search uses."""
        if len(vertices) == 0:
            return NOTHING
        marks = self.marks(vertices)
        return Subgraph(marked_codes(marks), sum(self.scan(_count_inside, marks)))

    def verify(self, found: Subgraph) -> Subgraph:
        """Refuse to pass on a subgraph that the edges do not bear out."""
        counted = self.recount(found.vertices)
        if (counted.size, counted.edges) != (found.size, found.edges):
            raise TripeelError(
                f"a bug in tripeel: it found {found.edges:,} edges among {found.size:,} vertices,"
                f" but the input has {counted.edges:,} among {counted.size:,}"
            )
        return counted

    def columns_inside(self, marks: Shared) -> Blocks[Columns]:
        """The edges among the marked vertices, for `edge_table`."""
        return self.blocks.map(inside, marks).map(edge_columns)


def sum_by_level(levels: Array, amounts: Array | None, highest: int) -> Array:
    """The amounts, or else the counts, of each level up to the highest."""
    sums = np.zeros(highest + 2, np.int64)
    for start in range(0, len(levels), _STRETCH):  # `bincount` makes 64-bit copies.
        stretch = slice(start, start + _STRETCH)
        weights = None if amounts is None else amounts[stretch]
        found = np.bincount(np.minimum(levels[stretch], highest + 1), weights, len(sums))
        sums += found.astype(np.int64)
    return sums[:-1]


def sums_from(counts: Array) -> Array:
    """Item k is the sum of `counts[k:]`."""
    return np.append(counts[::-1].cumsum()[::-1], 0)


def inside(edges: Edges, marks: Array) -> Edges:
    """The edges with both ends marked."""
    low, high = unpack(edges)
    return edges[marks[low] & marks[high]]


def _count_inside(edges: Edges, marks: Array) -> int:
    return len(inside(edges, marks))


def _count_by_level(edges: Edges, levels: Array, highest: int) -> Array:
    counts = np.zeros(highest + 1, np.int64)
    count_by_level(edges, levels, counts)
    return counts
