"""Listing, for each vertex of a range, the sources of the edges that point at it.

Those edges are first gathered in batches, which needs no unpredictable branch.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import ONE, ZERO, prefetch, u64

BATCH_EDGES = 1 << 11
_BATCH = u64(BATCH_EDGES)
_AHEAD = u64(16)
_HALF = u64(32)


@kernel
def count_incoming(targets: Codes, first: int, batch: Array, counts: Array) -> None:
    """`counts` are those of the ranks from `first`."""
    lowest, width, total = u64(first), u64(len(counts)), u64(len(targets))
    for start in range(ZERO, total, _BATCH):
        found = ZERO
        for edge in range(start, start + _BATCH if start + _BATCH < total else total):
            batch[found] = u64(targets[edge]) - lowest
            found += u64(u64(targets[edge]) - lowest < width)
        for index in range(found):
            counts[batch[index]] += ONE


@kernel
def counts_to_cursors(counts: Array) -> int:
    """Replace each part's count for each vertex by where its share of that vertex's list starts."""
    start = ZERO
    for vertex in range(counts.shape[1]):
        for part in range(len(counts)):
            counts[part, vertex], start = start, start + counts[part, vertex]
    return start  # type: ignore[return-value]


@kernel
def fill_incoming(
    offsets: Array, targets: Codes, base: int, first: int, batch: Array, cursors: Array, out: Codes
) -> None:
    """Write each source, numbered from `base`, to `out` at the cursors of its targets.

    `batch` has room for `BATCH_EDGES` and the longest list.
    """
    lowest, width, sources = u64(first), u64(len(cursors)), u64(len(offsets) - 1)
    found = ZERO
    for source in range(sources):
        for edge in range(offsets[source], offsets[source + ONE]):
            target = u64(targets[edge]) - lowest
            batch[found] = (target << _HALF) | (source + u64(base))
            found += u64(target < width)
        if found >= _BATCH or source + ONE == sources:
            for index in range(found):
                coming = batch[index + _AHEAD if index + _AHEAD < found else index]
                prefetch(out, cursors[coming >> _HALF])
                target = batch[index] >> _HALF
                out[cursors[target]] = np.uint32(batch[index])
                cursors[target] += ONE
            found = ZERO
