"""Checking edges that come from a file, since every other kernel trusts them.

A graph's *fingerprint* is the sum of a hash of each end of each edge, modulo 2**64. The degrees
give the same sum, so comparing the two shows that they agree without looking any vertex up.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import (
    ONE,
    ZERO,
    directions_of,
    ends_of,
    high_end,
    low_end,
    mix,
    popcount,
    u64,
)


@kernel
def verify_edges(edges: Edges) -> tuple[np.uint64, np.uint64, np.uint64, np.uint64]:
    """Count the edges that are malformed or out of order.

    Also returns the arcs, the fingerprint, and one more than the highest code.
    """
    flaws, arcs, fingerprint, code_limit = ZERO, ZERO, ZERO, ZERO
    for at in range(len(edges)):
        low, high, directions = low_end(edges[at]), high_end(edges[at]), directions_of(edges[at])
        flaws += u64((low >= high) | (directions == ZERO))
        code_limit = max(code_limit, high + ONE)
        arcs += popcount(directions)
        fingerprint += mix(low) + mix(high)
    for at in range(1, len(edges)):
        flaws += u64(ends_of(edges[u64(at) - ONE]) >= ends_of(edges[u64(at)]))
    return flaws, arcs, fingerprint, code_limit


@kernel
def fingerprint_of_degrees(codes: Codes, degrees: Array) -> np.uint64:
    fingerprint = ZERO
    for at in range(len(codes)):
        fingerprint += mix(codes[at]) * u64(degrees[at])
    return fingerprint


@kernel
def lists_point_down(offsets: Array, neighbors: Codes) -> bool:
    """Whether the offsets cut all the neighbours into lists, each of ranks below its owner's."""
    if offsets[0] != ZERO or offsets[-1] != u64(len(neighbors)):
        return False
    for rank in range(len(offsets) - 1):
        start, end = offsets[rank], offsets[rank + 1]
        if start > end or end > u64(len(neighbors)):
            return False
        highest = np.uint32(0)
        for at in range(start, end):
            highest = max(highest, neighbors[at])
        if start < end and highest >= rank:
            return False
    return True
