"""Listing the sets that could grow into a dense one of a given size (after Uno, 2010).

Peeling a set by least degree, with ties by number, gives one chain of subsets, and each of them is
nearly as dense as the set. This search walks such chains upwards, so it meets each set once. In a
sparse graph few sets have enough edges to go on.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import ONE, popcount, trailing_zeros, u64

LARGEST_CHAIN = 63
_MEMBER = u64(1 << LARGEST_CHAIN)


@inline
def _flip(offsets: Array, neighbors: Codes, vertex: int, place: int, masks: Array) -> int:
    """Add or remove the member at a place. Bit i of a mask means a neighbour of member i."""
    masks[vertex] ^= _MEMBER
    for at in range(offsets[vertex], offsets[vertex + 1]):
        masks[neighbors[at]] ^= ONE << u64(place)
    return int(np.int64(offsets[vertex + 1] - offsets[vertex]))


@inline
def _peeled_first(vertex: int, degree: int, size: int, chosen: Codes, masks: Array) -> bool:
    for place in range(size):
        own = np.int64(popcount(masks[chosen[place]]) + (masks[vertex] >> u64(place) & ONE)) - 1
        if own < degree or (own == degree and chosen[place] > vertex):
            return False
    return True


@kernel
def find_by_chains(
    offsets: Array,
    neighbors: Codes,
    roots: Codes,
    least_edges: Array,
    allowance: int,
    chosen: Codes,
    stop: Array,
) -> tuple[bool, int, int]:
    """Like `find_near_clique`, for the sets whose chains begin at one of the roots.

    `least_edges[s, d]` is what a link of s vertices needs if its least degree is d.
    """
    count, goal = len(offsets) - 1, len(chosen)
    masks = np.zeros(count, np.uint64)
    # For each size: the edges, the least degree of the next vertex, and where the scan for it is.
    edges, least = np.zeros(goal + 1, np.int64), np.empty(goal + 1, np.int64)
    places, cursors = np.empty(goal + 1, np.int64), np.empty(goal + 1, np.int64)
    spent = 0
    for done in range(len(roots)):
        if spent > allowance:
            return False, done, spent
        vertex, degree, size, work = int(np.int64(roots[done])), 0, 0, 0
        while True:
            if vertex >= 0:
                chosen[size], edges[size + 1] = vertex, edges[size] + degree
                if size + 1 == goal:
                    return True, done, spent + work
                if work > allowance or stop[0]:
                    return False, done, spent + work
                work += 20 + 2 * _flip(offsets, neighbors, vertex, size, masks)
                size, degree = size + 1, 0
                while degree < size and edges[size] + degree < least_edges[size + 1, degree]:
                    degree += 1
                least[size], places[size], cursors[size] = degree, 0, 0
            # A vertex is met in the list of its first neighbour in the set, or after all the lists.
            vertex, place = -1, places[size]
            if place + least[size] > size:
                size -= 1
                _flip(offsets, neighbors, chosen[size], size, masks)
                if size == 0:
                    break
                continue
            first = np.int64(offsets[chosen[place]]) if place < size else 0
            length = np.int64(offsets[chosen[place] + 1]) - first if place < size else count
            at = cursors[size]
            while vertex < 0 and at < length:
                other = int(np.int64(neighbors[first + at])) if place < size else at
                at, mask = at + 1, masks[other]
                degree = int(np.int64(popcount(mask)))
                if (
                    edges[size] + degree >= least_edges[size + 1, degree]
                    and mask < _MEMBER
                    and min(np.int64(trailing_zeros(mask)), size) == place
                    and _peeled_first(other, degree, size, chosen, masks)
                ):
                    vertex = other
            work += 2 * (at - cursors[size])
            places[size], cursors[size] = (place, at) if at < length else (place + 1, 0)
        spent += work
    return False, len(roots), spent
