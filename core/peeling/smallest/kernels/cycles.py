"""The sets that are dense enough up to a density of 1: trees and cycles."""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import inline, kernel


@kernel
def connected_set(offsets: Array, neighbors: Codes, size: int) -> Codes:
    """So many vertices that are connected, or none."""
    seen, queue = np.zeros(len(offsets) - 1, np.bool_), np.empty(len(offsets), np.uint32)
    for start in range(len(seen)):
        if seen[start]:
            continue
        seen[start], queue[0], head, tail = True, start, 0, 1
        while head < tail < size:
            for at in range(offsets[queue[head]], offsets[queue[head] + 1]):
                queue[tail] = neighbors[at]
                tail += not seen[neighbors[at]]
                seen[neighbors[at]] = True
            head += 1
        if tail >= size:
            return queue[:size]
    return queue[:0]


@inline
def _remove(offsets: Array, neighbors: Codes, vertex: int, degrees: Array, stack: Codes) -> None:
    """Remove a vertex, and all that is then on no cycle. What is gone has a degree of 0."""
    stack[0], degrees[vertex], height = vertex, 0, 1
    while height:
        height -= 1
        gone = stack[height]
        for at in range(offsets[gone], offsets[gone + 1]):
            other = neighbors[at]
            if degrees[other] > 2:
                degrees[other] -= 1
            elif degrees[other]:
                degrees[other], stack[height] = 0, other
                height += 1


@kernel
def shortest_cycle(
    offsets: Array, neighbors: Codes, order: Codes, limit: int, work: int, stop: Array
) -> tuple[Codes, bool]:
    """A shortest cycle of under `limit` vertices or none, and whether the work was enough.

    Each vertex in turn is searched from, as far as a shorter cycle could reach, and then removed.
    """
    count = len(order)
    degrees, depths = np.empty(count, np.int32), np.empty(count, np.int32)
    queue, parents = np.empty(count, np.uint32), np.empty(count, np.uint32)
    cycle, length = np.empty(count, np.uint32), 0
    for vertex in range(count):
        degrees[vertex], depths[vertex] = offsets[vertex + 1] - offsets[vertex], -1
    for vertex in range(count):
        if degrees[vertex] == 1:
            _remove(offsets, neighbors, vertex, degrees, queue)
    for start in order:
        if limit <= 3 or degrees[start] == 0:
            continue
        if work < 0 or stop[0]:
            return cycle[:length], False
        queue[0], depths[start], head, tail = start, 0, 0, 1
        while head < tail and 2 * depths[queue[head]] + 1 < limit:
            vertex, head = queue[head], head + 1
            depth = depths[vertex]
            work -= 8 + int(np.int64(offsets[vertex + 1] - offsets[vertex]))
            for at in range(offsets[vertex], offsets[vertex + 1]):
                other = neighbors[at]
                if depths[other] < 0:
                    if degrees[other] and 2 * depth + 2 < limit:
                        queue[tail], depths[other], parents[other] = other, depth + 1, vertex
                        tail += 1
                elif depths[other] >= depth and depth + depths[other] + 1 < limit:
                    one, length = vertex, 1
                    while one != other:  # Up both branches, to where they meet.
                        one, other = (one, other) if depths[one] > depths[other] else (other, one)
                        cycle[length], length, one = one, length + 1, parents[one]
                    cycle[0], limit = one, length
        for vertex in queue[:tail]:
            depths[vertex] = -1
        _remove(offsets, neighbors, int(np.int64(start)), degrees, queue)
    return cycle[:length], True
