"""Counting the triangles at each edge of a graph whose edges all point at a lower rank.

A triangle u -> v -> w has three counters to raise. For each v, the sorted list of each u is scanned
up to v, and its counters lie beside it. Those of v's own list are kept by rank until v is done, so
that no counter is searched for and no hit is branched on.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import ONE, ZERO, prefetch, u64

_AHEAD = u64(3)
_LINE_ITEMS = u64(16)
_MOST_FETCHED = u64(96)


@kernel
def count_at_edges(
    sources: tuple[Array, Codes, Array],
    middles: tuple[Array, Codes, Array],
    incoming: tuple[Array, Codes],
    first: int,
    seen: Array,
) -> None:
    """Add each triangle whose middle rank has a list in `middles` to the counts of its edges.

    The triples are offsets, lists and counts; `middles` and `incoming` start at rank `first`.
    The lowest bit of `seen` marks a rank and starts as 0, and the other bits count.
    """
    offsets, targets, counts = sources
    own_offsets, own, own_counts = middles
    starts, partners = incoming
    for step in range(u64(len(starts) - 1)):
        if starts[step] == starts[step + ONE]:
            continue
        middle = np.uint32(u64(first) + step)
        for edge in range(own_offsets[step], own_offsets[step + ONE]):
            seen[own[edge]] = 1
        for index in range(starts[step], starts[step + ONE]):
            if index + _AHEAD + _AHEAD < u64(len(partners)):
                prefetch(offsets, u64(partners[index + _AHEAD + _AHEAD]))
                coming = u64(partners[index + _AHEAD])
                start, stop = offsets[coming], offsets[coming + ONE]
                stop = stop if stop < start + _MOST_FETCHED else start + _MOST_FETCHED
                for line in range(start, stop, _LINE_ITEMS):
                    prefetch(targets, line)
                    prefetch(counts, line)
            at, found = offsets[partners[index]], ZERO
            target = targets[at]
            while target != middle:
                state = u64(seen[target])
                seen[target] = state + u64(2)
                counts[at] += state & ONE
                found += state & ONE
                at += ONE
                target = targets[at]
            counts[at] += found
        for edge in range(own_offsets[step], own_offsets[step + ONE]):
            own_counts[edge] += seen[own[edge]] >> 1
            seen[own[edge]] = 0


@kernel
def in_list_order(
    offsets: Array, ordered: Codes, targets: Codes, spare: Array, counts: Array
) -> None:
    """Move counts that follow the `ordered` lists to the places of the same edges in `targets`."""
    for source in range(u64(len(offsets) - 1)):
        for edge in range(offsets[source], offsets[source + ONE]):
            spare[ordered[edge]] = counts[edge]
        for edge in range(offsets[source], offsets[source + ONE]):
            counts[edge] = spare[targets[edge]]
