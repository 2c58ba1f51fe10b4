"""Sharing each edge between its ends, so that no vertex holds more than its quota.

An edge is worth `units`, and `held[at]` of them belong to the vertex whose list has item `at`.
A vertex's excess is what it holds beyond the quota, or less than zero if it has room.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import kernel

MOST_EXCESS = 2**31 - 1


@kernel
def mates_of(offsets: Array, neighbors: Codes) -> Array:
    """For each item of sorted lists, the item that is the same edge seen from its other end."""
    cursors = offsets.copy()
    mates = np.empty(len(neighbors), np.uint32)
    for at in range(len(neighbors)):
        mates[at] = cursors[neighbors[at]]
        cursors[neighbors[at]] += np.uint64(1)
    return mates


@kernel
def order_from_room(
    offsets: Array, neighbors: Codes, held: Array, most_held: Array, excess: Array
) -> Codes:
    """The vertices that have room or could pass units on to one that has, nearest first.

    Routes use the edges of which the receiving end has at most `most_held[0]` units so far; then
    the order is extended in the same way for each further item.
    """
    seen = np.empty(len(excess), np.bool_)
    order = np.empty(len(excess), np.uint32)
    tail = 0
    for start in range(len(excess)):
        seen[start] = excess[start] < 0
        order[tail] = start
        tail += seen[start]
    for most in most_held:
        head = 0
        while head < tail < len(excess):
            vertex = order[head]
            head += 1
            for at in range(offsets[vertex], offsets[vertex + 1]):
                if held[at] <= most and not seen[neighbors[at]]:
                    seen[neighbors[at]] = True
                    order[tail] = neighbors[at]
                    tail += 1
    return order[:tail]


@kernel
def pass_excess_on(
    offsets: Array, neighbors: Codes, mates: Array, order: Codes, held: Array, excess: Array
) -> None:
    """From the end of the order to its start, hand each excess to earlier neighbours, in place."""
    waiting = np.zeros(len(excess), np.bool_)
    for vertex in order:
        waiting[vertex] = True
    for index in range(len(order) - 1, -1, -1):
        vertex = order[index]
        waiting[vertex] = False
        for ceiling in (0, MOST_EXCESS):  # Fill what room there is before piling up.
            for at in range(offsets[vertex], offsets[vertex + 1]):
                if excess[vertex] <= 0:
                    break
                other = neighbors[at]
                amount = min(excess[vertex], held[at], ceiling - excess[other])
                if amount > 0 and waiting[other]:
                    held[at] -= amount
                    held[mates[at]] += amount
                    excess[vertex] -= amount
                    excess[other] += amount
