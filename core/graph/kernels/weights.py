"""Combining the weights of an edge's rows, and adding weights up, in any order with one result.

A float that is the nearest to a decimal of at most 15 digits stands for that decimal. Such
weights are added as whole numbers of their last place, so 0.1 and 0.2 make 0.3.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import DOWNWARD, UPWARD, directions_of, ends_of

SUM, MAX, MIN, MEAN = range(4)
RULES = {"sum": SUM, "count": SUM, "max": MAX, "min": MIN, "mean": MEAN}

MOST_DIGITS = 1e15
"""Below this, a whole number survives a trip through any decimal place of a float."""
NOT_DECIMAL = 23
"""Powers of ten are exact floats up to 1e22."""


@kernel
def decimal_places(weights: Array) -> int:
    """The fewest places that spell all the weights in 15 digits each, or `NOT_DECIMAL`."""
    return _decimal_places(weights, 0, len(weights))


@inline
def _decimal_places(weights: Array, start: int, end: int) -> int:
    places, scale, largest = 0, 1.0, 0.0
    for at in range(start, end):
        weight = weights[at]
        largest = max(largest, abs(weight))
        while np.rint(weight * scale) / scale != weight and places < NOT_DECIMAL:
            places, scale = places + 1, scale * 10
        if places == NOT_DECIMAL or largest * scale >= MOST_DIGITS:
            return NOT_DECIMAL
    return places


@kernel
def combine_rows(
    rows: Edges, weights: Array, rule: int, edges: Edges, values: Array, mutual: Array
) -> tuple[int, int]:
    """Merge rows that are sorted by their ends into `edges`, with their weights in `values`.

    Unless `mutual` is empty, it gets a row for each edge that has rows in both directions: the
    weight upwards and the weight downwards. Returns the numbers of edges and of those rows.
    `weights` is reordered.
    """
    count = pairs = start = 0
    while start < len(rows):
        edge, end, upward = rows[start], start, start
        while end < len(rows) and ends_of(rows[end]) == ends_of(edge):
            edge |= rows[end]
            if directions_of(rows[end]) == UPWARD:
                weights[upward], weights[end] = weights[end], weights[upward]
                upward += 1
            end += 1
        if len(mutual) and directions_of(edge) == UPWARD | DOWNWARD:
            mutual[pairs, 0] = _combined(weights, start, upward, rule)
            mutual[pairs, 1] = _combined(weights, upward, end, rule)
            pairs += 1
        value = weights[start] if end == start + 1 else _combined(weights, start, end, rule)
        edges[count], values[count] = edge, value + 0.0  # Adding zero turns -0.0 into 0.0.
        count, start = count + 1, end
    return count, pairs


@kernel
def _combined(weights: Array, start: int, end: int, rule: int) -> float:
    if rule in (MAX, MIN) or end == start + 1:
        best = weights[start]
        for at in range(start + 1, end):
            best = max(best, weights[at]) if rule == MAX else min(best, weights[at])
        return float(best + 0.0)
    divisor = end - start if rule == MEAN else 1
    places = _decimal_places(weights, start, end)
    if places != NOT_DECIMAL:
        scale, units, size = 10.0**places, 0, 0.0
        for at in range(start, end):
            whole = np.rint(weights[at] * scale)
            units, size = units + int(whole), size + abs(whole)
        if size < 2.0**53:
            return units / (scale * divisor)
    # In rising order the sum is always the same, and Neumaier's correction keeps the small parts.
    if end - start > 2:
        weights[start:end].sort()
    total = lost = 0.0
    for at in range(start, end):
        weight = weights[at]
        larger, smaller = (total, weight) if abs(total) > abs(weight) else (weight, total)
        total += weight
        lost += (larger - total) + smaller
    return (total + lost) / divisor


@kernel
def add_by_exponent(weights: Array, sums: Array) -> None:
    """Add each float's 53 bits to the row of its exponent, as a high and a low part.

    The third column gathers the bits that are in use. Row k counts in units of 2**(k - 1075).
    """
    for word in weights.view(np.int64):
        exponent, bits = (word >> 52) & 2047, word & (2**52 - 1)
        bits |= 2**52 if exponent else 0
        row, sign = max(exponent, 1), -1 if word < 0 else 1
        sums[row, 0] += sign * (bits >> 26)
        sums[row, 1] += sign * (bits & (2**26 - 1))
        sums[row, 2] |= bits


@kernel
def add_at_ends(
    ones: Codes, others: Codes, weights: Array, times: Array, steps: Array, sums: Array
) -> None:
    """Add each edge's weight so many times to the rows of both its ends, as `FixedPoint` digits."""
    for edge in range(len(weights)):
        rest = weights[edge]
        for place in range(len(steps) if times[edge] else 0):
            digit = int(rest / steps[place])
            rest -= digit * steps[place]
            sums[ones[edge], place] += digit * times[edge]
            sums[others[edge], place] += digit * times[edge]
