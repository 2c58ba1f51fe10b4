"""Peeling: removing the vertices of lowest degree, again and again."""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import prefetch
from tripeel.core.jit.stopping import stoppable


def peel_by_level(offsets: Array, neighbors: Codes, lasting: Array | int = 0) -> Array:
    """Every vertex's core number, if it also has so many `lasting` neighbours that never go."""
    degrees = np.empty(len(offsets) - 1, np.int32)
    np.subtract(offsets[1:], offsets[:-1], out=degrees, casting="unsafe")
    degrees += lasting
    stoppable(_peel_by_level, offsets, neighbors, degrees)
    return degrees


@kernel
def _peel_by_level(offsets: Array, neighbors: Codes, degrees: Array, stop: Array) -> None:
    """Lower each degree to the core number, in place.

    Within a level the order does not matter, so a queue does the work of the buckets. Each level
    scans all the vertices while a quarter of them are left, and after that a list of those. A
    vertex survives no more levels than its degree, so the scans take linear time.
    """
    size = left = len(degrees)
    queue, waiting = np.empty(size + 1, np.uint32), np.empty(size // 4 + 1, np.uint32)
    listed, level = -1, 0
    while left and not stop[0]:
        head = tail = kept = 0
        listing = 4 * left <= size
        for index in range(size if listed < 0 else listed):
            candidate = np.uint32(index) if listed < 0 else waiting[index]
            waiting[kept] = queue[tail] = candidate
            kept += listing & (degrees[candidate] > level)
            tail += degrees[candidate] == level
        listed = kept if listing else listed
        while head < tail and not stop[0]:
            prefetch(neighbors, offsets[queue[min(head + 4, tail - 1)]])
            removed = queue[head]
            head += 1
            for at in range(offsets[removed], offsets[removed + 1]):
                other = neighbors[at]
                degree = degrees[other]
                degrees[other] = degree - (degree > level)
                if degree == level + 1:
                    queue[tail] = other
                    tail += 1
        left, level = left - tail, level + 1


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
