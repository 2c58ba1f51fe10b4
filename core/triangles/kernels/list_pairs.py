"""Counting the triangles on edges that point at no hub, by intersecting two lists.

One end's list is marked in a byte per vertex, and serves all of that vertex's partners. Each
partner's list is then scanned. That loop waits for memory, so lists are fetched ahead, and those of
the first 2**16 ranks, which are the longest, are read from a copy of half the width.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import ONE, ZERO, prefetch, u64

_AT_OWN, _AT_PARTNER, _AT_THIRD, _HITS = range(4)
"""The arrays of `counters`: one for each corner of a triangle, and scratch space."""
_AHEAD = u64(6)
_RECENT = u64(1 << 12)
"""The lists of so many vertices before the current one are still in the cache."""


@kernel
def targets_within(
    offsets: Array, targets: Codes, first: int, last: int, starts: Array, kept: Codes
) -> None:
    """Copy the lists that some offsets cover, with only the targets in a range, less its start."""
    found = starts[0] = ZERO
    for source in range(u64(len(offsets) - 1)):
        for edge in range(offsets[source], offsets[source + ONE]):
            kept[found] = u64(targets[edge]) - u64(first)
            found += u64(u64(targets[edge]) - u64(first) < u64(last - first))
        starts[source + ONE] = found


@inline
def _prefetch_list(targets: Array, at: np.uint64, end: np.uint64, per_line: int) -> None:
    for line in range(at, end, u64(per_line)):
        prefetch(targets, line)
    prefetch(targets, end)


@inline
def _count_four(marked: Array, targets: Array, at: np.uint64) -> np.uint64:
    first_two = marked[targets[at]] + marked[targets[at + ONE]]
    return first_two + (marked[targets[at + u64(2)]] + marked[targets[at + u64(3)]])


@inline
def _count_marked(marked: Array, targets: Array, at: np.uint64, end: np.uint64) -> np.uint64:
    found = ZERO
    while at + u64(8) <= end:  # LLVM does not unroll this by itself.
        found += _count_four(marked, targets, at) + _count_four(marked, targets, at + u64(4))
        at += u64(8)
    if at + u64(4) <= end:
        found += _count_four(marked, targets, at)
        at += u64(4)
    if at < end:  # Up to three are left, and a branch on how many would often be mispredicted.
        found += marked[targets[at]]
        found += marked[targets[end - ONE]] & u64(at + ONE < end)
        found += marked[targets[at + u64(at + ONE < end)]] & u64(at + u64(2) < end)
    return found


@inline
def _credit_marked(marked: Array, listed: Codes, hits: Codes, counters: Array) -> np.uint64:
    """`_count_marked`, which also adds one to the counter of each marked target."""
    found = ZERO
    for target in listed:  # Listing the hits first needs no branch, and few cache misses.
        hits[found] = target
        found += marked[target]
    for index in range(found):
        counters[hits[index]] += ONE
    return found


@kernel
def count_in_lists(
    marking: tuple[Array, Codes],
    pairing: tuple[Array, Codes],
    scanning: tuple[Array, Codes],
    narrow: Array | None,
    lead: int,
    marked: Array,
    counters: tuple[Array, Array, Array, Codes] | None,
) -> np.uint64:
    """How many targets some vertices share with each of their partners.

    The pairs are offsets and their lists. Vertex k has list k of `marking` and of `pairing`, whose
    items number lists of `scanning`; its rank is `lead + k` above that of the first of those.
    `marked` is all zeros. `counters` take each triangle at k, at the partner and at the common
    target, and end with room for the longest list.
    """
    own_offsets, own = marking
    partner_offsets, partners = pairing
    offsets, targets = scanning
    final = u64(len(partners) - 1)
    total = ZERO
    for vertex in range(u64(len(partner_offsets) - 1)):
        begin, end = partner_offsets[vertex], partner_offsets[vertex + ONE]
        if begin == end:
            continue
        for edge in range(own_offsets[vertex], own_offsets[vertex + ONE]):
            marked[own[edge]] = 1
        before = total
        for index in range(begin, end):
            partner = u64(partners[index])
            if u64(lead) + vertex - partner > _RECENT and index + _AHEAD + _AHEAD <= final:
                prefetch(offsets, u64(partners[index + _AHEAD + _AHEAD]))
                coming = u64(partners[index + _AHEAD])
                start, stop = offsets[coming], offsets[coming + ONE]
                if narrow is not None and start < u64(len(narrow)):
                    _prefetch_list(narrow, start, stop, 32)
                else:
                    _prefetch_list(targets, start, stop, 16)
            start, stop = offsets[partner], offsets[partner + ONE]
            if narrow is not None and start < u64(len(narrow)):
                total += _count_marked(marked, narrow, start, stop)
            elif counters is None:
                total += _count_marked(marked, targets, start, stop)
            else:
                found = _credit_marked(
                    marked, targets[start:stop], counters[_HITS], counters[_AT_THIRD]
                )
                counters[_AT_PARTNER][partner] += found
                total += found
        if counters is not None:
            counters[_AT_OWN][vertex] += total - before
        for edge in range(own_offsets[vertex], own_offsets[vertex + ONE]):
            marked[own[edge]] = 0
    return total
