"""Sharing each edge between its ends, so that no vertex holds more than its quota.

An edge is worth `units`, and `held[at]` of them belong to the vertex whose list has item `at`.
A vertex's excess is what it holds beyond the quota, or less than zero if it has room. Moving it is
a maximum flow, found by push and relabel (Goldberg and Tarjan, 1988). A vertex's label is at most
its distance from one with room, and is the number of vertices if it can reach none.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import ONE, prefetch, u64

_NONE = -1
UNEQUAL = 0
"""The `units` of edges that are not all worth the same."""


@kernel
def push_relabel(
    offsets: Array, neighbors: Codes, held: Array, units: int, excess: Array, stop: Array
) -> Array:
    """Move all the excess that can be moved, in place, and return the labels.

    Each sweep goes down the labels once, so excess gathers as it travels, and a long route costs no
    more than a short one. The lists must be sorted.
    """
    size = len(excess)
    cursors, mates = offsets.copy(), np.empty(len(neighbors), np.uint32)
    for at in range(len(neighbors)):  # The same edge, in the list of its other end.
        mates[at] = cursors[neighbors[at]]
        cursors[neighbors[at]] += ONE
    labels = np.empty(size, np.int32)
    # For each label, a stack of the vertices that have an excess.
    top, under = np.empty(size, np.int32), np.empty(size, np.int32)
    while not stop[0]:
        _measure(offsets, neighbors, mates, held, units, excess, labels, under)
        highest = -1
        for vertex in range(size):
            top[vertex], cursors[vertex] = _NONE, offsets[vertex]
        for vertex in range(size):
            if excess[vertex] > 0 and labels[vertex] < size:
                under[vertex], top[labels[vertex]] = top[labels[vertex]], vertex
                highest = max(highest, labels[vertex])
        if highest < 0:
            break
        work = 0
        while highest >= 0 and work < len(neighbors):  # Then the labels are worth measuring again.
            level, highest = highest, -1
            while level >= 0 and not stop[0]:
                vertex, work = top[level], work + 1
                if vertex == _NONE:
                    level -= 1
                    continue
                top[level] = following = under[vertex]
                if following != _NONE:
                    prefetch(excess, u64(following))
                    prefetch(under, u64(following))
                    prefetch(neighbors, offsets[following])
                    prefetch(held, offsets[following])
                    prefetch(mates, offsets[following])
                while excess[vertex] > 0 and labels[vertex] < size:
                    at, work = cursors[vertex], work + 1
                    if at == offsets[vertex + 1]:
                        _relabel(offsets, neighbors, held, vertex, labels)
                        cursors[vertex] = offsets[vertex]
                        continue
                    other = neighbors[at]
                    if held[at] == 0 or labels[other] >= labels[vertex]:
                        cursors[vertex] += ONE
                        continue
                    amount = min(excess[vertex], held[at])
                    held[at] -= amount
                    held[mates[at]] += amount
                    excess[vertex] -= amount
                    excess[other] += amount
                    if 0 < excess[other] <= amount:
                        under[other], top[labels[other]] = top[labels[other]], other
                        if labels[other] > level:
                            highest = max(highest, labels[other])
    return labels


@inline
def _relabel(offsets: Array, neighbors: Codes, held: Array, vertex: int, labels: Array) -> None:
    lowest = len(labels)
    for at in range(offsets[vertex], offsets[vertex + 1]):
        if held[at]:
            lowest = min(lowest, labels[neighbors[at]] + 1)
    labels[vertex] = lowest


@inline
def _measure(
    offsets: Array,
    neighbors: Codes,
    mates: Array,
    held: Array,
    units: int,
    excess: Array,
    labels: Array,
    queue: Array,
) -> None:
    """Make every label exact, by a breadth-first search from the vertices with room."""
    size, head, tail = len(excess), 0, 0
    for vertex in range(size):
        labels[vertex], queue[tail] = 0 if excess[vertex] < 0 else size, vertex
        tail += excess[vertex] < 0
    while head < tail:
        prefetch(offsets, u64(queue[min(head + 16, tail - 1)]))
        soon = offsets[queue[min(head + 8, tail - 1)]]
        prefetch(neighbors, soon)
        prefetch(held, soon)
        vertex, head = queue[head], head + 1
        for at in range(offsets[vertex], offsets[vertex + 1]):
            other = neighbors[at]
            if units == UNEQUAL:
                reaches = labels[other] == size and held[mates[at]] > 0
            else:
                reaches = held[at] < units and labels[other] == size
            if reaches:
                labels[other], queue[tail] = labels[vertex] + 1, other
                tail += 1
