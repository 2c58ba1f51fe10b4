"""Truss numbers. In the k-truss, every edge is in at least k - 2 of its triangles."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from tripeel.core.graph.prepared import driver_threads
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Edges
from tripeel.core.peeling.cores import find_cores
from tripeel.core.peeling.edge_set import EdgeSet, inside
from tripeel.core.peeling.truss.compact import compact_levels, compact_peak, suits_compact
from tripeel.core.peeling.truss.in_memory import (
    TRUSS_BYTES_PER_EDGE,
    TRUSS_BYTES_PER_VERTEX,
    levels_in,
)
from tripeel.core.peeling.truss.levels import Levels
from tripeel.core.peeling.truss.rounds import ROUNDS_BYTES_PER_EDGE, peel_in_rounds
from tripeel.core.runtime.engine import Blocks, holding
from tripeel.core.runtime.memory import Peak, driver_memory, fits, warn_if_over

LEAST_ROOM = 1 << 16
"""A budget below this many edges buys nothing but tasks."""
_MOST_ROOM = (1 << 31) - 16
"""The lists have 32-bit places for both ends of each edge."""


@contextmanager
def find_trusses(graph: SimpleGraph, k: int | None = None) -> Iterator[Levels]:
    """Every edge's level. With `k`, only the k-truss and the highest truss are sure to be right."""
    if k is None or k <= 2:
        with _levels_of(graph, graph.edge_blocks, graph.edges, 0) as found:
            yield found
        return
    cores = find_cores(EdgeSet.of(graph))
    k = min(k, cores.deepest + 1)
    while True:
        core = cores.core(max(k - 1, 0))  # It holds the k-truss.
        with (
            holding(graph.engine.share(cores.graph.marks(core.vertices))) as marks,
            _levels_of(graph, graph.edge_blocks.map(inside, marks), core.edges, k - 2) as found,
        ):
            if found.max_truss >= k or k <= 2:
                yield found
                return
        k = max(found.max_truss, k // 2)  # That truss is empty, and the highest lies further out.


@contextmanager
def _levels_of(
    graph: SimpleGraph, blocks: Blocks[Edges], count: int, least: int
) -> Iterator[Levels]:
    engine, edges = graph.engine, EdgeSet(graph.engine, blocks, count, graph.code_limit)
    if count <= _edges_within(driver_memory(engine), graph.code_limit):
        pieces = blocks.collect()
        starts = np.cumsum([0, *map(len, pieces)]).tolist()
        peel = partial(levels_in, pieces, graph.code_limit, driver_threads(graph))
        levels = graph.remember("truss levels", peel) if count == graph.edges else peel()
        yield Levels(blocks, starts, levels, graph.code_limit, pieces)
    elif fits(engine, compact_peak(edges)) and suits_compact(edges):
        yield compact_levels(edges)
    else:
        room = max(_edges_within(engine.task_memory, graph.code_limit), LEAST_ROOM)
        warn_if_over(
            engine, Peak(ROUNDS_BYTES_PER_EDGE * count, engine.task_memory), "finding the trusses"
        )
        with peel_in_rounds(blocks, count, graph.code_limit, room, least) as found:
            yield found


def _edges_within(memory: int, code_limit: int) -> int:
    """How many edges `levels_in` can peel in so many bytes."""
    # Edges bring no more vertices than their ends, nor than there are.
    by_ends = memory // (TRUSS_BYTES_PER_EDGE + 2 * TRUSS_BYTES_PER_VERTEX)
    by_span = (memory - TRUSS_BYTES_PER_VERTEX * code_limit) // TRUSS_BYTES_PER_EDGE
    return min(max(by_ends, by_span), _MOST_ROOM)
