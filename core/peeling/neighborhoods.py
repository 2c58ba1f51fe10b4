"""A graph that is too large for one task, dealt out so that each vertex has its list in one block.

A round then sends one array of the vertices to the workers, and gets one back. Every round reads
the same kept blocks, so the lineage does not grow.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from tripeel.core.graph.csr import CSR, offsets_of
from tripeel.core.graph.cuts import even_ranges
from tripeel.core.graph.kernels.edges import group_by_key, sort_with_values, unpack
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.peeling.edge_set import EdgeSet, Weighted
from tripeel.core.peeling.kernels.lists import arcs_by_range, count_arcs_from, place_arcs
from tripeel.core.peeling.subgraphs import strengths_of
from tripeel.core.peeling.units import Units
from tripeel.core.runtime.engine import Blocks, Engine, block_count, holding
from tripeel.core.runtime.memory import Peak, fits, has_pool, is_limited, warn_if_over

T = TypeVar("T")

_DEALING_BYTES_PER_ITEM = 28
_WEIGHTED_ROOM = 3
"""With weights, dealing and rounds take so many times the memory."""
_SAMPLES = 1 << 16


@dataclass(frozen=True)
class Neighborhoods:
    """Blocks of lists, which cover the codes in order."""

    engine: Engine
    blocks: Blocks[CSR]
    degrees: Array
    """With weights, these are the strengths, as `int64`."""
    weighted: bool

    def each(self, step: Callable[..., T], per_vertex: Array, *arguments: Any) -> list[T]:
        """The results of `step(lists, per_vertex, *arguments)`."""
        with holding(self.engine.share(per_vertex)) as shared:
            return self.blocks.map(step, shared, *arguments).collect()

    def round(self, step: Callable[..., Array], per_vertex: Array, *arguments: Any) -> Array:
        """Run a step that gives a value, or a column, for each list. Returns them by code."""
        return np.concatenate(self.each(step, per_vertex, *arguments), axis=-1)


def peels_on_driver(edges: EdgeSet, peak: Peak) -> bool:
    """Whether to peel on the driver, which takes this peak, and not in rounds on the workers."""
    engine = edges.engine
    if edges.in_memory is not None or (has_pool(engine) and fits(engine, peak)):
        return True
    # Rounds hold several arrays over the vertices, which in a sparse graph outweigh its lists.
    return is_limited(engine) and peak.shared <= _rounds_peak(edges).shared


def _rounds_peak(edges: EdgeSet) -> Peak:
    """The driver has the degrees, and old and new values. A task has its lists and a copy."""
    per_task = 4 * edges.code_limit + _DEALING_BYTES_PER_ITEM * _most_items(edges)
    per_code = 32 if edges.weighted is None else 120
    return Peak(per_code * edges.code_limit, per_task * _room_factor(edges))


def _room_factor(edges: EdgeSet) -> int:
    return 1 if edges.weighted is None else _WEIGHTED_ROOM


def _most_items(edges: EdgeSet) -> int:
    # Every task copies an array of all the vertices, so smaller blocks would save little.
    fitting = max(edges.engine.task_memory // _DEALING_BYTES_PER_ITEM, edges.code_limit // 4)
    return min(1 << 23, fitting) // _room_factor(edges)


@contextmanager
def deal_lists(edges: EdgeSet) -> Iterator[Neighborhoods]:
    """Deal the edges to both their ends, in ranges of codes with about equally many items."""
    engine = edges.engine
    warn_if_over(engine, _rounds_peak(edges), "peeling in rounds")
    count = block_count(engine, 2 * edges.count, 1 << 17, _most_items(edges), None)
    stride = edges.count // _SAMPLES + 1
    sample = np.concatenate(edges.blocks.map(_sample_ends, stride).collect())
    even = even_ranges(sample, np.ones_like(sample), count, (0, edges.code_limit))
    ranges, bounds = engine.load(even), [0, *(last for _, last in even)]
    if edges.weighted is None:
        lists = edges.blocks.exchange(_route, bounds, into=len(ranges)).map(_as_lists, ranges)
    else:
        pieces = edges.weighted.exchange(_route_weighted, edges.units, bounds, into=len(ranges))
        lists = pieces.map(_as_weighted_lists, ranges)
    blocks, degrees = lists.keep_now(strengths_of)
    with holding(blocks):
        yield Neighborhoods(engine, blocks, np.concatenate(degrees), edges.weighted is not None)


def _sample_ends(edges: Edges, stride: int) -> Codes:
    return np.concatenate(unpack(edges[::stride].copy()))


def _route(edges: Edges, bounds: list[int]) -> dict[int, Edges]:
    return dict(enumerate(arcs_by_range(edges, np.array(bounds, np.uint64))))


def _as_lists(pieces: list[Edges], code_range: tuple[int, int]) -> CSR:
    first, last = code_range
    lengths = np.zeros(last - first, np.uint32)
    for piece in pieces:
        count_arcs_from(piece, first, lengths)
    offsets = offsets_of(lengths)
    cursors, neighbors = offsets.copy(), np.empty(int(offsets[-1]), np.uint32)
    for piece in pieces:
        place_arcs(piece, first, cursors, neighbors)
    return CSR(offsets, neighbors, first)


def _route_weighted(block: Weighted, units: Units, bounds: list[int]) -> dict[int, Weighted]:
    edges, weights = block
    ends = np.column_stack(unpack(edges)).ravel()  # In the order in which the arcs are dealt.
    owners = np.searchsorted(np.array(bounds[1:-1], np.uint32), ends, "right").astype(np.uint32)
    dealt = group_by_key(units.whole(weights).repeat(2).view(np.uint64), owners, len(bounds) - 1)
    return {
        owner: (arcs, dealt[owner].view(np.int64)) for owner, arcs in _route(edges, bounds).items()
    }


def _as_weighted_lists(pieces: list[Weighted], code_range: tuple[int, int]) -> CSR:
    arcs, weights = sort_with_values(*map(np.concatenate, zip(*pieces, strict=True)))
    return replace(_as_lists([arcs], code_range), values=weights)
