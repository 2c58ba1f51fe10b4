"""The hashes of a count sketch, and adding to and reading from its counters.

Each row has six random words. Three choose the bucket by multiply-shift on the item's two
halves, which is pairwise independent (Dietzfelbinger, 1996). Three choose the sign as the parity
of random bits of x and of x cubed in GF(2^64), which is 4-wise independent (the BCH construction
used by Alon, Matias and Szegedy, 1996). Both hold for all 64-bit items: none is first reduced
modulo a prime.
"""

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import ONE, ZERO, popcount, u64

WORDS_PER_ROW = 6

_REDUCTION = u64(0b11011)
"""The field's polynomial is x^64 + x^4 + x^3 + x + 1."""
_HALF = u64(32)
_RUN = 256


@kernel
def field_cubes(items: Array) -> Array:
    """Each item to the third power in GF(2^64). The loop over items is innermost, to vectorise."""
    powers = np.empty(len(items), np.uint64)
    factors, products = np.empty(_RUN, np.uint64), np.empty(_RUN, np.uint64)
    for start in range(0, len(items), _RUN):
        size = min(_RUN, len(items) - start)
        for index in range(size):
            factors[index] = powers[start + index] = u64(items[start + index])
        run = powers[start : start + size]
        for _ in range(2):
            products[:] = 0
            for bit in range(63, -1, -1):
                for index in range(size):
                    product = products[index]
                    doubled = (product << ONE) ^ (_REDUCTION & (ZERO - (product >> u64(63))))
                    wanted = ZERO - (factors[index] >> u64(bit) & ONE)
                    products[index] = doubled ^ (run[index] & wanted)
            for index in range(size):
                run[index] = products[index]
    return powers


@inline
def _place(item: np.uint64, cube: np.uint64, words: Array, width: int) -> tuple[np.uint64, int]:
    """An item's bucket and sign in one row."""
    spread = words[0] * (item & u64(0xFFFFFFFF)) + words[1] * (item >> _HALF) + words[2]
    parity = popcount((words[3] & item) ^ (words[4] & cube) ^ words[5]) & ONE
    return (spread >> _HALF) * u64(width) >> _HALF, 1 - 2 * np.int64(parity)  # type: ignore[return-value]


@kernel
def add_counts(items: Array, cubes: Array, counts: Array, words: Array, counters: Array) -> None:
    """Add each item's count, with its sign, to its counter in every row of `counters`."""
    for row in range(len(counters)):
        own_words, own_counters = words[row].copy(), counters[row]
        for index in range(len(items)):
            bucket, sign = _place(u64(items[index]), cubes[index], own_words, len(own_counters))
            own_counters[bucket] += sign * counts[index]


@kernel
def row_estimates(items: Array, cubes: Array, words: Array, counters: Array) -> Array:
    """What each row makes of each item's frequency, as an array of items by rows."""
    depth, width = counters.shape
    estimates = np.empty((len(items), depth), np.int64)
    for row in range(depth):
        own_words = words[row]
        for index in range(len(items)):
            bucket, sign = _place(u64(items[index]), cubes[index], own_words, width)
            estimates[index, row] = sign * counters[row, bucket]
    return estimates
