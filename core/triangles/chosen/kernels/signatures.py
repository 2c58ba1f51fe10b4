"""Passes over the edges that look each end up in a table, by the last bits of its code.

A table's length is a power of two. Codes that share a place can only let more edges through.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Edges
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import ZERO, high_end, low_end, u64


def with_signed_end(edges: Edges, signatures: Array) -> Edges:
    """The edges that have a signature at one end or both."""
    kept = np.empty(len(edges) + 1, np.uint64)
    return kept[: _select(edges, signatures, False, kept)].copy()


def with_common_bit(edges: Edges, signatures: Array) -> Edges:
    """The edges whose ends' signatures share a bit."""
    kept = np.empty(len(edges) + 1, np.uint64)
    return kept[: _select(edges, signatures, True, kept)].copy()


@kernel
def _select(edges: Edges, signatures: Array, both: bool, kept: Edges) -> np.uint64:
    mask, count = u64(len(signatures) - 1), ZERO
    for index in range(len(edges)):
        edge = edges[index]
        low = signatures[low_end(edge) & mask]
        if both and not low:  # The edges are sorted by this end, so the branch is cheap.
            continue
        high = signatures[high_end(edge) & mask]
        kept[count] = edge
        count += u64((low & high if both else low | high) != 0)
    return count
