"""Questions about sets of vertices, each answered by one pass over the edges."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

import numpy as np

from tripeel.core.errors import TripeelError
from tripeel.core.graph.csr import (
    CSR,
    degrees_in_turn,
    marked_codes,
    symmetric_csr,
    symmetric_csr_in_turn,
    weighted_csr,
)
from tripeel.core.graph.kernels.adjacency import (
    count_by_level,
    mark_within,
    renumber,
    weigh_by_level,
)
from tripeel.core.graph.kernels.edges import sort_with_values, unpack
from tripeel.core.graph.kernels.radix import sort_edges
from tripeel.core.graph.known import Known
from tripeel.core.graph.simple import EdgeBlock, SimpleGraph
from tripeel.core.graph.tables import Columns, edge_columns
from tripeel.core.graph.weights import Weights
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.stopping import stopping_pool
from tripeel.core.peeling.subgraphs import NOTHING, Subgraph, positions, sorted_lists
from tripeel.core.peeling.units import Units
from tripeel.core.runtime.engine import Blocks, Engine, Shared, holding
from tripeel.core.runtime.machine import core_count

T = TypeVar("T")
Weighted: TypeAlias = tuple[Edges, Array]
"""Some edges, and the weight of each."""

_PEELING_BYTES_PER_EDGE = 24
_PEELING_BYTES_PER_CODE = 40
_WEIGHTED_ROOM = 2.5
"""Weights make peeling take so many times the memory."""
_STRETCH = 1 << 20


@dataclass(frozen=True)
class EdgeSet:
    """Sorted blocks of distinct edges. They stay on the workers, unless they fit a task.

    With weights, each edge counts as many times as it has `units`, except in `count`, `degrees`
    and `count_from_level`, which tell how much room it takes.
    """

    engine: Engine
    blocks: Blocks[Edges]
    count: int
    code_limit: int
    weighted: Blocks[Weighted] | None = None
    """The same blocks with their weights, of which none may be negative."""
    weights: Weights | None = None
    known: Known = field(default_factory=Known, init=False, repr=False, compare=False)
    """The whole graph's `known`. A set that is derived from it starts with none."""

    @staticmethod
    def of(graph: SimpleGraph) -> EdgeSet:
        edges = EdgeSet(graph.engine, graph.edge_blocks, graph.edges, graph.code_limit)
        object.__setattr__(edges, "known", graph.known)
        return edges

    @staticmethod
    def with_weights(graph: SimpleGraph) -> EdgeSet:
        """The graph's edges with their weights, if it has any. `of` leaves them out."""
        edges = EdgeSet.of(graph)
        if graph.weights is not None:
            edges = replace(edges, weighted=graph.blocks.map(_weighted), weights=graph.weights)
            object.__setattr__(edges, "known", graph.known)
        return edges

    @contextmanager
    def within(self, marks: Array, either_end: bool = False) -> Iterator[EdgeSet]:
        """The edges with both ends marked, or either. They keep their codes, but not the units."""
        with holding(self.engine.share(marks)) as shared:
            if self.weighted is None:
                blocks, sizes = self.blocks.map(_within, shared, either_end).keep_now(len)
                with holding(blocks):
                    yield EdgeSet(self.engine, blocks, sum(sizes), self.code_limit)
                return
            kept, parts = self.weighted.map(_weighted_within, shared, either_end).keep_now(_summary)
            with holding(kept):
                weights = Weights.joined(parts)
                yield EdgeSet(
                    self.engine, kept.map(_edges), weights.count, self.code_limit, kept, weights
                )

    @cached_property
    def units(self) -> Units:
        return Units() if self.weights is None else Units.of(self.weights)

    @cached_property
    def in_memory(self) -> list[Edges] | None:
        """The blocks, if one task could peel them. A pass then costs no job."""
        needed = _PEELING_BYTES_PER_EDGE * self.count + _PEELING_BYTES_PER_CODE * self.code_limit
        if self.weighted is not None:
            needed = int(needed * _WEIGHTED_ROOM)
        fits = needed <= self.engine.task_memory or self.count == 0
        return self.blocks.collect() if fits else None

    @property
    def threads(self) -> int:
        """Those of the driver. Each needs memory, so only a graph that fits a task has several."""
        return 1 if self.in_memory is None else min(self.engine.slots, core_count())

    def scan(self, function: Callable[..., T], per_vertex: Array, *arguments: Any) -> list[T]:
        """The results of `function(block, per_vertex, *arguments)`."""
        if self.in_memory is not None:
            with stopping_pool(self.threads) as pool:
                each = pool.map if self.count >= _STRETCH else map
                return list(each(lambda own: function(own, per_vertex, *arguments), self.in_memory))
        with holding(self.engine.share(per_vertex)) as shared:
            return self.blocks.map(function, shared, *arguments).collect()

    @cached_property
    def _weighted_in_memory(self) -> list[Weighted] | None:
        return self.weighted.collect() if self.weighted and self.in_memory is not None else None

    def _scan_weighted(self, function: Callable[..., T], per_vertex: Array) -> list[T]:
        """The results of `function(edges, whole weights, per_vertex)`."""
        assert self.weighted is not None
        if (blocks := self._weighted_in_memory) is not None:
            return [_in_units(block, self.units, function, per_vertex) for block in blocks]
        with holding(self.engine.share(per_vertex)) as shared:
            return self.weighted.map(_in_units, self.units, function, shared).collect()

    def degrees(self) -> Array:
        """The degree of each code, as `uint32`. The blocks pass through the driver."""
        return degrees_in_turn(self.in_memory or self.blocks.stream(), self.code_limit)

    def lists(self) -> CSR:
        """The whole graph on the driver, which holds one block at a time unless all fit a task."""
        if self.weighted is not None:
            degrees, blocks = self.degrees(), self._weighted_in_memory or self.weighted.stream()
            return weighted_csr(((edges, self.units.whole(own)) for edges, own in blocks), degrees)
        if self.in_memory is not None:
            return symmetric_csr(self.in_memory, self.code_limit, self.threads)
        return symmetric_csr_in_turn(self.blocks.stream(), self.degrees())

    def marks(self, vertices: Codes) -> Array:
        marks = np.zeros(self.code_limit, np.bool_)
        marks[vertices] = True
        return marks

    def among(self, vertices: Codes) -> Edges:
        """Fetch the edges among some vertices, numbered by position and sorted."""
        edges = np.concatenate(self.scan(renumber, positions(vertices, self.code_limit)))
        sort_edges(edges)
        return edges

    def weighted_among(self, vertices: Codes) -> tuple[Edges, Array | None]:
        """`among`, with the whole weights if there are any."""
        if self.weighted is None:
            return self.among(vertices), None
        pieces = self._scan_weighted(_renumber_weighted, positions(vertices, self.code_limit))
        return sort_with_values(*map(np.concatenate, zip(*pieces, strict=True)))

    def induced(self, vertices: Codes) -> CSR:
        """Fetch the graph on some vertices, numbered by position, with sorted lists."""
        edges, weights = self.weighted_among(vertices)
        return sorted_lists(edges, len(vertices), weights)

    def count_from_level(self, levels: Array) -> Array:
        """Item k counts the edges among the vertices of level k or more. The last item is 0."""
        counts = np.sum(self.scan(_count_by_level, levels, int(levels.max(initial=0))), axis=0)
        return sums_from(counts)

    def weigh_from_level(self, levels: Array) -> Array:
        """`count_from_level` for the whole weights."""
        return sums_from(np.sum(self._scan_weighted(_weigh_by_level, levels), axis=0))

    def recount(self, vertices: Codes) -> Subgraph:
        """The subgraph on some vertices, counted afresh by code that no search uses."""
        if len(vertices) == 0:
            return NOTHING
        marks = self.marks(vertices)
        if self.weighted is not None:
            return Subgraph(marked_codes(marks), sum(self._scan_weighted(_weigh_inside, marks)))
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
        if self.weighted is not None:
            return self.weighted.map(_weighted_within, marks, False).map(_weighted_columns)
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


