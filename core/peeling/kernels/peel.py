"""Peeling: removing the vertices of lowest degree, again and again."""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import prefetch


@kernel
def peel_by_level(offsets: Array, neighbors: Codes) -> Array:
    """Every vertex's core number, in linear time.

    Within a level the order does not matter, so a queue does the work of the buckets. A vertex
    is scanned once for each level that it survives, which is at most its degree.
    """
    size = len(offsets) - 1
    degrees = np.empty(size, np.int32)
    waiting = np.empty(size, np.uint32)
    for vertex in range(size):
        degrees[vertex] = offsets[vertex + 1] - offsets[vertex]
        waiting[vertex] = vertex
    cores = np.empty(size, np.int32)
    queue = np.empty(size + 1, np.uint32)
    head = tail = level = 0
    left = size
    while tail < size:
        scanned, left = left, 0
        for index in range(scanned):
            candidate = waiting[index]
            waiting[left] = queue[tail] = candidate
            left += degrees[candidate] > level
            tail += degrees[candidate] == level
        while head < tail:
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
def peel_by_bucket(offsets: Array, neighbors: Codes, loads: Array) -> tuple[Codes, Array]:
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


@kernel
def tighten_bounds(vertices: Codes, offsets: Array, neighbors: Codes, bounds: Array) -> None:
    """Lower some vertices' upper bounds on their core numbers, in place, as far as they go.

    A bound of k needs the support of k neighbours whose bounds are k or more. List i belongs to
    `vertices[i]`. A fall cascades among these vertices; all other bounds are taken as given.
    """
    size = len(vertices)
    rows = np.zeros(len(bounds), np.uint32)  # From 1; 0 for the vertices of other blocks.
    queue = np.empty(size, np.uint32)
    support = np.empty(size, np.int32)
    highest = 0
    for row in range(size):
        rows[vertices[row]], queue[row], support[row] = row + 1, row, -1
        highest = max(highest, bounds[vertices[row]])
    tally = np.empty(highest + 1, np.int32)
    head, tail = 0, size
    while head < tail:
        row = queue[head % size]
        head += 1
        old = bounds[vertices[row]]
        for level in range(old + 1):
            tally[level] = 0
        for at in range(offsets[row], offsets[row + 1]):
            tally[min(bounds[neighbors[at]], old)] += 1
        new, supporters = old, tally[old]
        while supporters < new:
            new -= 1
            supporters += tally[new]
        bounds[vertices[row]], support[row] = new, supporters
        if new == old:
            continue
        for at in range(offsets[row], offsets[row + 1]):
            bound = bounds[neighbors[at]]
            if new < bound <= old and rows[neighbors[at]]:
                other = rows[neighbors[at]] - 1
                support[other] -= 1
                if support[other] == bound - 1:  # Those in the queue are lower already.
                    queue[tail % size] = other
                    tail += 1
