"""Packing, dealing, de-duplicating and renumbering arrays of edges."""

import numpy as np

from tripeel.core.graph.kernels.radix import sort_edges
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import (
    DOWNWARD,
    MAX_VERTICES,
    ONE,
    UPWARD,
    bucket_of,
    directions_of,
    ends_of,
    high_end,
    low_end,
    pack_edge,
    u64,
)

FEW = 1 << 14
"""NumPy is done with fewer edges or codes before a kernel has been loaded, let alone compiled."""

# Arrays that grow with the edges are allocated by NumPy, which asks for huge pages; numba's
# allocator does not, and its page faults then cost more than the loop that fills the array.


def pack_rows(pairs: Codes) -> Edges:
    """Rows of two codes as edges, without the self-loops."""
    edges = np.empty(len(pairs), np.uint64)
    return edges[: _pack_rows(pairs, edges)]


@kernel
def _pack_rows(pairs: Codes, edges: Edges) -> int:
    count = u64(0)
    for row in range(len(pairs)):
        source, target = pairs[row, 0], pairs[row, 1]
        low = source if source < target else target
        direction = UPWARD if source < target else DOWNWARD
        edges[count] = pack_edge(low, source ^ target ^ low, direction)
        count += u64(source != target)
    return count  # type: ignore[return-value]


def unpack(edges: Edges) -> tuple[Codes, Codes]:
    """The lower and the higher end of each edge."""
    if len(edges) < FEW:
        return (edges >> 33).astype(np.uint32), (edges >> 2 & MAX_VERTICES - 1).astype(np.uint32)
    low, high = np.empty((2, len(edges)), np.uint32)
    _unpack(edges, low, high)
    return low, high


@kernel
def _unpack(edges: Edges, low: Codes, high: Codes) -> None:
    for index in range(len(edges)):
        low[index], high[index] = low_end(edges[index]), high_end(edges[index])


def count_arcs(edges: Edges) -> int:
    """The distinct directed rows behind the edges: two for a mutual pair."""
    directions = edges.astype(np.uint8)
    return sum(int(np.count_nonzero(directions & int(way))) for way in (UPWARD, DOWNWARD))


def is_mutual(edges: Edges) -> Array:
    """Whether each edge has rows in both directions."""
    return edges.astype(np.uint8) & 3 == 3


def merge_repeats(pieces: list[Edges]) -> Edges:
    """The pieces as one sorted array, with each edge once and all its directions."""
    edges = np.concatenate(pieces)
    sort_edges(edges)
    count = _merge_sorted(edges)
    # A view would keep the repeats' memory alive.
    return edges[:count].copy() if count < 0.9 * len(edges) else edges[:count]


@kernel
def _merge_sorted(edges: Edges) -> int:
    if len(edges) == 0:
        return 0
    last = u64(0)
    merged = edges[0]
    for edge in edges:
        repeat = ends_of(edge) == ends_of(merged)
        merged = merged | edge if repeat else edge
        last += u64(not repeat)
        edges[last] = merged
    return int(np.int64(last + ONE))


def sort_with_values(edges: Edges, values: Array) -> tuple[Edges, Array]:
    """Copies of the edges, sorted by their ends, and of the values beside them."""
    used = int(np.bitwise_or.reduce(edges))
    code_bits = (used >> 33 | used >> 2 & MAX_VERTICES - 1).bit_length()
    place_bits = len(edges).bit_length()
    if len(edges) < FEW or 2 * code_bits + place_bits > 62:
        order = np.argsort(edges)
    else:  # Sorting words that end in their own place is three times as quick.
        words = np.empty_like(edges)
        _with_places(edges, u64(code_bits), u64(place_bits), words)
        sort_edges(words)
        words >>= u64(2)
        words &= u64((1 << place_bits) - 1)
        order = words.view(np.int64)
    return edges.take(order), values.take(order, axis=0)


@kernel
def _with_places(edges: Edges, code_bits: np.uint64, place_bits: np.uint64, words: Array) -> None:
    for place in range(len(edges)):
        ends = low_end(edges[place]) << code_bits | high_end(edges[place])
        words[place] = (ends << place_bits | u64(place)) << u64(2)


def deal_with_values(
    edges: Edges, values: Array, parts: int, salt: int
) -> list[tuple[Edges, Array]]:
    """`deal_by_edge`, with the item or row of `values` that is beside each edge."""
    keys = np.empty(len(edges), np.uint32)
    _edge_keys(edges, u64(parts), u64(salt), keys)
    places = group_by_key(np.arange(len(edges), dtype=np.uint64), keys, parts)
    return [(edges.take(at), values.take(at, axis=0)) for at in (p.view(np.int64) for p in places)]


