"""Counting triangles by the directions of their three edges."""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import ONE, ZERO, prefetch, u64

_FIELD = u64(7)
_FULL = u64(127)
"""One word holds nine counters of seven bits, so it is emptied after this many items."""
_AHEAD = u64(6)


@kernel
def count_by_directions(
    sources: tuple[Array, Codes, Array],
    middles: tuple[Array, Codes, Array],
    incoming: tuple[Array, Codes, int],
    stop: Array,
) -> Array:
    """Count the triangles u -> v -> w by the directions of uv, uw and vw, less one.

    `sources` and `middles` are the offsets, the sorted lists and the directions, from 1 to 3, of
    the ranks u and v. `incoming` lists the sources of each middle, and has the first one's rank.

    The list of v is marked with the counter for vw's direction. A shift then moves the mark to
    the counter for uw's, so the scan of u's list needs no branch on what it finds.
    """
    (offsets, targets, ways), (middle_offsets, onwards, onward_ways) = sources, middles
    starts, owners, first = incoming
    counts, of_edge = np.zeros((3, 9), np.uint64), np.zeros(9, np.uint64)
    marks, final = np.zeros(first + len(starts), np.uint16), u64(len(owners) - 1)
    for row in range(u64(len(starts) - 1)):
        if stop[0] or starts[row] == starts[row + ONE]:
            continue
        middle = u64(first) + row
        for vw in range(middle_offsets[row], middle_offsets[row + ONE]):
            marks[onwards[vw]] = ONE << _FIELD * (onward_ways[vw] - ONE)
        for index in range(starts[row], starts[row + ONE]):
            prefetch(offsets, u64(owners[min(index + _AHEAD + _AHEAD, final)]))
            coming = offsets[owners[min(index + _AHEAD, final)]]
            prefetch(targets, coming)
            prefetch(targets, coming + u64(16))
            prefetch(ways, coming)
            at = offsets[owners[index]]
            while targets[at] < middle:  # The scan ends at the edge uv.
                word, full_at = ZERO, at + _FULL
                while at < full_at and targets[at] < middle:
                    word += u64(marks[targets[at]]) << u64(3) * _FIELD * (ways[at] - ONE)
                    at += ONE
                for field in range(u64(9)):
                    of_edge[field] += word >> _FIELD * field & _FULL
            for field in range(u64(9)):
                counts[ways[at] - ONE, field] += of_edge[field]
                of_edge[field] = 0
        for vw in range(middle_offsets[row], middle_offsets[row + ONE]):
            marks[onwards[vw]] = 0
    return counts.reshape(3, 3, 3)
