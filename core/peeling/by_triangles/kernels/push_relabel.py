"""Sharing each triangle among its corners, so that no vertex holds more than its quota.

This is a maximum flow, by push and relabel (Goldberg and Tarjan, 1988). A general network would
need a node and eight arcs for each triangle. Here a vertex hands units straight to another corner,
so only the vertices have labels, and a triangle takes 36 bytes.

Corners 3t to 3t + 2 are those of triangle t. `held[c]` of its units are with `corners[c]`. A
vertex's excess is what it holds beyond the quota, or less than zero if it has room.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import inline, kernel


@kernel
def share_greedily(corners: Codes, units: int, held: Array, excess: Array) -> None:
    """Give each triangle to the corner with the least. `held` starts as zeros."""
    for first in range(0, len(corners), 3):
        best = first
        for corner in (first + 1, first + 2):
            best = corner if excess[corners[corner]] < excess[corners[best]] else best
        held[best] = units
        excess[corners[best]] += units


@kernel
def list_corners(corners: Codes, offsets: Array, listed: Array) -> None:
    """Vertex v's corners become `listed[offsets[v]:offsets[v + 1]]`. `offsets` starts as zeros."""
    for vertex in corners:
        offsets[vertex] += 1
    for vertex in range(1, len(offsets)):
        offsets[vertex] += offsets[vertex - 1]
    for corner in range(len(corners)):
        offsets[corners[corner]] -= 1
        listed[offsets[corners[corner]]] = corner


@inline
def _label_from_room(
    corners: Codes,
    offsets: Array,
    listed: Array,
    held: Array,
    excess: Array,
    labels: Array,
    order: Array,
) -> int:
    """Each vertex's distance from room, or the number of vertices. Returns how many have one."""
    size, tail = len(excess), 0
    for start in range(size):
        labels[start] = 0 if excess[start] < 0 else size
        order[tail] = start
        tail += excess[start] < 0
    head = 0
    while head < tail < size:
        vertex = order[head]
        head += 1
        for at in range(offsets[vertex], offsets[vertex + 1]):
            first = np.int64(listed[at]) // 3 * 3
            for corner in range(first, first + 3):
                if labels[corners[corner]] == size and held[corner] > 0:
                    labels[corners[corner]] = labels[vertex] + 1
                    order[tail] = corners[corner]
                    tail += 1
    return tail


@kernel
def move_excess(
    corners: Codes, offsets: Array, listed: Array, held: Array, excess: Array, stop: Array
) -> Array:
    """Move all the excess that can reach room. Marks the vertices from which none could."""
    size = len(excess)
    labels, order = np.empty(size, np.int64), np.empty(size + 1, np.int64)
    cursors, queue = np.empty(size, np.int64), np.empty(size, np.int64)
    while True:
        head = tail = work = 0
        reached = _label_from_room(corners, offsets, listed, held, excess, labels, order)
        for index in range(reached - 1, -1, -1):  # The farthest first, so that excess gathers.
            cursors[order[index]] = offsets[order[index]]
            queue[tail] = order[index]
            tail += excess[order[index]] > 0
        if tail == 0 or stop[0]:
            return labels == size
        while head < tail and work < 2 * len(corners):  # After that, fresh labels pay.
            vertex = queue[head % size]
            head += 1
            while excess[vertex] > 0 and labels[vertex] < size and work < 2 * len(corners):
                work += 1
                if cursors[vertex] == offsets[vertex + 1]:
                    labels[vertex] += 1
                    cursors[vertex] = offsets[vertex]
                    continue
                own = np.int64(listed[cursors[vertex]])
                for corner in range(own // 3 * 3, own // 3 * 3 + 3):
                    other, amount = corners[corner], min(excess[vertex], held[own])
                    if amount > 0 and labels[other] < labels[vertex]:
                        held[own] -= amount
                        held[corner] += amount
                        excess[vertex] -= amount
                        excess[other] += amount
                        if 0 < excess[other] <= amount:
                            queue[tail % size] = other
                            tail += 1
                cursors[vertex] += excess[vertex] > 0