def deal_by_edge(edges: Edges, parts: int, salt: int) -> list[Edges]:
    """Deal edges into parts by a hash of both ends, so that a hub's edges spread evenly."""
    if parts == 1:
        return [edges]
    keys = np.empty(len(edges), np.uint32)
    _edge_keys(edges, u64(parts), u64(salt), keys)
    return group_by_key(edges, keys, parts)


@kernel
def _edge_keys(edges: Edges, parts: np.uint64, salt: np.uint64, keys: Array) -> None:
    for index in range(len(edges)):
        keys[index] = bucket_of(ends_of(edges[index]), salt, parts)


def deal_by_color_pair(edges: Edges, colors: int, salt: int) -> list[Edges]:
    """Part `x * colors + y`, for x <= y, gets the edges whose ends hash to colours x and y."""
    keys = np.empty(len(edges), np.uint32)
    _color_pair_keys(edges, u64(colors), u64(salt), keys)
    return group_by_key(edges, keys, colors * colors)


@kernel
def _color_pair_keys(edges: Edges, colors: np.uint64, salt: np.uint64, keys: Array) -> None:
    for index in range(len(edges)):
        one = bucket_of(low_end(edges[index]), salt, colors)
        other = bucket_of(high_end(edges[index]), salt, colors)
        keys[index] = min(one, other) * colors + max(one, other)


def group_by_key(edges: Edges, keys: Array, parts: int) -> list[Edges]:
    """A stable counting sort by `uint32` keys under `parts`, cut into one view per key."""
    grouped, ends = np.empty_like(edges), np.zeros(parts, np.uint64)
    _group_by_key(edges, keys, ends, grouped)
    return np.split(grouped, ends[:-1].tolist())


@kernel
def _group_by_key(edges: Edges, keys: Array, cursors: Array, grouped: Edges) -> None:
    for key in keys:
        cursors[key] += ONE
    start = u64(0)
    for key in range(len(cursors)):
        cursors[key], start = start, start + cursors[key]
    for index in range(len(edges)):
        key = keys[index]
        grouped[cursors[key]] = edges[index]
        cursors[key] += ONE


def distinct_codes(codes: Codes, code_limit: int) -> Codes:
    """The distinct codes, sorted, in memory proportional to their number."""
    if code_limit > 8 * len(codes):
        codes = np.sort(codes)
        return codes[np.append(True, codes[1:] != codes[:-1])] if len(codes) else codes
    seen = np.zeros(code_limit, np.bool_)
    _mark(codes, seen)
    return np.flatnonzero(seen).astype(np.uint32)


@kernel
def _mark(codes: Codes, seen: Array) -> None:
    for code in codes:
        seen[code] = True


def compact(pieces: list[Edges], code_limit: int) -> tuple[list[Edges], Codes]:
    """Renumber the ends from 0 without gaps, in the same order. Also returns each one's code."""
    ends = [distinct_codes(side, code_limit) for piece in pieces for side in unpack(piece)]
    codes = distinct_codes(np.concatenate([np.empty(0, np.uint32), *ends]), code_limit)
    del ends
    return renumbered(pieces, codes, np.arange(len(codes), dtype=np.uint32)), codes


def renumbered(pieces: list[Edges], old: Codes, new: Codes) -> list[Edges]:
    """The edges with each end's code replaced. Both arrays rise, and `old` has all the ends."""
    # An index on the leading bits leaves a search of a few neighbouring codes.
    code_limit = int(old[-1]) + 1 if len(old) else 0
    shift = (code_limit // max(len(old), 1)).bit_length()
    leading = np.arange((code_limit >> shift) + 2, dtype=np.int64) << shift
    index = np.searchsorted(old, leading).astype(np.uint32)
    del leading
    return [_renumber(piece, old, new, index, u64(shift)) for piece in pieces]


@kernel
def _renumber(edges: Edges, codes: Codes, new: Codes, index: Array, shift: np.uint64) -> Edges:
    def position(code: np.uint64) -> np.uint64:
        first, last = u64(index[code >> shift]), u64(index[(code >> shift) + ONE])
        while last - first > ONE:
            middle = (first + last) >> ONE
            first, last = (first, middle) if codes[middle] > code else (middle, last)
        return first

    out = np.empty_like(edges)
    for at in range(len(edges)):
        edge = edges[at]
        low, high = position(low_end(edge)), position(high_end(edge))
        out[at] = pack_edge(new[low], new[high], directions_of(edge))
    return out
