"""The loops of peeling for edges with weights, which are `int64` numbers of some unit.

Strengths are too many and too large to index buckets, so a heap and a selection take their place.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import mix, prefetch, signed, u64

_OUTSIDE = 2**32 - 1
_GONE = 2**63 - 1
"""The key of a removed vertex, which stays above all others whatever it loses."""
_DRAWS = 12
"""The heap's limit is the least of so many random keys."""


@kernel
def round_products(weights: Array, one: float, other: float, whole: Array) -> None:
    """Multiply each weight by two factors in turn, and write the nearest integer."""
    for at in range(len(weights)):
        whole[at] = np.rint(weights[at] * one * other)


@kernel
def sum_lists(offsets: Array, weights: Array) -> Array:
    """The total weight of each list."""
    strengths = np.zeros(len(offsets) - 1, np.int64)
    for row in range(len(strengths)):
        for at in range(offsets[row], offsets[row + 1]):
            strengths[row] += weights[at]
    return strengths


@kernel
def strengths_among(
    offsets: Array, neighbors: Codes, weights: Array, rows: Array, marks: Array
) -> Array:
    """For each list that `rows` marks, its weights towards marked vertices; 0 for the others."""
    strengths = np.zeros(len(rows), np.int64)
    for row in range(len(rows)):
        if rows[row]:
            strength = 0
            for at in range(offsets[row], offsets[row + 1]):
                strength += weights[at] * marks[neighbors[at]]
            strengths[row] = strength
    return strengths


@kernel
def peel_by_heap(
    offsets: Array, neighbors: Codes, weights: Array, starts: Array, stop: Array
) -> tuple[Codes, Array]:
    """Remove a vertex of least key until none is left. A key falls by each edge that it loses.

    Returns the vertices, last removed first, and the key that each had when it went. Only the
    vertices whose keys are up to a limit are in the heap, so most edges cost one subtraction.
    """
    size = waiting = left = len(starts)
    current, outside = starts.copy(), np.arange(size).astype(np.uint32)
    keys, heap = np.empty(size, np.int64), np.empty(size, np.uint32)
    places = np.full(size, _OUTSIDE, np.uint32)
    while left and not stop[0]:
        count = scanned = 0
        for index in range(waiting):
            outside[scanned] = outside[index]
            scanned += places[outside[index]] == _OUTSIDE
        waiting, limit = scanned, _GONE
        for draw in range(_DRAWS):
            limit = min(limit, current[outside[mix(_DRAWS * left + draw) % u64(waiting)]])
        for vertex in outside[:waiting]:
            if current[vertex] <= limit:
                _rise(keys, heap, places, count, current[vertex], vertex)
                count += 1
        while count and not stop[0]:
            removed, key, count, left = heap[0], keys[0], count - 1, left - 1
            prefetch(neighbors, offsets[removed])
            prefetch(weights, offsets[removed])
            _sink(keys, heap, places, count)
            heap[left], keys[left], current[removed] = removed, key, _GONE
            for at in range(offsets[removed], offsets[removed + 1]):
                other = neighbors[at]
                current[other] -= weights[at]
                if current[other] <= limit:
                    place = count if places[other] == _OUTSIDE else int(places[other])
                    count += place == count
                    _rise(keys, heap, places, place, current[other], other)
    return heap, keys


@inline
def _rise(keys: Array, heap: Codes, places: Codes, at: int, key: int, vertex: int) -> None:
    """Put a vertex at a place of the heap, or above it. Each place has four children."""
    while at > 0 and keys[u64((at - 1) >> 2)] > key:
        parent = (at - 1) >> 2
        keys[at], heap[at] = keys[parent], heap[parent]
        places[heap[at]], at = at, parent
    keys[at], heap[at], places[vertex] = key, vertex, at


@inline
def _sink(keys: Array, heap: Codes, places: Codes, size: int) -> None:
    """Fill the top of a heap that has shrunk to this size, with the vertex from its end."""
    key, vertex, at = keys[size], heap[size], 0
    while 4 * at + 1 < size:
        least = 4 * at + 1
        for child in range(least + 1, min(least + 4, size)):
            least = child if keys[child] < keys[least] else least
        if keys[least] >= key:
            break
        keys[at], heap[at] = keys[least], heap[least]
        places[heap[at]], at = at, least
    keys[at], heap[at], places[vertex] = key, vertex, at


@kernel
def tighten_weighted_bounds(
    first: int, offsets: Array, neighbors: Codes, weights: Array, ceiling: int, bounds: Array
) -> Array:
    """`tighten_bounds` with weights, in one sweep.

    A bound of s needs edges that weigh s in all, to neighbours whose bounds are s or more.
    """
    size, longest = len(offsets) - 1, 0
    for row in range(size):
        longest = max(longest, signed(offsets[row + 1] - offsets[row]))
    levels, amounts = np.empty(longest + 1, np.int64), np.empty(longest + 1, np.int64)
    costs = np.zeros(size, np.int64)
    for row in range(size):
        old = bounds[first + row]
        if not 0 < old <= ceiling:
            continue
        count = support = 0
        for at in range(offsets[row], offsets[row + 1]):
            levels[count], amounts[count] = bounds[neighbors[at]], weights[at]
            support += weights[at] * (levels[count] >= old)
            count += levels[count] < old
        new = old if support >= old else _best_supported(levels, amounts, count, support)
        bounds[first + row] = new
        for at in range(offsets[row], offsets[row + 1]):
            bound = bounds[neighbors[at]]
            costs[row] += 2 * (new <= bound <= ceiling) - (bound == new)
    return costs


@inline
def _best_supported(levels: Array, amounts: Array, count: int, support: int) -> int:
    """The highest s that `support` and the amounts at levels of s or more add up to.

    As in quickselect, each step keeps the items on one side of a pivot.
    """
    best = support
    while count:
        pivot, above, kept = levels[count // 2], support, 0
        for at in range(count):
            above += amounts[at] * (levels[at] >= pivot)
        best, rises = max(best, min(pivot, above)), above >= pivot
        support = support if rises else above
        for at in range(count):
            level = levels[at]
            levels[kept], amounts[kept] = level, amounts[at]
            kept += level > pivot if rises else level < pivot
        count = kept
    return best
