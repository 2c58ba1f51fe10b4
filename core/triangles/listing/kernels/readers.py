"""What is done with a batch of triangles w < v < u, each a row of its edges uv, uw and vw."""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import (
    bucket_of,
    directions_of,
    low_end,
    popcount,
    u64,
)

WANTED = 3
"""A triangle is listed if its three vertices have both these bits between them."""


@kernel
def count_wanted(batch: Array, sources: Codes, targets: Codes, flags: Array) -> int:
    count = 0
    for row in range(len(batch)):
        first, second = batch[row, 0], batch[row, 1]
        count += flags[sources[first]] | flags[targets[first]] | flags[targets[second]] == WANTED
    return count


@kernel
def spell_out(
    batch: Array, sources: Codes, targets: Codes, flags: Array, keys: Codes, out: Array, at: int
) -> int:
    """Write each wanted triangle's keys, rising, to a column of `out`. Returns the next column."""
    for row in range(len(batch)):
        u, v, w = sources[batch[row, 0]], targets[batch[row, 0]], targets[batch[row, 1]]
        if flags[u] | flags[v] | flags[w] == WANTED and at < out.shape[1]:
            low, high, third = min(keys[u], keys[v]), max(keys[u], keys[v]), keys[w]
            out[0, at] = min(low, third)
            out[1, at] = min(max(low, third), high)
            out[2, at] = max(high, third)
            at += 1
    return at


@kernel
def colors_of(codes: Codes, colors: int, salt: int) -> Array:
    """The colours by which the partitioned method deals the edges."""
    found = np.empty(len(codes), np.uint32)
    for index in range(len(codes)):
        found[index] = bucket_of(codes[index], salt, colors)
    return found


@kernel
def fill_directions(edges: Edges, numbers: Array, sources: Codes, codes: Codes, out: Array) -> None:
    """For each edge of the lists: 1 if a row leads from its source, plus 2 if one leads to it."""
    for index in range(len(edges)):
        bits = directions_of(edges[index])
        if codes[sources[numbers[index]]] != low_end(edges[index]):
            bits = (bits >> u64(1)) | ((bits & u64(1)) << u64(1))
        out[numbers[index]] = bits


@kernel
def tally_directed(
    batch: Array, sources: Codes, targets: Codes, directions: Array, tallies: Array
) -> None:
    """For each rank: its directed triangles, and the arcs among the vertices that it points at."""
    for row in range(len(batch)):
        u, v, w = sources[batch[row, 0]], targets[batch[row, 0]], targets[batch[row, 1]]
        uv, uw, vw = directions[batch[row, 0]], directions[batch[row, 1]], directions[batch[row, 2]]
        arcs_uv, arcs_uw, arcs_vw = popcount(u64(uv)), popcount(u64(uw)), popcount(u64(vw))
        ways = np.int64(arcs_uv * arcs_uw * arcs_vw)
        tallies[u, 0] += ways
        tallies[v, 0] += ways
        tallies[w, 0] += ways
        tallies[u, 1] += np.int64(uv & uw & 1) * np.int64(arcs_vw)
        tallies[v, 1] += np.int64((uv >> 1) & vw & 1) * np.int64(arcs_uw)
        tallies[w, 1] += np.int64((uw & vw) >> 1) * np.int64(arcs_uv)
