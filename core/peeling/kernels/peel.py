"""Peeling: removing the vertices of lowest degree, again and again."""

from functools import partial

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import ZERO, prefetch, signed
from tripeel.core.jit.stopping import stoppable, stopping_pool

WIDE = 1 << 16
"""If the queued vertices have fewer neighbours in all, waking the threads costs too much."""
_LEVEL, _HEAD, _TAIL, _LISTED = range(4)


def peel_by_level(
    offsets: Array, neighbors: Codes, lasting: Array | int = 0, threads: int = 1
) -> Array:
    """Every vertex's core number, if it also has so many `lasting` neighbours that never go.

    Threads share the removal of a long queue, as in PKC (Kabir and Madduri, 2017). Each counts the
    neighbours' losses in an array of its own, so none waits for another. The counts are then
    added up, so the result does not depend on the order of the threads.
    """
    size = len(offsets) - 1
    degrees = np.empty(size, np.int32)
    np.subtract(offsets[1:], offsets[:-1], out=degrees, casting="unsafe")
    degrees += lasting
    threads = min(threads, len(neighbors) // max(4 * size, 1))  # The counts must stay small.
    losses = np.zeros((threads if threads > 1 else 0, size), np.int32)
    queue, waiting = np.empty(size + 1, np.uint32), np.empty(size // 4 + 1, np.uint32)
    progress = np.array([-1, 0, 0, -1])
    state = offsets, neighbors, degrees, losses, queue, waiting, progress, WIDE
    with stopping_pool(max(threads, 1)) as pool:
        while stoppable(_peel_until_wide, *state):
            batch = queue[progress[_HEAD] : progress[_TAIL]]
            shares = [batch[thread::threads].copy() for thread in range(threads)]
            list(pool.map(partial(stoppable, _count_losses, offsets, neighbors), shares, losses))
    return degrees


@kernel
def _count_losses(
    offsets: Array, neighbors: Codes, removed: Codes, losses: Array, stop: Array
) -> None:
    for index, vertex in enumerate(removed):
        if stop[0]:
            return
        prefetch(offsets, removed[min(index + 8, len(removed) - 1)])
        prefetch(neighbors, offsets[removed[min(index + 4, len(removed) - 1)]])
        for at in range(offsets[vertex], offsets[vertex + 1]):
            losses[neighbors[at]] += 1


@kernel
def _peel_until_wide(
    offsets: Array,
    neighbors: Codes,
    degrees: Array,
    losses: Array,
    queue: Codes,
    waiting: Codes,
    progress: Array,
    wide: int,
    stop: Array,
) -> bool:
    """Lower each degree to the core number, in place. Returns True if it has only paused.

    It pauses when the queue is worth sharing, and then takes up the threads' `losses`.

    Within a level the order does not matter, so a queue does the work of the buckets. Each level
    scans all the vertices while a quarter of them are left, and after that a list of those. A
    vertex survives no more levels than its degree, so the scans take linear time.
    """
    size, level = len(degrees), progress[_LEVEL]
    head, tail, listed = progress[_TAIL], progress[_TAIL], progress[_LISTED]
    for index in range(0 if level < 0 else size if listed < 0 else listed):
        vertex = np.uint32(index) if listed < 0 else waiting[index]
        before = degree = degrees[vertex]
        for thread in range(len(losses)):
            degree, losses[thread, vertex] = degree - losses[thread, vertex], 0
        degrees[vertex], queue[tail] = min(before, max(degree, level)), vertex
        tail += (before > level) & (degree <= level)
    while tail < size and not stop[0]:
        if head == tail:
            level, kept, listing = level + 1, 0, 4 * (size - tail) <= size
            for index in range(size if listed < 0 else listed):
                vertex = np.uint32(index) if listed < 0 else waiting[index]
                waiting[kept] = queue[tail] = vertex
                kept += listing & (degrees[vertex] > level)
                tail += degrees[vertex] == level
            listed = kept if listing else listed
            continue
        end, items = tail, ZERO
        if len(losses):
            for index in range(head, end):
                items += offsets[queue[index] + 1] - offsets[queue[index]]
            if signed(items) > wide + len(losses) * (size if listed < 0 else listed):
                progress[_LEVEL], progress[_LISTED] = level, listed
                progress[_HEAD], progress[_TAIL] = head, tail
                return True
        while head < end and not stop[0]:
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
    return False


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
