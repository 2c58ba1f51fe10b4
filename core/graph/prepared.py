"""The degrees, ranks and oriented lists of a graph, each worked out once and then remembered."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tripeel.core.graph.orienting import Layout, ListSet, Profile, oriented_csr
from tripeel.core.graph.ranking import Ranking, degrees_in, has_wide_gaps, rank_edges
from tripeel.core.graph.simple import EdgeBlock, SimpleGraph
from tripeel.core.graph.tables import sum_by_vertex
from tripeel.core.jit.arrays import Array
from tripeel.core.runtime.engine import Blocks
from tripeel.core.runtime.machine import core_count

_SAMPLE_EDGES = 1 << 17
_WIDEST_SHIFT = 9
_MOST_ROWS_PER_EDGE = 2.5
"""With more repeats than this, the rows at a vertex say too little of its degree."""


def driver_threads(graph: SimpleGraph) -> int:
    """How many threads the driver may use while the workers wait for it."""
    return min(graph.engine.slots, core_count())


def degree_blocks(graph: SimpleGraph) -> Blocks[Array]:
    """The degrees on the workers, laid out as by `sum_by_vertex`. They are not remembered."""
    counts = graph.edge_blocks.map(degrees_in, graph.code_limit)
    return sum_by_vertex(graph.engine, graph.numbering, counts)


def degrees_of(graph: SimpleGraph) -> Array:
    """The degree of each code, as `uint32`."""
    return graph.remember("degrees", lambda: _count_degrees(graph))


def lists_of(graph: SimpleGraph, layout: Layout) -> tuple[ListSet, Ranking]:
    """The oriented lists of a graph that fits a task, and the ranks that they go by.

    The driver's cores build them faster than a shuffle could.
    """
    return graph.remember(("lists", layout), lambda: build_lists(graph, layout))


def remember_lists(graph: SimpleGraph, layout: Layout, lists: ListSet, ranking: Ranking) -> None:
    """Give `lists_of` its answer ahead, as a saved graph does."""
    graph.remember(("lists", layout), lambda: (lists, ranking))


def build_lists(graph: SimpleGraph, layout: Layout) -> tuple[ListSet, Ranking]:
    """`lists_of`, for a caller that remembers something larger which holds the lists."""
    if known := graph.known.get(("lists", layout)):
        return known
    blocks, threads = graph.blocks.collect(), driver_threads(graph)
    pieces = [block.edges for block in blocks]

    def rank() -> Ranking:
        if has_wide_gaps(graph.edges, graph.code_limit):
            return rank_edges(pieces, graph.code_limit, threads)
        return _rank(graph, blocks)

    ranking = graph.remember("ranking", rank)
    values = [block.values for block in blocks]
    return oriented_csr(pieces, graph.code_limit, layout, threads, ranking, values)


def ranks_and_profile(graph: SimpleGraph) -> tuple[Ranking, Profile]:
    """The rank of every code, and how the lists will be spread over the ranks.

    The edges stay on the workers.
    """

    def survey() -> tuple[Ranking, Profile]:
        blocks = graph.blocks.map(_thinned, graph.edges // _SAMPLE_EDGES + 1).collect()
        sample = np.concatenate([block.edges for block in blocks])
        ranking = graph.remember("ranking", lambda: _rank(graph, blocks)).of_all(graph.code_limit)
        shift = min(_WIDEST_SHIFT, (ranking.vertices >> 16).bit_length())
        return ranking, Profile.of(sample, graph.edges, ranking, shift)

    return graph.remember("profile", survey)


def _rank(graph: SimpleGraph, blocks: Sequence[EdgeBlock]) -> Ranking:
    """Any order gives the right counts, so the approximate degrees can often save a pass."""
    ends = sum(int(block.approx_degrees.sum(dtype=np.uint64)) for block in blocks)
    if ends > 2 * _MOST_ROWS_PER_EDGE * graph.edges or has_wide_gaps(graph.edges, graph.code_limit):
        return Ranking.of(degrees_of(graph))
    degrees = np.zeros(graph.code_limit, np.uint32)
    for block in blocks:
        degrees[block.vertices] = block.approx_degrees
    return Ranking.of(degrees)


def _count_degrees(graph: SimpleGraph) -> Array:
    return np.concatenate(degree_blocks(graph).map(_as_uint32).collect())


def _as_uint32(counts: Array) -> Array:
    return counts.astype(np.uint32)


def _thinned(block: EdgeBlock, stride: int) -> EdgeBlock:
    return replace(block, edges=block.edges[::stride].copy(), values=None, mutual=None)
