"""Listing, for each vertex that is no hub, the sources of the edges that point at it.

Those edges are first gathered in batches, which needs no unpredictable branch.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import ONE, ZERO, prefetch, u64

_BATCH_EDGES = 1 << 11
_AHEAD = u64(16)
_HALF = u64(32)


@kernel
def count_incoming(targets: Codes, hubs: int, counts: Array) -> None:
    batch = np.empty(_BATCH_EDGES, np.uint32)
    for start in range(0, len(targets), _BATCH_EDGES):
        found = ZERO
        for target in targets[start : start + _BATCH_EDGES]:
            batch[found] = target
            found += u64(target >= u64(hubs))
        for index in range(found):
            counts[batch[index]] += ONE


@kernel
def counts_to_cursors(counts: Array) -> None:
    """Replace each part's count for each vertex by where its share of that vertex's list starts."""
    start = ZERO
    for vertex in range(counts.shape[1]):
        for part in range(len(counts)):
            counts[part, vertex], start = start, start + counts[part, vertex]


@kernel
def fill_incoming(
    offsets: Array, targets: Codes, hubs: int, first: int, last: int, cursors: Array, out: Codes
) -> None:
    """Write each source in [first, last) to `out`, at the cursors of its targets."""
    longest = ZERO
    for source in range(u64(first), u64(last)):
        longest = max(longest, offsets[source + ONE] - offsets[source])
    batch = np.empty(u64(_BATCH_EDGES) + longest, np.uint64)
    found = ZERO
    for source in range(u64(first), u64(last)):
        for edge in range(offsets[source], offsets[source + ONE]):
            batch[found] = (u64(targets[edge]) << _HALF) | source
            found += u64(targets[edge] >= u64(hubs))
        if found >= u64(_BATCH_EDGES) or source + ONE == u64(last):
            for index in range(found):
                prefetch(out, cursors[batch[min(index + _AHEAD, found - ONE)] >> _HALF])
                target = batch[index] >> _HALF
                out[cursors[target]] = np.uint32(batch[index])
                cursors[target] += ONE
            found = ZERO
