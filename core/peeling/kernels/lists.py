"""Lists that cover a range of codes: making them from edges, and working on core numbers in them.

List i belongs to the code `first + i`.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import ONE, high_end, low_end, pack_edge, u64

SETTLED, BELOW = -2, -1
"""The places of the vertices above and below a band."""
_CASCADING = 64
"""Long cascades run along short lists. Longer lists would double a round's time for little."""


def arcs_by_range(edges: Edges, bounds: Array) -> list[Edges]:
    """Each edge once from either end, grouped by the range between `bounds` that holds that end."""
    shift = max(0, int(bounds[-1]).bit_length() - 13)
    leading = np.arange((int(bounds[-1]) >> shift) + 1, dtype=np.uint64) << u64(shift)
    index = (np.searchsorted(bounds, leading, "right") - 1).astype(np.uint32)
    arcs, ends = np.empty(2 * len(edges), np.uint64), np.zeros(len(bounds), np.uint64)
    _group_arcs(edges, bounds, index, u64(shift), ends, arcs)
    return np.split(arcs, ends[:-2].tolist())


@inline
def _range_of(code: np.uint64, bounds: Array, index: Array, shift: np.uint64) -> np.uint64:
    found = u64(index[code >> shift])
    while code >= bounds[found + ONE]:
        found += ONE
    return found


@kernel
def _group_arcs(
    edges: Edges, bounds: Array, index: Array, shift: np.uint64, cursors: Array, arcs: Edges
) -> None:
    for edge in edges:
        cursors[_range_of(low_end(edge), bounds, index, shift) + ONE] += ONE
        cursors[_range_of(high_end(edge), bounds, index, shift) + ONE] += ONE
    for at in range(1, len(cursors)):
        cursors[at] += cursors[at - 1]
    for edge in edges:
        low, high = low_end(edge), high_end(edge)
        for owner, other in ((low, high), (high, low)):
            group = _range_of(owner, bounds, index, shift)
            arcs[cursors[group]] = pack_edge(owner, other, 0)
            cursors[group] += ONE


@kernel
def count_arcs_from(arcs: Edges, first: int, lengths: Array) -> None:
    for arc in arcs:
        lengths[low_end(arc) - u64(first)] += 1


@kernel
def place_arcs(arcs: Edges, first: int, cursors: Array, neighbors: Codes) -> None:
    for arc in arcs:
        row = low_end(arc) - u64(first)
        neighbors[cursors[row]] = high_end(arc)
        cursors[row] += ONE


@kernel
def tighten_bounds(
    first: int, offsets: Array, neighbors: Codes, ceiling: int, bounds: Array
) -> Array:
    """Lower the lists' upper bounds on their core numbers, in place.

    A bound of k needs the support of k neighbours whose bounds are k or more. A fall cascades
    among the short ones of these lists. Bounds above the ceiling are settled.

    Returns a cost for each list. Their sum over the levels from any one up to the ceiling is at
    least the length of all the lists of the graph on those levels.
    """
    size = len(offsets) - 1
    queue = np.empty(size + 1, np.uint32)
    support = np.zeros(size, np.int32)
    costs = np.zeros(size, np.uint32)
    head = tail = highest = 0
    for row in range(size):
        if 0 < bounds[first + row] <= ceiling:
            queue[tail], support[row], highest = row, -1, max(highest, bounds[first + row])
            tail += 1
    histogram = np.empty(highest + 2, np.int32)
    while head != tail:
        row = queue[head]
        head = head + 1 if head < size else 0
        new = old = bounds[first + row]
        settled = 0
        for level in range(old + 2):
            histogram[level] = 0
        for at in range(offsets[row], offsets[row + 1]):
            bound = bounds[neighbors[at]]
            histogram[np.uint32(min(bound, old + 1))] += 1
            settled += bound > ceiling
        supporters = histogram[old] + histogram[old + 1]
        while supporters < new:
            new -= 1
            supporters += histogram[new]
        if new < old and offsets[row + 1] - offsets[row] <= _CASCADING:
            for at in range(offsets[row], offsets[row + 1]):
                other = u64(neighbors[at] - first)
                if other < u64(size) and new < bounds[neighbors[at]] <= old:
                    support[other] -= 1
                    if support[other] == bounds[neighbors[at]] - 1:  # Those that wait are lower.
                        queue[tail] = other
                        tail = tail + 1 if tail < size else 0
        bounds[first + row], support[row] = new, supporters
        costs[row] = 2 * (supporters - settled) - histogram[new]
    return costs


@kernel
def cut_band(
    first: int, offsets: Array, neighbors: Codes, places: Array, kept: Codes, counts: Array
) -> int:
    """Write the lists of the graph on the vertices that have a place, and return their length.

    Row 0 of `counts` gets each list's length, and row 1 its vertex's settled neighbours.
    """
    total = column = 0
    for row in range(len(offsets) - 1):
        if places[first + row] >= 0:
            start, settled = total, 0
            for at in range(offsets[row], offsets[row + 1]):
                place = kept[u64(total)] = places[neighbors[at]]
                total += place >= 0
                settled += place == SETTLED
            counts[0, column], counts[1, column] = total - start, settled
            column += 1
    return total
