"""Peeling edges with nothing but sorted symmetric lists and one number for each edge.

The edges are numbered in order of their lower end, and then of the higher. So the higher
neighbours, which end each list, have consecutive numbers: those of vertex a start at `firsts[a]`.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import high_end, low_end, signed

_SEARCH_RATIO = 8
"""A list that is this much longer than the other is searched and not scanned."""


@inline
def _search(neighbors: Codes, at: int, end: int, wanted: np.uint32) -> int:
    """The first place from `at` whose item is not below the wanted one, or else `end`."""
    while at < end:
        middle = (at + end) >> 1
        at, end = (middle + 1, end) if neighbors[middle] < wanted else (at, middle)
    return at


@inline
def _number(offsets: Array, neighbors: Codes, firsts: Array, owner: int, place: int) -> int:
    """The number of the edge at a place in a list."""
    other = signed(neighbors[place])
    if other < owner:
        start = offsets[other + 1] - (firsts[other + 1] - firsts[other])
        owner, place = (
            other,
            _search(neighbors, start, signed(offsets[other + 1]), np.uint32(owner)),
        )
    return firsts[owner + 1] - (offsets[owner + 1] - place)


@inline
def _common(offsets: Array, neighbors: Codes, one: int, other: int, hits: Array) -> int:
    """How many neighbours two vertices share. `hits` gets their places in the two lists.

    The list of `one` must not be the longer.
    """
    at, end, far, far_end = offsets[one], offsets[one + 1], offsets[other], offsets[other + 1]
    searching, found = far_end - far > _SEARCH_RATIO * (end - at), 0
    while at < end and far < far_end:
        if searching:
            far = min(_search(neighbors, far, far_end, neighbors[at]), far_end - 1)
        own, theirs = neighbors[np.uint64(at)], neighbors[np.uint64(far)]
        hits[np.uint64(found), 0], hits[np.uint64(found), 1] = at, far
        found += own == theirs
        at += own <= theirs
        far += theirs <= own
    return found


@inline
def _by_degree(offsets: Array, low: int, high: int) -> tuple[int, int]:
    shorter = offsets[low + 1] - offsets[low] <= offsets[high + 1] - offsets[high]
    return (low, high) if shorter else (high, low)


@kernel
def number_higher_neighbors(offsets: Array, neighbors: Codes, firsts: Array) -> None:
    firsts[0] = 0
    for vertex in range(len(offsets) - 1):
        start = _search(neighbors, offsets[vertex], offsets[vertex + 1], np.uint32(vertex))
        firsts[vertex + 1] = firsts[vertex] + offsets[vertex + 1] - start


@kernel
def count_supports(
    offsets: Array, neighbors: Codes, firsts: Array, hits: Array, supports: Array, stop: Array
) -> None:
    for low in range(len(offsets) - 1):
        for edge in range(firsts[low], firsts[low + 1]):
            if stop[0]:
                return
            high = signed(neighbors[offsets[low + 1] - (firsts[low + 1] - edge)])
            one, other = _by_degree(offsets, low, high)
            supports[edge] = _common(offsets, neighbors, one, other, hits)


@kernel
def peel_compactly(
    offsets: Array,
    neighbors: Codes,
    firsts: Array,
    hits: Array,
    supports: Array,
    stack: Array,
    stop: Array,
) -> None:
    """Replace each support by the complement, ~level, of the level at which its edge goes.

    An edge that finds the stack full waits for the next scan, which is then of the same level.
    """
    level, room = 0, len(stack) - 1
    while level < 2**31 - 1 and not stop[0]:
        top = 0
        for edge in range(len(supports) - 1, -1, -1):
            stack[top] = edge
            top += (0 <= supports[edge] <= level) & (top < room)
        low = 0
        while top and not stop[0]:
            top -= 1
            edge = signed(stack[top])
            wanted, supports[edge] = supports[edge], ~level
            if wanted == 0:
                continue
            if not firsts[low] <= edge < firsts[low + 1]:
                low = signed(np.searchsorted(firsts, np.uint32(edge), "right")) - 1
            high = signed(neighbors[offsets[low + 1] - (firsts[low + 1] - edge)])
            one, other = _by_degree(offsets, low, high)
            for hit in range(_common(offsets, neighbors, one, other, hits)):
                first = _number(offsets, neighbors, firsts, one, hits[hit, 0])
                if supports[first] < 0:
                    continue
                second = _number(offsets, neighbors, firsts, other, hits[hit, 1])
                if supports[second] < 0:
                    continue
                for beside in (first, second):
                    supports[beside] -= 1
                    stack[top] = beside
                    top += (supports[beside] == level) & (top < room)
        lowest = 2**31 - 1
        for support in supports:
            lowest = min(lowest, support if support >= 0 else lowest)
        level = max(level, lowest)


@kernel
def levels_of(
    offsets: Array, neighbors: Codes, firsts: Array, supports: Array, edges: Edges
) -> Array:
    levels = np.empty(len(edges), np.int32)
    for index in range(len(edges)):
        low, high = signed(low_end(edges[index])), np.uint32(high_end(edges[index]))
        place = _search(neighbors, offsets[low], offsets[low + 1], high)
        levels[index] = ~supports[_number(offsets, neighbors, firsts, low, place)]
    return levels
