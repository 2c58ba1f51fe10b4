"""Ranking vertices by degree, and pointing each edge at its end of higher degree.

Writing each edge straight into its list would miss the cache every time. So arcs are first
grouped, a run at a time, into bands of sources, and then the lists of one band are filled.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import (
    DOWNWARD,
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


@kernel
def add_degrees(edges: Edges, degrees: Array) -> None:
    for edge in edges:
        degrees[low_end(edge)] += 1
        degrees[high_end(edge)] += 1


@kernel
def rank_by_degree(degrees: Array) -> tuple[Codes, int]:
    """Each code's rank, from 0 for the highest degree, and how many codes have an edge.

    Ties keep their order, which also keeps the locality of a mesh.
    """
    highest = 0
    for degree in degrees:
        highest = max(highest, degree)
    next_rank = np.zeros(highest + 1, np.uint32)
    for degree in degrees:
        next_rank[degree] += 1
    start = 0
    for degree in range(highest, -1, -1):
        next_rank[degree], start = start, start + next_rank[degree]
    connected = int(next_rank[0])
    ranks = np.empty(len(degrees), np.uint32)
    for code in range(len(degrees)):
        ranks[code] = next_rank[degrees[code]]
        next_rank[degrees[code]] += 1
    return ranks, connected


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
def band_arcs(edges: Edges, ranks: Codes, shift: int, at: int, arcs: Array, cuts: Array) -> None:
    """Write one run of edges to `arcs[at:]` as (source, target) words, grouped by band.

    A source's band is `source >> shift`. Band b is left in `arcs[cuts[b]:cuts[b + 1]]`.
    """
    run = np.empty(len(edges), np.uint64)
    cursors = np.zeros(len(cuts), np.uint64)
    band_shift = _HALF + u64(shift)
    for index in range(len(edges)):
        prefetch(ranks, high_end(edges[u64(min(index + 24, len(edges) - 1))]))
        prefetch(arcs, u64(at + index))
        one, other = ranks[low_end(edges[index])], ranks[high_end(edges[index])]
        run[index] = (u64(max(one, other)) << _HALF) | u64(min(one, other))
    for arc in run:
        cursors[arc >> band_shift] += ONE
    start = u64(at)
    for band in range(len(cuts)):
        cuts[band] = start
        cursors[band], start = start, start + cursors[band]
    for arc in run:
        place = cursors[arc >> band_shift]
        cursors[arc >> band_shift] = place + ONE
        arcs[place] = arc


@kernel
def fill_band(
    arcs: Array, cuts: Array, band: int, shift: int, at: int, offsets: Array, targets: Codes
) -> None:
    """Write the lists of one band's sources to `targets[at:]`, and their offsets."""
    first = u64(band << shift)
    cursors = np.zeros(min(1 << shift, len(offsets) - 1 - (band << shift)), np.uint64)
    for run in range(len(cuts)):
        for index in range(cuts[run, band], cuts[run, band + 1]):
            cursors[(arcs[index] >> _HALF) - first] += ONE
    start = u64(at)
    for source in range(u64(len(cursors))):
        offsets[first + source] = start
        cursors[source], start = start, start + cursors[source]
    for run in range(len(cuts)):
        for index in range(cuts[run, band], cuts[run, band + 1]):
            source = (arcs[index] >> _HALF) - first
            targets[cursors[source]] = np.uint32(arcs[index])
            cursors[source] += ONE


@kernel
def in_edge_order(edges: Edges, ranks: Codes, cursors: Array, values: Array, out: Array) -> None:
    """Give each edge the value at its place in the lists. `cursors` start as the offsets.

    Both steps above keep the order of a source's edges, so replaying the edges finds the places.
    """
    for index in range(len(edges)):
        source = max(ranks[low_end(edges[index])], ranks[high_end(edges[index])])
        out[index] = values[cursors[source]]
        cursors[source] += ONE
