"""Exact triangle counts: in all, at each vertex and at each edge."""

import numpy as np

from tripeel.core.graph.kernels.edges import distinct_codes
from tripeel.core.graph.orienting import Layout
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.graph.tables import Columns, sum_by_vertex
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.runtime.engine import Blocks
from tripeel.core.triangles.oriented import orient
from tripeel.core.triangles.tiles.methods import tiles_of
from tripeel.core.triangles.tiles.plan import Needs, Plan, plan_for
from tripeel.core.triangles.tiles.tile import Tile
from tripeel.core.triangles.tiles.tiles import computed

COUNT = Needs(24, 24, hub_rows=True, answer_bytes=0)
AT_VERTICES = Needs(28, 32, hub_rows=True)
AT_EDGES = Needs(28, 36, Layout(ordered=True))


def count_triangles(graph: SimpleGraph, plan: Plan | None = None) -> int:
    """The number of triangles, by the cheapest method unless a plan is given."""
    with tiles_of(graph, plan or plan_for(graph, COUNT), COUNT) as tiles:
        return tiles.total(Tile.triangles)


def triangles_at_vertices(graph: SimpleGraph, plan: Plan) -> Blocks[Array]:
    """Kept blocks of counts, laid out as by `sum_by_vertex`. The caller releases them."""
    with tiles_of(graph, plan, AT_VERTICES) as tiles:
        return tiles.sum_at_vertices(Tile.vertex_triangles)


def triangles_at_edges(graph: SimpleGraph, plan: Plan) -> Blocks[Columns]:
    """Kept blocks with each edge's `source`, `target` and `triangles`, in no order."""
    with tiles_of(graph, plan, AT_EDGES) as tiles:
        return tiles.sum_at_edges("triangles", Tile.edge_triangles)


def vertices_from_edges(graph: SimpleGraph, edges: Blocks[Columns]) -> Blocks[Array]:
    """`triangles_at_vertices` without a second count: each is on two of its vertex's edges."""
    doubled = sum_by_vertex(graph.engine, graph.numbering, edges.map(_at_both_ends, graph.span))
    return computed(doubled.map(np.floor_divide, 2))


def triangles_in(pieces: list[Edges], span: int) -> int:
    """Count the triangles of some edges within one task."""
    return orient(pieces, span)[0].triangles() if any(map(len, pieces)) else 0


def _at_both_ends(edges: Columns, span: int) -> tuple[Codes, Array]:
    ends, codes = [edges["source"], edges["target"]], None
    if span > 4 * len(ends[0]):
        codes = distinct_codes(np.concatenate(ends), span)
        ends = [codes.searchsorted(end) for end in ends]
    sums = np.zeros(span if codes is None else len(codes), np.int64)
    for end in ends:
        np.add.at(sums, end, edges["triangles"])
    found = np.flatnonzero(sums != 0)
    return found.astype(np.uint32) if codes is None else codes[found], sums[found]
