"""Peeling: removing the vertices of lowest degree, again and again."""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import prefetch
from tripeel.core.jit.stopping import stoppable


def peel_by_level(offsets: Array, neighbors: Codes, lasting: Array | int = 0) -> Array:
    """Every vertex's core number, if it also has so many `lasting` neighbours that never go."""
    degrees = np.diff(offsets).astype(np.int32)
    degrees += lasting
    return stoppable(_peel_by_level, offsets, neighbors, degrees)


@kernel
def _peel_by_level(offsets: Array, neighbors: Codes, degrees: Array, stop: Array) -> Array:
    """Within a level the order does not matter, so a queue does the work of the buckets.

    A vertex is scanned once for each level that it survives, which is at most its degree.
    """
    size = len(offsets) - 1
    waiting = np.empty(size, np.uint32)
    for vertex in range(size):
        waiting[vertex] = vertex
    cores = np.empty(size, np.int32)
    queue = np.empty(size + 1, np.uint32)
    head = tail = level = 0
    left = size
    while tail < size and not stop[0]:
        scanned, left = left, 0
        for index in range(scanned):
            candidate = waiting[index]
            waiting[left] = queue[tail] = candidate
            left += degrees[candidate] > level
            tail += degrees[candidate] == level
        while head < tail and not stop[0]:
            prefetch(neighbors, offsets[queue[min(head + 4, tail - 1)]])
            removed = queue[head]
            head += 1
            cores[removed] = level
            for at in range(offsets[removed], offsets[removed + 1]):
                other = neighbors[at]
                degrees[other] -= 1  # Those that are gone sink below the level, and stay there.
                if degrees[other] == level:
                    queue[tail] = other
                    tail += 1
        level += 1
    return cores


@kernel
def peel_by_bucket(
    offsets: Array, neighbors: Codes, loads: Array, stop: Array
) -> tuple[Codes, Array]:
    """Remove a vertex of least load plus degree until none is left, in linear time.

    Returns the vertices, last removed first, and the degree that each had when it went. The
    vertices are kept sorted by key, so lowering a key is one swap to the edge of its bucket.
    """
    size = len(offsets) - 1
    keys = np.empty(size, np.int64)
    highest = 0
    for vertex in range(size):
        keys[vertex] = loads[vertex] + np.int64(offsets[vertex + 1] - offsets[vertex])
        highest = max(highest, keys[vertex])
    # Falling keys: bucket k ends where `ends[k]` says, or where the vertices left do.
    ends = np.zeros(highest + 1, np.int64)
    for vertex in range(size):
        ends[keys[vertex]] += 1
    start = 0
    for key in range(highest, -1, -1):
        ends[key], start = start, start + ends[key]
    order = np.empty(size, np.uint32)
    places = np.empty(size, np.uint32)
    for vertex in range(size):
        places[vertex] = ends[keys[vertex]]
        order[places[vertex]] = vertex
        ends[keys[vertex]] += 1
    degrees = np.empty(size, np.int64)
    for left in range(size - 1, -1, -1):
        if stop[0]:
            break
        removed = order[left]
        degrees[left] = keys[removed] - loads[removed]
        for at in range(offsets[removed], offsets[removed + 1]):
            other = neighbors[at]
            if places[other] < left:
                last = min(ends[keys[other]], left) - 1
                ends[keys[other]] = last
                keys[other] -= 1
                displaced = order[last]
                order[places[other]], places[displaced] = displaced, places[other]
                order[last], places[other] = other, last
    return order, degrees
