"""A graph that is too large for one task, dealt out so that each vertex has its list in one block.

A round then sends one array of the vertices to the workers, and gets one back. Every round reads
the same kept blocks, so the lineage does not grow.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tripeel.core.graph.adjacency import Adjacency, offsets_of
from tripeel.core.graph.kernels.adjacency import reverse_edges
from tripeel.core.graph.kernels.edges import unpack
from tripeel.core.graph.kernels.radix import sort_edges
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.peeling.edge_set import EdgeSet
from tripeel.core.runtime.engine import Blocks, Engine, block_count, holding

_DEALING_BYTES_PER_ITEM = 40
_SAMPLES = 1 << 16


@dataclass(frozen=True)
class Lists:
    """List i holds the codes of all the neighbours of `vertices[i]`."""

    vertices: Codes
    adjacency: Adjacency


@dataclass(frozen=True)
class Neighborhoods:
    """Blocks of lists, which cover the codes in order."""

    engine: Engine
    blocks: Blocks[Lists]
    degrees: Array

    def round(self, step: Callable[[Lists, Array], Array], per_vertex: Array) -> Array:
        """Run a step that gives a value for each list. Returns the values by code."""
        with holding(self.engine.share(per_vertex)) as shared:
            return np.concatenate(self.blocks.map(step, shared).collect())

    def in_one_task(
        self, step: Callable[[Lists, Array], Array], per_vertex: Array, marks: Array
    ) -> Array:
        """Run a step on the marked vertices' lists together. Returns their values, in order."""
        share = self.engine.share
        with holding(share(per_vertex)) as shared, holding(share(marks)) as chosen:
            gathered = self.blocks.exchange(_choose, chosen, into=1).map(_join)
            return gathered.map(step, shared).collect()[0]


@contextmanager
def deal_lists(edges: EdgeSet) -> Iterator[Neighborhoods]:
    """Deal the edges to both their ends, in ranges of codes with about equally many items."""
    engine = edges.engine
    most = min(1 << 23, engine.task_memory // _DEALING_BYTES_PER_ITEM)
    count = block_count(engine, 2 * edges.count, 1 << 17, most, None)
    stride = edges.count // _SAMPLES + 1
    sample = np.sort(np.concatenate(edges.blocks.map(_sample_ends, stride).collect()))
    bounds = sorted({0, *sample[np.arange(1, count) * len(sample) // count].tolist(), edges.span})
    ranges = engine.load(list(pairwise(bounds)))
    pieces = edges.blocks.exchange(_route, bounds, into=len(ranges))
    with holding(pieces.map(_as_lists, ranges).keep()) as blocks:
        yield Neighborhoods(engine, blocks, np.concatenate(blocks.map(_degrees).collect()))


def _sample_ends(edges: Edges, stride: int) -> Codes:
    return np.concatenate(unpack(edges[::stride].copy()))


def _route(edges: Edges, bounds: list[int]) -> dict[int, Edges]:
    sides = edges, reverse_edges(edges)
    sort_edges(sides[1])
    pieces = [np.split(side, np.searchsorted(unpack(side)[0], bounds[1:-1])) for side in sides]
    return dict(enumerate(map(np.concatenate, zip(*pieces, strict=True))))


def _as_lists(pieces: list[Edges], span: tuple[int, int]) -> Lists:
    arcs = np.concatenate(pieces)
    sort_edges(arcs)
    owners, neighbors = unpack(arcs)
    vertices = np.arange(*span, dtype=np.uint32)
    offsets = np.append(np.searchsorted(owners, vertices), len(arcs)).astype(np.uint64)
    return Lists(vertices, Adjacency(offsets, neighbors.copy()))  # A view would keep the owners.


def _degrees(lists: Lists) -> Array:
    return lists.adjacency.degrees


def _choose(lists: Lists, marks: Array) -> dict[int, tuple[Codes, Array, Codes]]:
    chosen, degrees = marks[lists.vertices], lists.adjacency.degrees
    neighbors = lists.adjacency.neighbors[np.repeat(chosen, degrees)]
    return {0: (lists.vertices[chosen], degrees[chosen], neighbors)}


def _join(pieces: list[tuple[Codes, Array, Codes]]) -> Lists:
    vertices, degrees, neighbors = map(np.concatenate, zip(*pieces, strict=True))
    return Lists(vertices, Adjacency(offsets_of(degrees), neighbors))
