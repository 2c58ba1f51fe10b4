"""Sorting edges by radix.

NumPy's sort takes 15 ns an edge with AVX2, and 65 on AMD's Zen 4, whose AVX-512 it misjudges.
Here one pass cuts the edges into buckets that fit the cache, and each is then finished there,
unless it came in order, as the rows of most files do.
"""

from typing import Any

import numpy as np

from tripeel.core.jit.arrays import Array, Edges
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import ONE, ZERO, ends_of, high_end, low_end, u64

_BUCKET_EDGES = 1 << 13
_MOST_DIGIT_BITS = 11


def sort_edges(edges: Edges) -> None:
    """Sort in place, by lower and then by higher end."""
    if len(edges) < 16 * _BUCKET_EDGES:  # Quicker than loading the kernel.
        edges.sort()
    else:
        radix_sort(edges, np.empty_like(edges), _BUCKET_EDGES)


@inline
def _deal(
    edges: Edges, dealt: Edges, layout: tuple[np.uint64, np.uint64], shift: int, cursors: Array
) -> None:
    """A stable counting sort by one digit of the ends, with their unused bits squeezed out."""
    first_low, high_bits = layout
    mask = u64(len(cursors) - 1)

    def digit(edge: np.uint64) -> np.uint64:
        return ((((low_end(edge) - first_low) << high_bits) | high_end(edge)) >> u64(shift)) & mask

    for slot in range(len(cursors)):
        cursors[slot] = 0
    for index in range(len(edges)):
        cursors[digit(edges[index])] += ONE
    start = ZERO
    for slot in range(len(cursors)):
        cursors[slot], start = start, start + cursors[slot]
    for index in range(len(edges)):
        edge = edges[index]
        value = digit(edge)
        dealt[cursors[value]] = edge
        cursors[value] += ONE


def radix_sort(edges: Edges, spare: Edges, bucket_edges: int) -> None:
    least, most, high = _extremes(edges)
    high_bits = high.bit_length()
    bits = high_bits + (most - least).bit_length()
    top_bits = min(bits, _MOST_DIGIT_BITS, (len(edges) // bucket_edges).bit_length())
    passes = max(1, -((top_bits - bits) // _MOST_DIGIT_BITS))
    digit_bits = -((top_bits - bits) // passes)
    counters = np.empty(1 << top_bits, np.uint64), np.empty(1 << digit_bits, np.uint64)
    layout = u64(least), u64(high_bits)
    _sort(edges, spare, layout, bits - top_bits, passes, digit_bits, *counters)


@kernel
def _extremes(edges: Edges) -> tuple[Any, Any, Any]:
    """The least and the greatest of the lower ends, and the bits that the higher ends use."""
    least, most, all_bits = edges[0], edges[0], ZERO
    for index in range(len(edges)):
        edge = edges[index]
        least, most = edge if edge < least else least, edge if edge > most else most
        all_bits |= edge
    return low_end(least), low_end(most), high_end(all_bits)


@kernel
def _sort(
    edges: Edges,
    spare: Edges,
    layout: tuple[np.uint64, np.uint64],
    top_shift: int,
    passes: int,
    digit_bits: int,
    bucket_ends: Array,
    cursors: Array,
) -> None:
    _deal(edges, spare, layout, top_shift, bucket_ends)
    start = ZERO
    for end in bucket_ends:
        bucket, other, home = spare[start:end], edges[start:end], edges[start:end]
        descents = 0
        for index in range(len(bucket) - 1):
            descents += int(ends_of(bucket[index]) > ends_of(bucket[index + 1]))
        steps = passes if descents else 0
        for step in range(steps):
            _deal(bucket, other, layout, step * digit_bits, cursors)
            bucket, other = other, bucket
        if steps % 2 == 0:
            for index in range(len(bucket)):
                home[index] = bucket[index]
        start = end
