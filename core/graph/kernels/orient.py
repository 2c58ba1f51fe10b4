"""Ranking vertices by degree, and pointing each edge at its end of higher degree.

Writing each edge straight into its list would miss the cache every time. So arcs are first
grouped, a run at a time, into bands of sources, and then the lists of one band are filled.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import (
    DOWNWARD,
    LINE_WORDS,
    ONE,
    UPWARD,
    ZERO,
    high_end,
    low_end,
    prefetch,
    u64,
)

RUN_EDGES = 1 << 16
_HALF = u64(32)
_AHEAD = u64(24)


@kernel
def add_degrees(edges: Edges, degrees: Array) -> None:
    for edge in edges:
        degrees[low_end(edge)] += 1
        degrees[high_end(edge)] += 1


@kernel
def count_values(values: Array, counters: Array) -> None:
    for index in range(len(values)):
        counters[values[index]] += 1


@kernel
def deal_ranks(degrees: Array, next_rank: Array, ranks: Codes) -> None:
    """Give each code the next rank that is set aside for its degree."""
    for code in range(len(degrees)):
        ranks[code] = next_rank[degrees[code]]
        next_rank[degrees[code]] += 1


@kernel
def with_direction(edges: Edges, ranks: Codes, to_lower_rank: bool) -> Edges:
    """The edges that have a row towards their end of lower rank, or else a row away from it."""
    chosen = np.empty_like(edges)
    count = ZERO
    for edge in edges:
        upward = (ranks[high_end(edge)] < ranks[low_end(edge)]) == to_lower_rank
        chosen[count] = edge
        count += u64(edge & (UPWARD if upward else DOWNWARD) != ZERO)
    return chosen[:count]


@kernel
def band_arcs(
    edges: Edges, ranks: Codes, band_of: Array, shift: int, spare: Array, arcs: Array, cuts: Array
) -> None:
    """Write edges to `arcs` as (source, target) words, grouped by `band_of[source >> shift]`.

    `cuts` start as zeros, and band b is left in `arcs[cuts[b]:cuts[b + 1]]`.
    """
    band_shift, count = _HALF + u64(shift), u64(len(edges))
    for index in range(count):
        prefetch(ranks, high_end(edges[index + _AHEAD if index + _AHEAD < count else index]))
        prefetch(arcs, index)
        one, other = u64(ranks[low_end(edges[index])]), u64(ranks[high_end(edges[index])])
        source = one if one > other else other
        spare[index] = (source << _HALF) | (one ^ other ^ source)
    cursors = cuts[1:]
    for index in range(count):
        cursors[band_of[spare[index] >> band_shift]] += ONE
    start = ZERO
    for band in range(len(cursors)):
        cursors[band], start = start, start + cursors[band]
    for index in range(count):
        band = band_of[spare[index] >> band_shift]
        place = cursors[band]
        cursors[band] = place + ONE
        arcs[place] = spare[index]


@kernel
def fill_band(
    arcs: Array, starts: Array, ends: Array, first: int, at: int, offsets: Array, targets: Codes
) -> None:
    """Write to `targets[at:]` the lists of the sources from `first`, out of stretches of arcs.

    `offsets` has a zero for each source, which becomes the end of its list.
    """
    lowest = u64(first)
    for run in range(len(starts)):
        if run + 1 < len(starts):
            for line in range(starts[run + 1], ends[run + 1], u64(LINE_WORDS)):
                prefetch(arcs, line)
        for index in range(starts[run], ends[run]):
            offsets[(arcs[index] >> _HALF) - lowest] += ONE
    start = u64(at)
    for source in range(len(offsets)):
        offsets[source], start = start, start + offsets[source]
    for run in range(len(starts)):
        for index in range(starts[run], ends[run]):
            source = (arcs[index] >> _HALF) - lowest
            place = offsets[source]
            offsets[source] = place + ONE
            targets[place] = np.uint32(arcs[index])


@kernel
def in_edge_order(edges: Edges, ranks: Codes, cursors: Array, out: Array) -> None:
    """Give each edge its place in the lists. `cursors` start as the offsets.

    Both steps above keep the order of a source's edges, so replaying the edges finds the places.
    """
    for index in range(len(edges)):
        source = max(ranks[low_end(edges[index])], ranks[high_end(edges[index])])
        out[index] = cursors[source]
        cursors[source] += ONE
