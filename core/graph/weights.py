"""What is known of a graph's weights as a whole."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import inf

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.graph.kernels.weights import (
    MOST_DIGITS,
    NOT_DECIMAL,
    decimal_places,
)
from tripeel.core.graph.sums import FixedPoint, exact_sum, sum_and_grain
from tripeel.core.jit.arrays import Array

TOO_LARGE = "the weights add up to more than 1.8e308, the largest float: give them in a larger unit"


@dataclass(frozen=True)
class Weights:
    """A summary of some weights. It is the same however they were cut into blocks."""

    count: int
    lowest: float
    highest: float
    least_size: float
    """The smallest absolute value that is not zero."""
    grain: float
    """The largest power of two that divides them all."""
    binary_total: Fraction
    places: int | None
    """If they all are decimals of at most 15 digits, the places after the point that they need."""
    decimal_total: Fraction

    @staticmethod
    def of(values: Array) -> Weights:
        lowest, highest = float(values.min(initial=inf)), float(values.max(initial=-inf))
        if not np.isfinite(values).all():
            raise InputError(TOO_LARGE)
        least_size = float(np.abs(values).min(initial=inf, where=values != 0))
        total, grain = sum_and_grain(values)
        facts = len(values), lowest, highest, least_size, grain, total
        if (places := decimal_places(values)) == NOT_DECIMAL:
            return Weights(*facts, None, Fraction(0))
        return Weights(*facts, places, exact_sum(np.rint(values * 10.0**places)) / 10**places)

    @staticmethod
    def joined(parts: Sequence[Weights]) -> Weights:
        """The summary of several blocks together."""
        lowest, highest = min(each.lowest for each in parts), max(each.highest for each in parts)
        places = max(NOT_DECIMAL if each.places is None else each.places for each in parts)
        is_decimal = places < NOT_DECIMAL and max(-lowest, highest) * 10.0**places < MOST_DIGITS
        total = sum((each.binary_total for each in parts), Fraction(0))
        if abs(total) > sys.float_info.max:
            raise InputError(TOO_LARGE)
        return Weights(
            count=sum(each.count for each in parts),
            lowest=lowest,
            highest=highest,
            least_size=min(each.least_size for each in parts),
            grain=min(each.grain for each in parts),
            binary_total=total,
            places=places if is_decimal else None,
            decimal_total=sum((each.decimal_total for each in parts if is_decimal), Fraction(0)),
        )

    @property
    def total(self) -> Fraction:
        return self.binary_total if self.places is None else self.decimal_total

    @property
    def largest_size(self) -> float:
        return max(-self.lowest, self.highest, 0.0)

    @property
    def scale(self) -> float:
        """What makes decimals whole. For other weights it is 1."""
        return float(10 ** (self.places or 0))

    def scaled(self, values: Array) -> Array:
        """Some of the weights times `scale`, so that sums of decimals are exact."""
        return np.rint(values * self.scale) if self.places else values

    def fixed_point(self, terms: int) -> FixedPoint:
        """Digits that hold a sum of so many `scaled` weights exactly."""
        finest = self.grain if self.places is None else 1.0
        return FixedPoint.covering(
            self.largest_size * self.scale + bool(self.places), finest, terms
        )
