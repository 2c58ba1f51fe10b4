"""Weights as whole numbers, so that peeling and flows compare them exactly.

Decimals count in their last place, as money does in cents. Other weights count in a power of two.
Either is exact if the total fits 60 bits. If not, each weight is rounded to the nearest unit.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import frexp

import numpy as np

from tripeel.core.graph.weights import Weights
from tripeel.core.jit.arrays import Array
from tripeel.core.peeling.kernels.weighted import round_products

_TOTAL_BITS = 60
"""This leaves room in an `int64` for the loads of six peelings."""


@dataclass(frozen=True)
class Units:
    """The unit is `2**exponent / 10**places`, where one of the two is 0."""

    places: int = 0
    exponent: int = 0
    rounded: bool = False

    @staticmethod
    def of(weights: Weights) -> Units:
        """For weights of which none is negative."""
        if weights.total == 0:
            return Units()
        if weights.places is not None and weights.total * 10**weights.places < 2**_TOTAL_BITS:
            return Units(places=weights.places)
        finest, exact = frexp(weights.total)[1] - _TOTAL_BITS, frexp(weights.grain)[1] - 1
        return Units(exponent=max(finest, exact), rounded=finest > exact)

    @property
    def size(self) -> Fraction:
        return Fraction(2) ** self.exponent / 10**self.places

    @property
    def rounded_to(self) -> float | None:
        return float(self.size) if self.rounded else None

    def whole(self, weights: Array) -> Array:
        """The weights as `int64` numbers of units."""
        half = -self.exponent // 2  # One power of two might be beyond the floats.
        whole = np.empty(len(weights), np.int64)
        round_products(weights, 2.0**half * 10**self.places, 2.0 ** (-self.exponent - half), whole)
        return whole

    def floats(self, whole: Array) -> Array:
        return np.ldexp(whole / float(10**self.places), self.exponent)
