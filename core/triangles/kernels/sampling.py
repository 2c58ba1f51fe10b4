"""The hashes that choose the samples of an estimate."""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import bucket_of, high_end, low_end, mix, u64

_RUN_EDGES = u64(1024)
_SIEVE = u64((1 << 16) - 1)


def same_color_edges(edges: Edges, colors: int, salt: int) -> tuple[Edges, Array]:
    """The edges whose ends hash to one colour, in their order, and that colour of each."""
    # Pages that are never written cost nothing, so this takes the memory of what is kept.
    kept = np.empty(len(edges), np.uint64)
    kept_colors = _keep_same_color(edges, u64(colors), u64(salt), kept)
    return kept[: len(kept_colors)], kept_colors


@kernel
def _keep_same_color(edges: Edges, colors: np.uint64, salt: np.uint64, kept: Edges) -> Array:
    # Hashing has a loop of its own, because a loop that also filters is not vectorised.
    same = np.empty(_RUN_EDGES, np.uint64)
    count = u64(0)
    for start in range(u64(0), u64(len(edges)), _RUN_EDGES):
        run = edges[start : start + _RUN_EDGES]
        for at in range(len(run)):
            color = bucket_of(low_end(run[at]), salt, colors)
            same[at] = color == bucket_of(high_end(run[at]), salt, colors)
        for at in range(len(run)):
            kept[count] = run[at]
            count += same[at]
    kept_colors = np.empty(count, np.uint32)
    for at in range(len(kept_colors)):
        kept_colors[at] = bucket_of(low_end(kept[at]), salt, colors)
    return kept_colors


def edges_at_hubs(edges: Edges, hubs: Codes, one_in: int, salt: int) -> Edges:
    """The edges between sorted hubs, and from a hub to a sample of one in so many vertices."""
    sieve = np.zeros(int(_SIEVE) + 1, np.bool_)
    sieve[hubs & _SIEVE] = True
    kept = np.empty(len(edges), np.uint64)
    return kept[: _keep_at_hubs(edges, hubs, sieve, u64(one_in), u64(salt), kept)]


@inline
def _is_among(code: np.uint64, hubs: Codes) -> bool:
    first, last = 0, len(hubs)
    while last - first > 1:
        middle = (first + last) >> 1
        first, last = (first, middle) if hubs[middle] > code else (middle, last)
    return bool(hubs[first] == code)


@kernel
def _keep_at_hubs(
    edges: Edges, hubs: Codes, sieve: Array, one_in: np.uint64, salt: np.uint64, kept: Edges
) -> int:
    count = 0
    for edge in edges:
        one, other = low_end(edge), high_end(edge)
        if not sieve[one & _SIEVE] | sieve[other & _SIEVE]:
            continue
        one_counts = bucket_of(one, salt, one_in) == 0
        other_counts = bucket_of(other, salt, one_in) == 0
        may_one, may_other = sieve[one & _SIEVE], sieve[other & _SIEVE]
        if (may_one & (other_counts | may_other)) | (may_other & one_counts):
            is_one, is_other = _is_among(one, hubs), _is_among(other, hubs)
            kept[count] = edge
            count += (is_one & (other_counts | is_other)) | (is_other & one_counts)
    return count


@kernel
def shared_neighbors(hubs: Codes, rims: Codes, count: int) -> Array:
    """Item (a, b), for a < b: the rims that both hubs reach. The pairs are sorted by rim."""
    shared = np.zeros((count, count), np.int64)
    first = 0
    for at in range(len(rims)):
        first = first if rims[at] == rims[first] else at
        for other in hubs[first:at]:
            shared[min(other, hubs[at]), max(other, hubs[at])] += 1
    return shared


def parts_of_pairs(pairs: Array, parts: int, salt: int) -> Array:
    """A part for each row of two `int64` ids, the same whichever way the row points."""
    keys = np.empty(len(pairs), np.uint32)
    _pair_keys(pairs, u64(parts), u64(salt), keys)
    return keys


@kernel
def _pair_keys(pairs: Array, parts: np.uint64, salt: np.uint64, keys: Array) -> None:
    for row in range(len(pairs)):
        one, other = pairs[row, 0], pairs[row, 1]
        keys[row] = bucket_of(mix(min(one, other)) + u64(max(one, other)), salt, parts)
