"""Counting the triangles at each edge of a graph whose edges all point at a lower rank.

Each triangle has three counters to raise, so this walks the lists and leaves the bit rows aside.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import ONE, ZERO, prefetch, u64


@kernel
def count_at_edges(offsets: Array, targets: Codes, first: int, last: int, counts: Array) -> None:
    """Add each triangle whose highest rank is in [first, last) to `counts` at its three edges."""
    longest = ZERO
    for source in range(u64(last)):
        longest = max(longest, offsets[source + ONE] - offsets[source])
    closing = np.empty(longest + ONE, np.uint64)
    marked = np.zeros(last, np.uint8)
    place = np.empty(last, np.uint32)
    for source in range(u64(first), u64(last)):
        begin, end = offsets[source], offsets[source + ONE]
        for edge in range(begin, end):
            marked[targets[edge]] = 1
            place[targets[edge]] = edge - begin
        for edge in range(begin, end):
            middle = u64(targets[edge])
            prefetch(targets, offsets[targets[min(edge + ONE, end - ONE)]])
            # Listing the hits first keeps an unpredictable branch out of the long loop.
            found = ZERO
            for onward in range(offsets[middle], offsets[middle + ONE]):
                closing[found] = onward
                found += marked[targets[onward]]
            counts[edge] += found
            for onward in closing[:found]:
                counts[onward] += 1
                counts[begin + place[targets[onward]]] += 1
        for edge in range(begin, end):
            marked[targets[edge]] = 0
