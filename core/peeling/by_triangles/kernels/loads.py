"""Passes over a batch of triangles w < v < u, each a row of its edges uv, uw and vw."""

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import kernel

PARTS = 3
"""What a triangle weighs in one pass, so that it can also be split evenly."""


@kernel
def load_lightest(batch: Array, sources: Codes, targets: Codes, loads: Array) -> None:
    """Give each triangle to the one of its vertices that has the least so far."""
    for row in range(len(batch)):
        u, v, w = sources[batch[row, 0]], targets[batch[row, 0]], targets[batch[row, 1]]
        lighter = v if loads[v] < loads[u] else u
        loads[w if loads[w] < loads[lighter] else lighter] += PARTS


@kernel
def count_by_last(
    batch: Array, sources: Codes, targets: Codes, places: Array, counts: Array
) -> None:
    """Count each triangle at the last place that one of its vertices has."""
    for row in range(len(batch)):
        u, v, w = sources[batch[row, 0]], targets[batch[row, 0]], targets[batch[row, 1]]
        counts[max(places[u], places[v], places[w])] += 1
