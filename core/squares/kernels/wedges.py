"""Counting squares as pairs of wedges, in order of degree (Chiba and Nishizeki, 1985).

A wedge is a path of two edges, and two wedges with the same ends make a square. A square is counted
at one pair of ends: its corner of lowest rank, and the root opposite. Walking from the root keeps
most counters in the cache, since the corners of lowest rank are hubs (Wang et al., 2019).
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import ONE, ZERO, prefetch, u64

_AHEAD, _FOUR, _PER_LINE = u64(3), u64(4), u64(16)


@inline
def _add_wedge(counters: Array, end: int, zero: np.uint64) -> np.uint64:
    """Returns how many wedges had this end before."""
    before = max(u64(counters[end]), zero)
    counters[end] = before + ONE
    return before - zero


@inline
def _add_wedges(
    lower: tuple[Array, Codes], middles: Codes, root: np.uint64, wedges: tuple[Array, np.uint64]
) -> np.uint64:
    """Count the wedges through some of the root's neighbours. Returns the squares they close."""
    (offsets, neighbors), (counters, zero) = lower, wedges
    squares, final = ZERO, u64(len(middles) - 1)
    for index in range(u64(len(middles))):
        prefetch(offsets, u64(middles[min(index + _AHEAD + _AHEAD, final)]))
        coming = u64(middles[min(index + _AHEAD, final)])
        for line in range(offsets[coming], offsets[coming + ONE], _PER_LINE):
            prefetch(neighbors, line)
        at, last = offsets[middles[index]], offsets[u64(middles[index]) + ONE]
        while at + _FOUR <= last and neighbors[at + _FOUR - ONE] < root:
            for step in range(_FOUR):  # LLVM does not unroll a loop that may end at any item.
                squares += _add_wedge(counters, neighbors[at + step], zero)
            at += _FOUR
        while at < last and neighbors[at] < root:
            squares += _add_wedge(counters, neighbors[at], zero)
            at += ONE
    return squares


@inline
def _credit_wedges(
    lower: tuple[Array, Codes],
    middles: Codes,
    root: np.uint64,
    wedges: tuple[Array, np.uint64],
    doubled: Array,
) -> None:
    """A wedge is in one square for every other wedge with the same ends.

    Both wedges of a square credit its far end, so the middles are credited twice too.
    """
    (offsets, neighbors), (counters, zero) = lower, wedges
    for middle in middles:
        squares = ZERO
        for at in range(offsets[middle], offsets[u64(middle) + ONE]):
            if neighbors[at] >= root:
                break
            others = u64(counters[neighbors[at]]) - zero - ONE
            doubled[neighbors[at]] += np.int64(others)
            squares += others
        doubled[middle] += 2 * np.int64(squares)


@kernel
def count_wedge_pairs(
    lower: tuple[Array, Codes],
    higher: tuple[Array, Codes],
    roots: Codes,
    doubled: Array,
    stop: Array,
) -> np.uint64:
    """The squares of some roots. Unless `doubled` is empty, each adds 2 at its four corners.

    The pairs are the offsets and lists of each rank's lower neighbours, sorted, and higher ones.
    """
    counters = np.zeros(len(lower[0]), np.uint32)
    total = zero = ZERO
    for each in roots:
        if stop[0]:
            break
        root = u64(each)
        below = lower[1][lower[0][root] : lower[0][root + ONE]]
        above = higher[1][higher[0][root] : higher[0][root + ONE]]
        squares = _add_wedges(lower, below, root, (counters, zero))
        squares += _add_wedges(lower, above, root, (counters, zero))
        if len(doubled) and squares:
            doubled[root] += 2 * np.int64(squares)
            _credit_wedges(lower, below, root, (counters, zero), doubled)
            _credit_wedges(lower, above, root, (counters, zero), doubled)
        total += squares
        # No counter is cleared. Instead, the value that stands for zero rises past them all.
        zero += u64(len(below) + len(above))
    return total
