"""A group of vertices, and the one pass over the graph that measures a list of groups."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from tripeel.core.graph.kernels.edges import unpack
from tripeel.core.graph.simple import EdgeBlock, SimpleGraph
from tripeel.core.graph.sums import exact_sum
from tripeel.core.graph.tables import Columns, edge_columns
from tripeel.core.graph.weights import Weights
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.runtime.engine import holding

_FETCHED_BYTES_PER_EDGE = 32


@dataclass(frozen=True)
class Group:
    vertices: Codes
    """They are sorted."""
    optimal: bool
    """Whether it is proven to be the group that the definition puts at this place."""
    triangles: int | None = None
    truss: int | None = None
    rounded_to: float | None = None
    """The unit that the weights were rounded to while it was looked for, if they were."""
    edges: Edges | None = None
    """A truss community's own edges. Any other group has all the edges among its vertices."""


@dataclass(frozen=True)
class _Share:
    """The edges of one block that are in a group, each with the place of its group in the list."""

    edges: Edges
    places: Array
    values: Array | None


@dataclass(frozen=True)
class GroupEdges:
    """The edges of a list of groups, as the graph has them."""

    groups: Sequence[Group]
    _shares: Callable[[], Iterable[_Share]]

    def members(self) -> Columns:
        """A row for each member: its `group` from 1, the `vertex`, and its `degree` in there."""
        places = _repeated_places([group.vertices for group in self.groups])
        vertices = np.concatenate([np.empty(0, np.uint32), *(x.vertices for x in self.groups)])
        keys, degrees = places << 32 | vertices, np.zeros(len(vertices), np.int64)
        for share in self._shares():
            for ends in unpack(share.edges):
                found, counts = np.unique(share.places << 32 | ends, return_counts=True)
                degrees[keys.searchsorted(found)] += counts
        return {"group": places + 1, "vertex": vertices, "degree": degrees}

    def weights(self, summary: Weights) -> list[Fraction]:
        """The exact total weight of each group. `summary` is that of the graph's weights."""
        totals = [Fraction(0)] * len(self.groups)
        for share in self._shares():
            assert share.values is not None
            order = np.argsort(share.places, kind="stable")
            places, starts = np.unique(share.places[order], return_index=True)
            pieces = np.split(summary.scaled(share.values[order]), starts)[1:]
            for place, values in zip(places.tolist(), pieces, strict=True):
                totals[place] += exact_sum(values)
        return [total / Fraction(summary.scale) for total in totals]

    def of_group(self, place: int) -> Iterator[Columns]:
        """One group's edges, as blocks of `source` and `target`."""
        return (edge_columns(share.edges[share.places == place]) for share in self._shares())


@contextmanager
def group_edges(graph: SimpleGraph, groups: Sequence[Group]) -> Iterator[GroupEdges]:
    """The edges come to the driver if they fit a task, and otherwise a block at a time."""
    own = [group.edges for group in groups if group.edges is not None]
    select: Callable[..., _Share]
    index: Any
    if own:
        select, index = _listed, (np.concatenate(own), _repeated_places(own))
    else:
        places = np.full(graph.code_limit, -1, np.int32)
        for place, group in enumerate(groups):
            places[group.vertices] = place
        select, index = _induced, places
    with holding(graph.engine.share(index)) as shared:
        blocks, sizes = graph.blocks.map(select, shared).keep_now(_size)
        with holding(blocks):
            if _FETCHED_BYTES_PER_EDGE * sum(sizes) <= graph.engine.task_memory:
                yield GroupEdges(groups, blocks.collect().__iter__)
            else:
                yield GroupEdges(groups, blocks.stream)


def _repeated_places(arrays: Sequence[Array]) -> Array:
    """For each item of the joined arrays, which of them it came from."""
    return np.repeat(np.arange(len(arrays)), np.array(list(map(len, arrays)), np.int64))


def _induced(block: EdgeBlock, places: Array) -> _Share:
    ones, others = (places.take(ends) for ends in unpack(block.edges))
    rows = np.flatnonzero((ones == others) & (ones >= 0))
    return _share_of(block, rows, ones[rows])


def _listed(block: EdgeBlock, index: tuple[Edges, Array]) -> _Share:
    edges, places = index
    rows = block.edges.searchsorted(edges)
    here = rows < len(block.edges)
    here[here] = block.edges[rows[here]] == edges[here]
    return _share_of(block, rows[here], places[here])


def _share_of(block: EdgeBlock, rows: Array, places: Array) -> _Share:
    values = None if block.values is None else block.values[rows]
    return _Share(block.edges[rows], places.astype(np.int64), values)


def _size(share: _Share) -> int:
    return len(share.edges)
