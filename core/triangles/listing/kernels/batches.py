"""Listing the triangles of a graph whose edges all point at a lower rank."""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import ONE, ZERO, prefetch, u64


@kernel
def fill_batch(
    offsets: Array,
    sources: Codes,
    targets: Codes,
    first: int,
    last: int,
    most: int,
    two_of: Array,
    marked: Array,
    place: Array,
    batch: Array,
) -> tuple[np.uint64, np.uint64]:
    """List the triangles u -> v -> w as rows of their edges uv, uw and vw, for uv in a range.

    It stops after the edge that brings it to `most` rows, so `batch` needs room for one list
    more. Returns the next edge and the number of rows. `marked` is all zeros, and is left so.
    A triangle may be left out unless two of its vertices are marked in `two_of`.
    """
    closing = np.empty(len(batch) - most + 1, np.uint32)
    edge, rows = u64(first), ZERO
    while edge < u64(last) and rows < u64(most):
        begin, end = offsets[sources[edge]], offsets[sources[edge] + ONE]
        for own in range(begin, end):
            marked[targets[own]], place[targets[own]] = 1, own
        while edge < min(end, u64(last)) and rows < u64(most):
            middle = u64(targets[edge])
            if not (two_of[middle] | two_of[sources[edge]]):
                edge += ONE
                continue
            prefetch(targets, offsets[targets[min(edge + ONE, end - ONE)]])
            found = ZERO  # Listing the hits first keeps a branch out of the long loop.
            for onward in range(offsets[middle], offsets[middle + ONE]):
                closing[found] = onward
                found += marked[targets[onward]]
            for hit in range(found):
                batch[rows, 0] = edge
                batch[rows, 1] = place[targets[closing[hit]]]
                batch[rows, 2] = closing[hit]
                rows += ONE
            edge += ONE
        for own in range(begin, end):
            marked[targets[own]] = 0
    return edge, rows
