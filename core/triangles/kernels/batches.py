"""Listing the triangles of a graph whose edges all point at a lower rank."""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import ONE, ZERO, bucket_of, prefetch, u64

UV, UW, VW, U, V, W = range(6)
"""The columns of a batch: a triangle's three edges as places in the lists, and its three ranks."""


@kernel
def fill_batch(
    sources: tuple[Array, Codes, int],
    middles: tuple[Array, Codes, int],
    first: int,
    last: int,
    most: int,
    two_of: Array,
    scratch: tuple[Array, Array],
    batch: Array,
) -> tuple[np.uint64, np.uint64]:
    """List the triangles u -> v -> w whose edge uv is in a range, and whose v is in `middles`.

    The triples are the offsets, the lists and the first rank of a CSR. It stops after the edge
    that brings it to `most` rows, so `batch` needs room for one list more. Returns the next edge
    and the number of rows. The first of `scratch` is all zeros, and is left so. Unless `two_of`
    is empty, a triangle may be left out if fewer than two of its ranks are marked there.
    """
    offsets, targets, lowest = sources
    middle_offsets, onwards, lowest_middle = middles
    marked, place = scratch
    closing = np.empty(len(batch) - most + 1, np.uint32)
    edge, rows, width = u64(first), ZERO, u64(len(middle_offsets) - 1)
    row = u64(np.searchsorted(offsets, edge, "right") - 1)
    while edge < u64(last) and rows < u64(most):
        if u64(targets[edge]) - u64(lowest_middle) >= width:
            edge += ONE
            continue
        while offsets[row + ONE] <= edge:
            row += ONE
        source, begin, end = row + u64(lowest), offsets[row], offsets[row + ONE]
        for own in range(begin, end):
            marked[targets[own]], place[targets[own]] = 1, own
        while edge < min(end, u64(last)) and rows < u64(most):
            middle = u64(targets[edge]) - u64(lowest_middle)
            if middle >= width or (len(two_of) and not (two_of[targets[edge]] | two_of[source])):
                edge += ONE
                continue
            coming = u64(targets[min(edge + ONE, end - ONE)]) - u64(lowest_middle)
            prefetch(onwards, middle_offsets[min(coming, width)])
            found = ZERO  # Listing the hits first keeps a branch out of the long loop.
            for onward in range(middle_offsets[middle], middle_offsets[middle + ONE]):
                closing[found] = onward
                found += marked[onwards[onward]]
            for hit in range(found):
                third = onwards[closing[hit]]
                batch[rows, UV], batch[rows, UW], batch[rows, VW] = edge, place[third], closing[hit]
                batch[rows, U], batch[rows, V], batch[rows, W] = source, targets[edge], third
                rows += ONE
            edge += ONE
        for own in range(begin, end):
            marked[targets[own]] = 0
    return edge, rows


@kernel
def drop_one_color(batch: Array, colors: Array) -> int:
    """Move to the front the rows whose ranks do not all have one colour. Returns their number."""
    kept = 0
    for row in range(len(batch)):
        u, v, w = colors[batch[row, U]], colors[batch[row, V]], colors[batch[row, W]]
        for column in range(batch.shape[1]):
            batch[kept, column] = batch[row, column]
        kept += (u != v) | (u != w)
    return kept


@kernel
def colors_of(codes: Codes, colors: int, salt: int) -> Array:
    """The colours by which the partitioned method deals the edges."""
    found = np.empty(len(codes), np.uint8)
    for index in range(len(codes)):
        found[index] = bucket_of(codes[index], salt, colors)
    return found
