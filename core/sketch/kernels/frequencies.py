"""Counting and sampling the items of a stream."""

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import ONE, ZERO, mix, popcount, u64

_GOLDEN = u64(0x9E3779B97F4A7C15)


@kernel
def count_seated(items: Array, left: int, right: int, seats: Array) -> Array:
    """Count the items within [left, right] that have a seat, and return the others in range.

    `seats` holds a power of two, at least 2, of (item, count) rows. An item has one possible
    seat, and the first to come keeps it. Frequent items come early, so few are left to sort, and
    no choice of items can cause long probes.
    """
    shift = u64(64) - popcount(u64(len(seats) - 1))
    span = u64(right) - u64(left)
    standing = np.empty(len(items), np.int64)
    stood = ZERO
    for item in items:
        if u64(item) - u64(left) > span:
            continue
        seat = u64(item) * _GOLDEN >> shift
        if seats[seat, 0] == item or seats[seat, 1] == 0:
            seats[seat, 0] = item
            seats[seat, 1] += 1
        else:
            standing[stood] = item
            stood += ONE
    return standing[:stood].copy()


@kernel
def merge_counts(first: Array, second: Array) -> Array:
    """Merge two arrays of (item, count) rows that are sorted by item, adding up the counts."""
    merged = np.empty((len(first) + len(second), 2), np.int64)
    one = other = size = ZERO
    while one < u64(len(first)) or other < u64(len(second)):
        has_one, has_other = one < u64(len(first)), other < u64(len(second))
        take_one = has_one and (not has_other or first[one, 0] <= second[other, 0])
        take_other = has_other and (not has_one or second[other, 0] <= first[one, 0])
        merged[size, 0] = first[one, 0] if take_one else second[other, 0]
        merged[size, 1] = (first[one, 1] if take_one else 0) + (
            second[other, 1] if take_other else 0
        )
        one, other, size = one + u64(take_one), other + u64(take_other), size + ONE
    return merged[:size]


@kernel
def draw_tickets(
    items: Array, lines: Array, left: int, right: int, offset: int, cutoff: int
) -> Array:
    """The (ticket, item) rows of the items within [left, right] whose ticket is at most `cutoff`.

    A ticket is a signed hash of `offset` plus the item's line. No two lines have the same one.
    """
    drawn = np.empty((len(items), 2), np.int64)
    size = ZERO
    for index in range(len(items)):
        ticket = np.int64(mix(u64(offset + lines[index]) * _GOLDEN))
        if ticket <= cutoff and left <= items[index] <= right:
            drawn[size, 0], drawn[size, 1] = ticket, items[index]
            size += ONE
    return drawn[:size].copy()
