"""Counting the triangles on edges that point at no hub, by intersecting two lists.

One end's list is marked in a byte per vertex, and serves all of that vertex's partners. Each
partner's list is then scanned. That loop waits for memory, so lists are fetched ahead, and those of
the first 2**16 ranks, which are the longest, are read from a copy of half the width.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import ONE, ZERO, prefetch, u64

_AHEAD = u64(6)
_RECENT = u64(1 << 12)
"""The lists of so many vertices before the current one are still in the cache."""


@kernel
def without_hubs(offsets: Array, targets: Codes, hubs: int) -> tuple[Array, Codes]:
    """The lists that a slice of the offsets covers, with only the targets that are no hubs."""
    starts = np.zeros(len(offsets), np.uint64)
    kept = np.empty(offsets[-1] - offsets[0] + ONE, np.uint32)
    found = ZERO
    for source in range(u64(len(offsets) - 1)):
        for edge in range(offsets[source], offsets[source + ONE]):
            kept[found] = targets[edge]
            found += u64(targets[edge] >= u64(hubs))
        starts[source + ONE] = found
    return starts, kept[:found]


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
        found += marked[targets[min(at + ONE, end - ONE)]] & u64(at + u64(2) < end)
    return found


@inline
def _tally_marked(marked: Array, listed: Codes, hits: Codes, tallies: Array) -> np.uint64:
    """`_count_marked`, which also adds one to the tally of each marked target."""
    found = ZERO
    for target in listed:  # Listing the hits first needs no branch, and few cache misses.
        hits[found] = target
        found += marked[target]
    for index in range(found):
        tallies[hits[index]] += ONE
    return found


@kernel
def count_in_lists(
    marking: tuple[Array, Codes],
    pairing: tuple[Array, Codes],
    scanning: tuple[Array, Codes, Array],
    first: int,
    marked: Array,
    tallies: Array | None,
) -> np.uint64:
    """How many targets some vertices share with each of their partners.

    Each tuple starts with offsets and their lists; those of `pairing` begin at vertex `first`.
    `marked` is all zeros. With `tallies`, each triangle is also added there at its three ranks.
    """
    own_offsets, own = marking
    partner_offsets, partners = pairing
    offsets, targets, narrow = scanning
    narrow_end = u64(len(narrow)) if tallies is None else ZERO
    if tallies is not None:
        hits = np.empty(int(np.sqrt(2 * len(targets))) + 2, np.uint32)  # No list is longer.
    final = u64(len(partners) - 1)
    total = ZERO
    for step in range(u64(len(partner_offsets) - 1)):
        vertex = u64(first) + step
        begin, end = partner_offsets[step], partner_offsets[step + ONE]
        if begin == end:
            continue
        for edge in range(own_offsets[vertex], own_offsets[vertex + ONE]):
            marked[own[edge]] = 1
        before = total
        for index in range(begin, end):
            partner = u64(partners[index])
            if vertex - partner > _RECENT:
                prefetch(offsets, u64(partners[min(index + _AHEAD + _AHEAD, final)]))
                coming = u64(partners[min(index + _AHEAD, final)])
                start, stop = offsets[coming], offsets[coming + ONE]
                if start < narrow_end:
                    _prefetch_list(narrow, start, stop, 32)
                else:
                    _prefetch_list(targets, start, stop, 16)
            start, stop = offsets[partner], offsets[partner + ONE]
            if start < narrow_end:
                total += _count_marked(marked, narrow, start, stop)
            elif tallies is None:
                total += _count_marked(marked, targets, start, stop)
            else:
                found = _tally_marked(marked, targets[start:stop], hits, tallies)
                tallies[partner] += found
                total += found
        if tallies is not None:
            tallies[vertex] += total - before
        for edge in range(own_offsets[vertex], own_offsets[vertex + ONE]):
            marked[own[edge]] = 0
    return total
