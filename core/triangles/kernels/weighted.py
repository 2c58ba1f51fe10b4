"""The geometric means of the weights of triangles, for Onnela's clustering coefficient."""

import math

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import ONE, ZERO, prefetch, u64

_AHEAD = u64(3)
_LINE_VALUES = u64(8)
_MOST_FETCHED = u64(96)


@kernel
def cube_roots(values: Array) -> Array:
    """By Halley's method, since the last bit of a library's cube root varies with the machine."""
    roots = np.zeros(len(values))
    for at in range(len(values)):
        if values[at] != 0:
            fraction, exponent = math.frexp(abs(values[at]))
            cube = fraction * (1 << exponent % 3)  # From 0.5 up to 4.
            root = 0.75 + 0.22 * cube
            for _ in range(3):
                root += root * (cube - root * root * root) / (2 * root * root * root + cube)
            roots[at] = math.copysign(math.ldexp(root, exponent // 3), values[at])
    return roots


@kernel
def add_products(
    sources: tuple[Array, Codes, Array],
    middles: tuple[Array, Codes, Array],
    incoming: tuple[Array, Codes],
    firsts: tuple[int, int],
    scratch: tuple[Array, Array, Array],
    steps: Array,
    sums: Array,
) -> None:
    """Add the product of each triangle's three values to its ranks, as `FixedPoint` digits.

    The triangles u -> v -> w are found as `count_at_edges` finds them, with values in place of
    counts. `firsts` are the first ranks of `sources` and of `middles`. `scratch` has a zero for
    each rank, which stays, and twice room for the longest list. `sums` has a row for each digit.
    """
    offsets, targets, values = sources
    own_offsets, own, own_values = middles
    starts, partners = incoming
    closing, hits, rests = scratch
    for row in range(u64(len(starts) - 1)):
        if starts[row] == starts[row + ONE]:
            continue
        middle = np.uint32(u64(firsts[1]) + row)
        for edge in range(own_offsets[row], own_offsets[row + ONE]):
            closing[own[edge]] = own_values[edge]
        for index in range(starts[row], starts[row + ONE]):
            last = u64(len(partners) - 1)
            prefetch(offsets, u64(partners[min(index + _AHEAD + _AHEAD, last)]))
            coming = u64(partners[min(index + _AHEAD, last)])
            stop = min(offsets[coming + ONE], offsets[coming] + _MOST_FETCHED)
            for line in range(offsets[coming], stop, _LINE_VALUES):
                prefetch(targets, line)
                prefetch(values, line)
            at, found = offsets[partners[index]], ZERO
            while targets[at] != middle:
                hits[found], rests[found] = targets[at], values[at]
                found += u64(closing[targets[at]] != 0)
                at += ONE
            uv = values[at]
            for hit in range(found):
                # The rounding of a product depends on its order, and the ranks on the method.
                low, high, vw = min(uv, rests[hit]), max(uv, rests[hit]), closing[hits[hit]]
                rests[hit] = min(low, vw) * min(max(low, vw), high) * max(high, vw)
            for place in range(u64(len(steps) if found else 0)):
                step, inverse, total = steps[place], 1 / steps[place], 0
                for hit in range(found):
                    digit = int(rests[hit] * inverse)
                    rests[hit] -= digit * step
                    sums[place, hits[hit]] += digit
                    total += digit
                sums[place, middle] += total
                sums[place, u64(firsts[0]) + partners[index]] += total
        for edge in range(own_offsets[row], own_offsets[row + ONE]):
            closing[own[edge]] = 0