def _is_within(edges: Edges, marks: Array, either_end: bool = False) -> Array:
    within = np.empty(len(edges), np.bool_)
    mark_within(edges, marks, 1 if either_end else 2, within)
    return within


def _within(edges: Edges, marks: Array, either_end: bool) -> Edges:
    return edges[_is_within(edges, marks, either_end)]


def _count_inside(edges: Edges, marks: Array) -> int:
    return int(np.count_nonzero(_is_within(edges, marks)))


def _count_by_level(edges: Edges, levels: Array, highest: int) -> Array:
    counts = np.zeros(highest + 1, np.int64)
    count_by_level(edges, levels, counts)
    return counts


def _weighted(block: EdgeBlock) -> Weighted:
    assert block.values is not None
    return block.edges, block.values


def _edges(block: Weighted) -> Edges:
    return block[0]


def _summary(block: Weighted) -> Weights:
    return Weights.of(block[1])


def _weighted_columns(block: Weighted) -> Columns:
    return {**edge_columns(block[0]), "weight": block[1]}


def _weighted_within(block: Weighted, marks: Array, either_end: bool) -> Weighted:
    kept = _is_within(block[0], marks, either_end)
    return block[0][kept], block[1][kept]


def _in_units(block: Weighted, units: Units, function: Callable[..., T], per_vertex: Array) -> T:
    return function(block[0], units.whole(block[1]), per_vertex)


def _renumber_weighted(edges: Edges, weights: Array, numbers: Array) -> Weighted:
    return renumber(edges, numbers), weights[_is_within(edges, numbers >= 0)]


def _weigh_inside(edges: Edges, weights: Array, marks: Array) -> int:
    return int(weights[_is_within(edges, marks)].sum())


def _weigh_by_level(edges: Edges, weights: Array, levels: Array) -> Array:
    sums = np.zeros(int(levels.max(initial=0)) + 1, np.int64)
    weigh_by_level(edges, weights, levels, sums)
    return sums
