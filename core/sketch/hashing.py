"""The count sketch itself: a table of counters, and what can be read from it."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from statistics import median

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.runtime.seeds import salt_for
from tripeel.core.sketch.kernels.count_sketch import (
    WORDS_PER_ROW,
    add_counts,
    field_cubes,
    row_estimates,
)

MAX_DEPTH = 1024
MAX_COUNTERS = 2**24
"""128 MiB, which every task builds and sends back."""


@dataclass(frozen=True)
class Hashing:
    """What two sketches must have in common to be merged."""

    depth: int
    width: int
    seed: int

    def __str__(self) -> str:
        return f"depth {self.depth}, width {self.width} and seed {self.seed}"

    def empty(self) -> Array:
        return np.zeros((self.depth, self.width), np.int64)

    def add(self, counters: Array, items: Array, counts: Array) -> None:
        items, counts = items.copy(), counts.copy()  # Contiguous and writable: one signature.
        add_counts(items, field_cubes(items), counts, _words(self.depth, self.seed), counters)

    def estimates(self, counters: Array, items: Array) -> Array:
        """Medians over the rows. The mean of two middle rows is rounded half to even."""
        words = _words(self.depth, self.seed)
        medians = np.empty(len(items), np.int64)
        step = 2**18 // self.depth
        for start in range(0, len(items), step):
            some = items[start : start + step].copy()
            rows = np.sort(row_estimates(some, field_cubes(some), words, counters), axis=1)
            twice = rows[:, (self.depth - 1) // 2] + rows[:, self.depth // 2]
            medians[start : start + step] = (twice >> 1) + (twice & (twice >> 1) & 1)
        return medians


@lru_cache(maxsize=16)
def _words(depth: int, seed: int) -> Array:
    places = [[(row, word) for word in range(WORDS_PER_ROW)] for row in range(depth)]
    return np.array([[salt_for(seed, "sketch", *at) for at in row] for row in places], np.uint64)


def second_moment(counters: Array) -> Fraction:
    """The median over the rows of the sum of squared counters."""
    return median(Fraction(sum_of_squares(row)) for row in counters)


def sum_of_squares(values: Array) -> int:
    """Exact at any size: where 64 bits might not do, Python's integers take over."""
    if np.square(values, dtype=np.float64).sum() < 2.0**62:
        return int(values @ values)
    return sum(value * value for value in values.tolist())
