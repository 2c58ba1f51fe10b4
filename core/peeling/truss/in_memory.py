"""The truss numbers of a graph that fits one process's memory."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np

from tripeel.core.jit.arrays import Array, Edges
from tripeel.core.jit.stopping import check_stop, stoppable, stopping_pool
from tripeel.core.peeling.truss.kernels import peel
from tripeel.core.triangles.listing.lists import NumberedEdges, number_edges

TRUSS_BYTES_PER_EDGE = 64
TRUSS_BYTES_PER_VERTEX = 48
_ROW_BYTES_PER_EDGE = 12
_EDGES_PER_THREAD = 1 << 16
_MOST_COUNTING_THREADS = 4
"""Each has its own counts."""
_MOST_PEELING_THREADS = 8
"""One thread adds up the losses of them all."""
_WIDE = 1 << 10
"""With fewer edges in the queue, waking the threads costs more than it saves."""
_BATCH = peel.MOST_EDGES
"""The most edges that the threads remove together. Lists are compacted only between batches."""


def levels_in(pieces: Sequence[Edges], code_limit: int, threads: int = 1, memory: int = 0) -> Array:
    """Each edge's level, which is its truss number less 2, in the order of the pieces.

    As many of the threads also peel as `memory` has room for.
    """
    if not any(map(len, pieces)):
        return np.empty(0, np.int32)
    lists, numbers, oriented = number_edges(pieces, code_limit, threads)
    threads = max(1, min(threads, len(numbers) // _EDGES_PER_THREAD))
    supports = oriented.edge_triangles(threads=min(threads, _MOST_COUNTING_THREADS)).view(np.int32)
    del oriented
    edges, vertices = len(numbers), len(lists.codes)
    spare = memory - TRUSS_BYTES_PER_EDGE * edges - TRUSS_BYTES_PER_VERTEX * vertices
    threads = max(1, min(threads, _MOST_PEELING_THREADS, spare // (6 * edges + 4 * vertices)))
    with stopping_pool(threads) as pool:
        _Peeler(lists, supports, pool, threads).run()
    return np.invert(supports, out=supports)[numbers]


class _Peeler:
    """Replaces each support by the complement, ~level, of the level at which its edge goes."""

    def __init__(self, lists: NumberedEdges, supports: Array, pool: Executor, threads: int) -> None:
        self._supports, self._pool, self._threads = supports, pool, threads
        self._losses = np.zeros((threads if threads > 1 else 0, len(supports)), np.uint16)
        self._graph = _peeling_lists(lists, supports)
        self._scratch = np.zeros((threads, 4, len(lists.codes) + 2 * peel.STRIDE), np.uint32)
        self._queue, *self._unsettled = np.empty((threads + 1, len(supports) + 1), np.uint32)
        self._level = 1

    def run(self) -> None:
        supports, queue = self._supports, self._queue
        np.putmask(supports, supports == 0, ~0)  # These edges are in no list.
        stretches = np.arange(0, len(supports), peel.STRETCH)
        count = len(stretches)
        while count:
            count, queued, lowest = peel.start_level(
                supports, self._losses, stretches, count, self._level, queue
            )
            head, tail = 0, int(queued)
            while head < tail:
                check_stop()
                together = self._threads > 1 and tail - head >= _WIDE
                head, tail = (self._remove_batch if together else self._remove_in_turn)(head, tail)
            self._level = max(self._level + 1, int(lowest))

    def _remove_in_turn(self, head: int, tail: int) -> tuple[int, int]:
        cursor = np.array([head], np.uint64)
        tail = self._remove(0, np.empty(0, np.int32), self._queue, cursor, self._queue, tail)
        return int(cursor[0]), tail

    def _remove_batch(self, head: int, tail: int) -> tuple[int, int]:
        batch = self._queue[head : min(tail, head + _BATCH)]
        batch.sort()  # One thread then gets the edges of one vertex.
        self._settle(batch, tail)
        bounds, cursor = peel.mark_batch(batch, self._supports), np.zeros(1, np.uint64)

        def remove(thread: int) -> Array:
            found = self._unsettled[thread]
            return found[: self._remove(thread, bounds, batch, cursor, found, 0)]

        for unsettled in list(self._pool.map(remove, range(self._threads))):
            tail = self._settle(unsettled, tail)
        close = partial(peel.close_batch, self._graph, batch, self._level, self._threads)
        list(self._pool.map(close, range(self._threads)))
        return head + len(batch), tail

    def _remove(
        self, thread: int, bounds: Array, edges: Array, cursor: Array, queue: Array, tail: int
    ) -> int:
        shared = (self._losses, np.uint64(thread), bounds) if self._threads > 1 else None
        own = self._graph, self._scratch[thread], shared
        return int(
            peel.remove_edges(*own, self._level, edges, cursor, queue, np.uint64(tail), _WIDE)
        )

    def _settle(self, edges: Array, tail: int) -> int:
        own = self._supports, self._losses, edges, self._level, self._queue
        return int(peel.settle(*own, np.uint64(tail)))


def _peeling_lists(lists: NumberedEdges, supports: Array) -> tuple[Array, ...]:
    """The `graph` that the kernels take."""
    ends, vertices = (lists.sources, lists.targets), len(lists.codes)
    heads = np.zeros((vertices, peel.HEAD_FIELDS), np.uint32)
    neighbors, ids = np.zeros((2, 2 * np.count_nonzero(supports) + peel.STRIDE), np.uint32)
    stoppable(peel.fill_lists, *ends, supports, heads, neighbors, ids)
    words = vertices // peel.ROW_BITS + 1
    hubs = min(vertices - 1, _ROW_BYTES_PER_EDGE * (len(ids) // 2) // (8 * words))
    rows = np.zeros((hubs, words), np.uint64)
    peel.fill_rows(heads, neighbors, rows)
    return *ends, supports, heads, neighbors, ids, rows, ids[: heads[hubs, 0]].copy()
