"""Sums of floats that do not depend on their order, and so not on how a graph was cut up."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import frexp, inf, ldexp

import numpy as np

from tripeel.core.graph.kernels.weights import add_by_exponent
from tripeel.core.jit.arrays import Array


def exact_sum(values: Array) -> Fraction:
    """The sum of some floats, with no rounding at all."""
    return sum_and_grain(values)[0]


def sum_and_grain(values: Array) -> tuple[Fraction, float]:
    """The exact sum, and the largest power of two that divides every value."""
    sums = np.zeros((2048, 3), np.int64)
    add_by_exponent(np.require(values, np.float64, ["C", "W"]), sums)
    total, grain = 0, inf
    for row in np.flatnonzero(sums[:, 2]).tolist():
        high, low, used = sums[row].tolist()
        total += ((high << 26) + low) << row
        grain = min(grain, ldexp(used & -used, row - 1075))
    return Fraction(total, 1 << 1075), grain


@dataclass(frozen=True)
class FixedPoint:
    """Floats as rows of large `int64` digits, which tasks can add up without carrying.

    Digit k counts in `steps[k]`. The steps are falling powers of two.
    """

    steps: Array

    @staticmethod
    def covering(largest: float, finest: float, terms: int) -> FixedPoint:
        """For sums of so many terms, none above `largest`, that keep each down to `finest`."""
        width = min(62 - terms.bit_length(), 52)
        top, bottom = frexp(largest)[1], frexp(min(finest, largest))[1] - 1
        digits = max(1, -((bottom - top) // width))
        exponents = top - width * np.arange(1, digits + 1)
        return FixedPoint(np.ldexp(1.0, np.maximum(exponents, -1074).astype(np.int32)))

    def __len__(self) -> int:
        return len(self.steps)

    def floats(self, rows: Array, unit: float | Array = 1.0) -> Array:
        """The numbers whose digits start the rows, as multiples of a unit."""
        total = np.zeros(len(rows))
        for place in reversed(range(len(self))):
            total += rows[:, place] * (self.steps[place] / unit)
        return total
