"""The geometric means of the weights of triangles, for Onnela's clustering coefficient."""

import math

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.jit.compiler import kernel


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
    batch: Array, at_sources: Array, at_middles: Array, steps: Array, sums: Array
) -> None:
    """Add the product of each triangle's three values to its ranks, as `FixedPoint` digits."""
    rests = np.empty(len(batch))
    for row in range(len(batch)):
        a, b, c = at_sources[batch[row, 0]], at_sources[batch[row, 1]], at_middles[batch[row, 2]]
        # The rounding of a product depends on its order, and the ranks depend on the method.
        low, high = min(a, b), max(a, b)
        rests[row] = min(low, c) * min(max(low, c), high) * max(high, c)
    for place in range(len(steps)):
        step, inverse = steps[place], 1 / steps[place]
        on_edge = 0  # The triangles of an edge uv come together, and reach u and v as one sum.
        for row in range(len(batch)):
            whole = np.trunc(rests[row] * inverse)
            rests[row] -= whole * step
            sums[batch[row, 5], place] += int(whole)
            on_edge += int(whole)
            if row + 1 == len(batch) or batch[row + 1, 0] != batch[row, 0]:
                sums[batch[row, 3], place] += on_edge
                sums[batch[row, 4], place] += on_edge
                on_edge = 0
