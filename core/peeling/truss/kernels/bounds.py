"""Lowering upper bounds on the edges' levels.

A bound of b needs b triangles whose other two edges have bounds of b or more. An edge's triangles
lie in many tasks, so each counts them in a few bands by how far short of b they fall. The bands
add up across tasks, and say how low the bound may safely go.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import ONE, u64

_SHORTFALLS = np.array([0, 1, 2, 4, 8, 16, 32, 64])
"""The most, in units, by which a triangle of each band falls short."""
BANDS = len(_SHORTFALLS)
_MOST = int(_SHORTFALLS[-1])
_BAND_OF = np.searchsorted(_SHORTFALLS, np.arange(_MOST + 1)).astype(np.uint8)


@kernel
def raise_alerts(ones: Codes, others: Codes, before: Array, after: Array, alerts: Array) -> None:
    """At both ends of each edge that fell, set a bit for each level that it passed, modulo 64."""
    for edge in range(len(before)):
        for level in range(after[edge], min(before[edge], after[edge] + 63) + 1):
            alerts[ones[edge]] |= ONE << u64(level % 64)
            alerts[others[edge]] |= ONE << u64(level % 64)


@kernel
def mark_alerted(ones: Codes, others: Codes, bounds: Array, alerts: Array, final: int) -> Array:
    """The edges that may have lost support: one beside them fell through their level."""
    marks = np.empty(len(bounds), np.bool_)
    for edge in range(len(bounds)):
        alerted = (alerts[ones[edge]] | alerts[others[edge]]) >> u64(bounds[edge] & 63) & ONE
        marks[edge] = (alerted != 0) & (bounds[edge] > 0) & (bounds[edge] < final)
    return marks


@inline
def _unit(bound: int) -> int:
    """The width of a band, which is enough for the bands to reach half the bound."""
    return bound // (2 * _MOST) + 1


@inline
def _count(bands: Array, row: int, bound: int, others: int) -> None:
    if row >= 0:
        short = max(bound - others, 0)
        if bound >= 2 * _MOST:
            short = (short + _unit(bound) - 1) // _unit(bound)
        bands[row, _BAND_OF[min(short, _MOST)]] += short <= _MOST


@kernel
def count_in_bands(batch: Array, bounds: Array, rows: Array, bands: Array) -> None:
    """Count each triangle at those of its edges that have a row of bands."""
    for index in range(len(batch)):
        one, two, three = batch[index, 0], batch[index, 1], batch[index, 2]
        first, second, third = int(bounds[one]), int(bounds[two]), int(bounds[three])
        _count(bands, rows[one], first, min(second, third))
        _count(bands, rows[two], second, min(first, third))
        _count(bands, rows[three], third, min(first, second))


@kernel
def lower_bounds(bounds: Array, bands: Array) -> None:
    """Lower each bound to the highest value that its bands do not rule out."""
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
