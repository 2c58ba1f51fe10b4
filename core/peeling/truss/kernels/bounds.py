"""Lowering upper bounds on the edges' levels.

A bound of b needs b triangles whose other two edges have bounds of b or more. An edge's triangles
lie in many tasks, so each counts them in a few bands by how far short of b they fall. The bands
add up across tasks, and say how low the bound may safely go.
"""

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.jit.compiler import inline, kernel

_SHORTFALLS = np.array([0, 1, 2, 4, 8, 16, 32, 64])
"""The most, in units, by which a triangle of each band falls short."""
BANDS = len(_SHORTFALLS)
_MOST = int(_SHORTFALLS[-1])
_BAND_OF = np.searchsorted(_SHORTFALLS, np.arange(_MOST + 1)).astype(np.uint8)


@inline
def _unit(bound: int) -> int:
    """Wide enough for the bands to reach half the bound."""
    return bound // (2 * _MOST) + 1


@inline
def _count(bands: Array, edge: np.uint32, bound: int, others: int) -> None:
    short = max(bound - others, 0)
    if bound >= 2 * _MOST:
        short = (short + _unit(bound) - 1) // _unit(bound)
    bands[edge, _BAND_OF[min(short, _MOST)]] += short <= _MOST


@kernel
def count_in_bands(batch: Array, bounds: Array, bands: Array) -> None:
    for row in range(len(batch)):
        one, two, three = batch[row, 0], batch[row, 1], batch[row, 2]
        first, second, third = int(bounds[one]), int(bounds[two]), int(bounds[three])
        _count(bands, one, first, min(second, third))
        _count(bands, two, second, min(first, third))
        _count(bands, three, third, min(first, second))


@kernel
def lower_bounds(bounds: Array, bands: Array) -> None:
    """Each becomes the highest value that its bands do not rule out."""
    for edge in range(len(bounds)):
        old = highest = int(bounds[edge])
        triangles = 0
        for band in range(BANDS):
            triangles += bands[edge, band]
            lowest = max(old - _SHORTFALLS[band] * _unit(old), 0)
            if triangles >= lowest:
                highest = min(highest, triangles)
                break
            highest = lowest - 1
        bounds[edge] = highest
