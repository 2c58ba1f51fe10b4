"""Drawing lines of Zipf-distributed integers, in constant time each (Walker's alias method)."""

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import ZERO, mix, popcount, u64

MOST_DIGITS = 7
"""With its line feed, a line then fits in the low bytes of a word."""

_LF, _DIGIT_0 = b"\n0"
_GOLDEN = u64(0x9E3779B97F4A7C15)
_HALF = u64(32)


@kernel
def alias_table(shares: Array) -> Array:
    """For the items from 1 up, whose `shares` average 1: rows of (odds, own line, other line).

    A draw picks a row evenly, and its own line if 32 random bits are below the odds.
    """
    size = len(shares)
    table = np.empty((size, 3), np.uint64)
    for row in range(size):
        line, rest = u64(_LF), row + 1
        while rest:
            line, rest = line << u64(8) | u64(_DIGIT_0 + rest % 10), rest // 10
        table[row, 0], table[row, 1], table[row, 2] = 2**32, line, line

    # Shares fall with the item, so the rich are at the front. One that has given too much
    # is topped up by the next.
    rich, poor, left = 0, size - 1, shares[0]
    while rich < poor:
        if left < 1:
            table[rich, 0], table[rich, 2] = u64(left * 2**32), table[rich + 1, 1]
            rich, left = rich + 1, max(shares[rich + 1] - (1 - left), 0.0)
        else:
            table[poor, 0], table[poor, 2] = u64(shares[poor] * 2**32), table[rich, 1]
            poor, left = poor - 1, left - (1 - shares[poor])
    return table


@kernel
def draw_lines(table: Array, offset: int, count: int) -> Array:
    """The text of draws number `offset` to `offset + count - 1`."""
    lines = np.empty(count, np.uint64)
    for draw in range(count):
        bits = mix(u64(offset + draw) * _GOLDEN)
        row = (bits >> _HALF) * u64(len(table)) >> _HALF
        lines[draw] = table[row, u64(1) + u64(bits & u64(0xFFFFFFFF) >= table[row, 0])]

    text = np.empty(8 * count, np.uint8)
    size = ZERO
    for line in lines:
        for byte in range(8):
            text[size + u64(byte)] = line >> u64(8 * byte)
        # Each digit has bit 5 set, and a line feed has bit 3.
        size += popcount((line | line << u64(2)) & u64(0x2020202020202020))
    return text[:size]
