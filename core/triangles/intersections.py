"""The triangles on the edges that lead from some lists into others.

A triangle w < v < u is found once, at its edge u -> v, as a common target w. If v is a hub, that
takes an AND of two rows of bits. Otherwise one end's list is marked, and the other's is scanned.

`closing` are other lists of the sources, which must then hold the edge u -> w. `at_ranks` has a
`uint64` for each rank, and each triangle is added there at its three ranks.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tripeel.core.graph.csr import CSR
from tripeel.core.graph.cuts import Range, even_ranges
from tripeel.core.graph.ranking import Each, in_turn
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.bit_rows import LINE_BITS, PLANES
from tripeel.core.jit.primitives import LINE_WORDS
from tripeel.core.jit.stopping import check_stop
from tripeel.core.triangles.kernels import hub_rows
from tripeel.core.triangles.kernels.edge_triangles import count_at_edges
from tripeel.core.triangles.kernels.incoming import (
    BATCH_EDGES,
    count_incoming,
    counts_to_cursors,
    fill_incoming,
)
from tripeel.core.triangles.kernels.list_pairs import count_in_lists, targets_within
from tripeel.core.triangles.kernels.weighted import add_products

LIST_ITEMS_PER_LINE = 10
"""Checking this many list items takes about as long as one line of a bit row."""
_CACHED_STEPS, _UNCACHED_COST = 24, 1.5
"""The rows of so many steps take 10 MB. A line past them is likely to miss the cache."""
_LISTING_COST = 20
"""Putting an edge in an incoming list takes as long as passing over this many."""
_CACHED_VALUES = 1 << 19
_EDGES_AT_ONCE = 1 << 18
"""Ctrl-C waits for one call of a kernel."""


@dataclass(frozen=True)
class HubRows:
    """The lists of some ranks as rows of bits. The first is a multiple of `LINE_BITS`."""

    words: Array
    first: int
    last: int

    @staticmethod
    def of(lists: CSR, last: int) -> HubRows:
        words = hub_rows.aligned_zeros(row_words(last) - row_words(lists.first))
        if last > lists.first:
            hub_rows.fill_rows(lists.offsets, lists.neighbors, lists.first, last, words)
        return HubRows(words, lists.first, last)


def row_words(hubs: int) -> int:
    steps = -(-hubs // LINE_BITS)
    return steps * (steps + 1) // 2 * LINE_BITS * LINE_WORDS


def hub_steps(step_edges: Array, items_per_line: int) -> int:
    """For how many steps of `LINE_BITS` ranks it is cheaper to read bits than lists.

    Rows grow with the rank while lists shrink. The rule also holds the rows under 7 bytes an edge.
    """
    steps = np.arange(1, len(step_edges) + 1)
    step_lines = LINE_BITS * steps * np.where(steps > _CACHED_STEPS, _UNCACHED_COST, 1)
    return int(np.cumsum(np.append(0, step_edges - items_per_line * step_lines)).argmax())


def incoming_lists(sources: CSR, ranks: Range, parts: int = 1, each: Each = in_turn) -> CSR:
    """For each of some ranks, the sources that point at it, numbered from the first source."""
    first, last = ranks
    shares = _equal_shares(sources, ranks, parts)
    cursors = np.zeros((max(len(shares), 1), last - first + 1), np.uint64)
    room = BATCH_EDGES + longest_list(sources)

    def count(share: int) -> None:
        offsets = _offsets(sources, shares[share])
        targets = sources.neighbors[offsets[0] : offsets[-1]]
        count_incoming(targets, first, np.empty(room, np.uint64), cursors[share, 1:])

    def fill(share: int) -> None:
        lists = _offsets(sources, shares[share]), sources.neighbors
        base, batch = shares[share][0] - sources.first, np.empty(room, np.uint64)
        fill_incoming(*lists, base, first, batch, cursors[share, 1:], found)

    each(count, len(shares))
    found = np.empty(counts_to_cursors(cursors), np.uint32)
    each(fill, len(shares))
    # The last share's cursors have come to the ends of the lists.
    return CSR(cursors[-1].copy() if len(shares) > 1 else cursors[0], found, first)


def _equal_shares(sources: CSR, ranks: Range, parts: int) -> list[Range]:
    """Cut the sources above some ranks into ranges with equally many edges to list."""
    lowest = min(max(ranks[0], sources.first), sources.last)
    if parts == 1:
        return [(lowest, sources.last)] if lowest < sources.last else []
    _, owners, targets = sources.sample(2048 * parts)
    costs = np.where((ranks[0] <= targets) & (targets < ranks[1]), _LISTING_COST, 1)
    return even_ranges(owners, costs * (owners >= lowest), parts, (lowest, sources.last))


def at_hubs(
    sources: CSR,
    ranks: Range,
    rows: HubRows,
    closing: CSR | None = None,
    at_ranks: Array | None = None,
) -> int:
    """Count the triangles on the edges from some ranks to these hubs, by their rows of bits."""
    hubs, scratch, total = (rows.words, rows.first, rows.last), hub_rows.hub_scratch(rows.last), 0
    lines = 0 if at_ranks is None else rows.last // LINE_BITS + 1
    planes = hub_rows.aligned_zeros(lines * PLANES * LINE_WORDS)
    for stretch in sources.stretches(*ranks, _EDGES_AT_ONCE):
        check_stop()
        closers = None if closing is None else _pair(closing, stretch)
        counters = None if at_ranks is None else (at_ranks[stretch[0] :], at_ranks, planes)
        total += int(
            hub_rows.count_at_hubs(*_pair(sources, stretch), hubs, scratch, closers, counters)
        )
    if at_ranks is not None:
        hub_rows.add_planes(planes, at_ranks)
    return total


def by_source(
    sources: CSR,
    ranks: Range,
    targets: CSR,
    lowest: int,
    closing: CSR | None = None,
    at_ranks: Array | None = None,
) -> int:
    """Count the triangles on the edges from some ranks to the targets from `lowest` on.

    Each source's list is marked, and its targets' lists are scanned.
    """
    marked, total = np.zeros(sources.last, np.uint8), 0
    scanned = _pair(targets, (lowest, targets.last))
    hits = _hits(targets, at_ranks)
    for stretch in sources.stretches(*ranks, _EDGES_AT_ONCE // 4):
        check_stop()
        pairs = _pair(sources, stretch)
        if lowest > 0 or targets.last < stretch[1]:
            offsets = pairs[0]
            pairs = np.empty_like(offsets), np.empty(int(offsets[-1] - offsets[0]) + 1, np.uint32)
            targets_within(offsets, sources.neighbors, lowest, targets.last, *pairs)
            pairs = pairs[0], pairs[1][: pairs[0][-1]]
        marking, lead = _pair(closing or sources, stretch), stretch[0] - lowest
        counters = _counters(at_ranks, stretch[0], lowest, hits)
        total += int(count_in_lists(marking, pairs, scanned, None, lead, marked, counters))
    return total


def by_target(
    sources: CSR,
    targets: CSR,
    ranks: Range,
    incoming: CSR,
    narrow: Array | None = None,
    at_ranks: Array | None = None,
) -> int:
    """Count the triangles on the edges into some ranks, by scanning the sources' shorter lists.

    `narrow` is the start of the sources' lists again, in 16 bits.
    """
    marked, total = np.zeros(sources.last, np.uint8), 0
    scanned, hits = (sources.offsets, sources.neighbors), _hits(sources, at_ranks)
    narrow = narrow if at_ranks is None else None
    for stretch in incoming.stretches(*ranks, _EDGES_AT_ONCE):
        check_stop()
        lists = _pair(targets, stretch), _pair(incoming, stretch), scanned
        counters = _counters(at_ranks, stretch[0], sources.first, hits)
        total += int(count_in_lists(*lists, narrow, stretch[0] - sources.first, marked, counters))
    return total


def add_at_edges(
    sources: CSR, counts: Array, targets: CSR, target_counts: Array, ranks: Range
) -> None:
    """Add the triangles whose middle is in some ranks at their edges. `sources` must be sorted."""
    incoming, seen = incoming_lists(sources, ranks), np.zeros(ranks[1], np.uint32)
    scanned = sources.offsets, sources.neighbors, counts
    for stretch in incoming.stretches(*ranks, _EDGES_AT_ONCE):
        check_stop()
        middles = *_pair(targets, stretch), target_counts
        count_at_edges(scanned, middles, _pair(incoming, stretch), stretch[0], seen)


def add_triangle_products(
    sources: CSR, targets: CSR, ranks: Range, steps: Array, sums: Array
) -> None:
    """For the triangles whose middle is in some ranks, add the products of their values.

    `add_products` describes `steps` and `sums`. `sources` must be sorted.
    """
    assert targets.values is not None
    room = longest_list(sources) + 1
    scratch = np.zeros(ranks[1]), np.empty(room, np.uint32), np.empty(room)
    # Lists with values are large, so it pays to finish with some while they are in the cache.
    at_once = max(_CACHED_VALUES, ranks[1] - ranks[0])
    for some in sources.stretches(sources.first, sources.last, at_once):
        part = sources.between(*some)
        assert part.values is not None
        incoming, scanned = incoming_lists(part, ranks), (part.offsets, part.neighbors, part.values)
        for stretch in incoming.stretches(*ranks, _EDGES_AT_ONCE):
            check_stop()
            middles, firsts = (*_pair(targets, stretch), targets.values), (part.first, stretch[0])
            add_products(scanned, middles, _pair(incoming, stretch), firsts, scratch, steps, sums)


def _offsets(lists: CSR, ranks: Range) -> Array:
    return lists.offsets[ranks[0] - lists.first : ranks[1] - lists.first + 1]


def _pair(lists: CSR, ranks: Range) -> tuple[Array, Codes]:
    return _offsets(lists, ranks), lists.neighbors


def longest_list(lists: CSR) -> int:
    stretches = lists.stretches(lists.first, lists.last, _EDGES_AT_ONCE)
    return max((int(np.diff(_offsets(lists, each)).max()) for each in stretches), default=0)


def _hits(scanned: CSR, at_ranks: Array | None) -> Codes:
    return np.empty(0 if at_ranks is None else longest_list(scanned) + 1, np.uint32)


def _counters(
    at_ranks: Array | None, vertex: int, partner: int, hits: Codes
) -> tuple[Array, Array, Array, Codes] | None:
    return None if at_ranks is None else (at_ranks[vertex:], at_ranks[partner:], at_ranks, hits)
