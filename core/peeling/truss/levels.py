"""Blocks of edges on the workers, with a small number for each edge on the driver."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from tripeel.core.graph.kernels.edges import distinct_codes, unpack
from tripeel.core.graph.tables import Columns, edge_columns
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.runtime.engine import Blocks, holding

T = TypeVar("T")
_STRETCH = 1 << 20


@dataclass(frozen=True)
class Levels:
    """An edge's level is its truss number less 2: the triangles that it has in its best truss."""

    blocks: Blocks[Edges]
    starts: list[int]
    """Where each block's edges start in `levels`, and where the last one's end."""
    levels: Array
    code_limit: int
    fetched: list[Edges] | None = None
    """The blocks, if the driver has them."""
    rounds: int = 0

    @cached_property
    def edges_from(self) -> Array:
        """Item l counts the edges of level l or more. The last item is 0."""
        counts = np.zeros(int(self.levels.max(initial=0)) + 2, np.int64)
        for start in range(0, len(self.levels), _STRETCH):  # `bincount` makes a 64-bit copy.
            counts += np.bincount(self.levels[start : start + _STRETCH], minlength=len(counts))
        return counts[::-1].cumsum()[::-1]

    @property
    def max_truss(self) -> int:
        return len(self.edges_from) if len(self.levels) else 0

    def extent(self, k: int) -> tuple[int, int]:
        """How many vertices and edges the k-truss has."""
        level = self._level_of(k)
        touched = np.zeros(self.code_limit, np.bool_)
        for codes in self.scan(_ends_from, level, self.code_limit):
            touched[codes] = True
        return int(np.count_nonzero(touched)), int(self.edges_from[level])

    @contextmanager
    def columns(self, k: int | None) -> Iterator[Blocks[Columns]]:
        """For `edge_table`: every edge's truss number, or with `k` the edges of the k-truss."""
        step = (_numbered,) if k is None else (_columns_from, self._level_of(k))
        with self._mapped(*step) as blocks:
            yield blocks

    def scan(self, function: Callable[..., T], *arguments: Any) -> Iterator[T]:
        """The results of `function(block, its levels, *arguments)`."""
        if self.fetched is None:
            with self._mapped(function, *arguments) as blocks:
                yield from blocks.collect()
            return
        for block, stretch in zip(self.fetched, pairwise(self.starts), strict=True):
            yield _with_levels(block, stretch, self.levels, function, *arguments)

    @contextmanager
    def _mapped(self, function: Callable[..., T], *arguments: Any) -> Iterator[Blocks[T]]:
        engine = self.blocks.engine
        stretches = engine.load(list(pairwise(self.starts)))
        with holding(engine.share(self.levels)) as shared:
            yield self.blocks.map(_with_levels, stretches, shared, function, *arguments)

    def _level_of(self, k: int) -> int:
        return min(max(k - 2, 0), len(self.edges_from) - 1)


def edges_from(edges: Edges, levels: Array, level: int) -> Edges:
    return edges[levels >= level]


def _with_levels(
    edges: Edges,
    stretch: tuple[int, int],
    levels: Array,
    function: Callable[..., T],
    *arguments: Any,
) -> T:
    return function(edges, levels[slice(*stretch)], *arguments)


def _ends_from(edges: Edges, levels: Array, level: int, code_limit: int) -> Codes:
    return distinct_codes(np.concatenate(unpack(edges_from(edges, levels, level))), code_limit)


def _columns_from(edges: Edges, levels: Array, level: int) -> Columns:
    return edge_columns(edges_from(edges, levels, level))


def _numbered(edges: Edges, levels: Array) -> Columns:
    return {**edge_columns(edges), "truss": levels.astype(np.int32) + 2}
