"""Counting directed triangles X -> Y -> Z -> X, without listing the two-step paths.

Rank the vertices by degree. On three ranks w < v < u, a cycle is u -> v -> w -> u or its
reverse. The first is a path of two inward rows, which lead to a lower rank, closed by an outward
row; the second swaps the two kinds. So the triangle kernel counts both, with one kind of row for
its paths and the other for its closing edges.
"""

from tripeel.core.graph.orienting import Layout
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.triangles.tiles.methods import tiles_of
from tripeel.core.triangles.tiles.plan import Needs, Plan
from tripeel.core.triangles.tiles.tile import Tile

CYCLES = Needs(24, 28, Layout(by_direction=True), hub_rows=True, answer_bytes=0)


def count_cycles(graph: SimpleGraph, plan: Plan) -> int:
    """Count the directed triangles. Each counts once, so three mutual pairs make two."""
    with tiles_of(graph, plan, CYCLES) as tiles:
        return tiles.total(Tile.cycles)
