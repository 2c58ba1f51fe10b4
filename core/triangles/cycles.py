"""Counting and listing directed triangles X -> Y -> Z -> X, without listing the two-step paths.

Rank the vertices by degree. On three ranks w < v < u, a cycle is u -> v -> w -> u or its
reverse. The first is a path of two inward rows, which lead to a lower rank, closed by an outward
row; the second swaps the two kinds. So the triangle kernel counts both, with one kind of row for
its paths and the other for its closing edges.
"""

import numpy as np

from tripeel.core.graph.orienting import Layout
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.triangles.kernels.batches import UV, UW, VW, U, V, W
from tripeel.core.triangles.tiles.methods import tiles_of
from tripeel.core.triangles.tiles.plan import Needs, Plan
from tripeel.core.triangles.tiles.tile import Tile

CYCLES = Needs(24, 28, Layout(by_direction=True), hub_rows=True, answer_bytes=0)


def count_cycles(graph: SimpleGraph, plan: Plan) -> int:
    """Count the directed triangles. Each counts once, so three mutual pairs make two."""
    with tiles_of(graph, plan, CYCLES) as tiles:
        return tiles.total(Tile.cycles)


def cycles_among(batch: Array, tile: Tile) -> Array:
    """A row for each cycle in a batch of triangles, whose ranks U, V, W now follow the arcs.

    The tile's values must be the directions.
    """
    at_sources, at_middles = tile.values
    uv, uw, vw = at_sources[batch[:, UV]], at_sources[batch[:, UW]], at_middles[batch[:, VW]]
    by_way_of_v = uv & vw & (uw >> 1) & 1
    by_way_of_w = ((uv & vw) >> 1) & uw
    rows, backwards = np.nonzero(np.column_stack([by_way_of_v, by_way_of_w]))
    cycles = batch[rows]
    cycles[:, V] = batch[rows, V + backwards]
    cycles[:, W] = batch[rows, W - backwards]
    return cycles


def spell_out_cycles(cycles: Array, codes: Codes, out: Array, at: int) -> int:
    """Write each cycle's codes, from its lowest on, to a column of `out`. Returns the next one."""
    corners = codes[cycles[:, U:]]
    rows, lowest = np.arange(len(cycles)), corners.argmin(axis=1)
    for step in range(3):
        out[step, at : at + len(rows)] = corners[rows, (lowest + step) % 3]
    return at + len(rows)
