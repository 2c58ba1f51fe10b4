"""The directed triangles at each vertex, as Fagiolo (2007) counts them.

Three joined vertices make one directed triangle for each way to pick one arc from each pair. So a
mutual pair doubles the count, and three of them make it 8.
"""

import numpy as np

from tripeel.core.graph.kernels.arcs import arcs_of, value_counts
from tripeel.core.graph.kernels.edges import unpack
from tripeel.core.graph.orienting import Layout
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.graph.tables import sum_by_vertex
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.primitives import DOWNWARD, UPWARD
from tripeel.core.runtime.engine import Blocks, holding
from tripeel.core.triangles.listing.kernels.readers import add_directed
from tripeel.core.triangles.tiles.methods import tiles_of
from tripeel.core.triangles.tiles.plan import Needs, Plan
from tripeel.core.triangles.tiles.tile import Tile

DIRECTED = Needs(32, 64, Layout(values="directions"), answer_bytes=16)


def directed_degrees(graph: SimpleGraph) -> Blocks[Array]:
    """Laid out as by `sum_by_vertex`: the arcs that leave, those that enter, and mutual pairs."""
    return sum_by_vertex(
        graph.engine, graph.numbering, graph.edge_blocks.map(_degrees, graph.code_limit)
    )


def directed_triangles(graph: SimpleGraph, plan: Plan) -> Blocks[Array]:
    """Kept blocks, laid out as by `sum_by_vertex`, of two counts. The caller releases them.

    The first is of the vertex's directed triangles. The second is of the arcs between two
    vertices that it points at.
    """
    with tiles_of(graph, plan, DIRECTED) as tiles:
        return tiles.sum_at_vertices(_count_in_tile)


def count_directed(graph: SimpleGraph, plan: Plan) -> int:
    with holding(directed_triangles(graph, plan)) as counts:
        return sum(counts.map(_corners).collect()) // 3


def _count_in_tile(tile: Tile) -> Array:
    counts = np.zeros((tile.ranks, 2), np.int64)
    for batch in tile.batches():
        add_directed(batch, *tile.values, counts)
    return counts


def _corners(counts: Array) -> int:
    return int(counts[:, 0].sum())


def _degrees(edges: Edges, code_limit: int) -> tuple[Codes, Array]:
    mutual = edges[edges & (UPWARD | DOWNWARD) == UPWARD | DOWNWARD]
    by_column = [
        value_counts(ends, code_limit) for ends in (*arcs_of(edges), np.concatenate(unpack(mutual)))
    ]
    codes = value_counts(np.concatenate([by_column[0][0], by_column[1][0]]), code_limit)[0]
    degrees = np.zeros((len(codes), 3), np.int64)
    for column, (some, counts) in enumerate(by_column):
        degrees[np.searchsorted(codes, some), column] = counts
    return codes, degrees
