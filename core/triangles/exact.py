"""Exact triangle counts: in all, at each vertex and at each edge."""

import numpy as np

from tripeel.core.graph.orienting import Layout
from tripeel.core.graph.ranking import has_wide_gaps
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.graph.tables import Columns, sum_by_vertex
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.runtime.engine import Blocks, holding
from tripeel.core.triangles.oriented import orient
from tripeel.core.triangles.tiles.methods import tiles_of
from tripeel.core.triangles.tiles.plan import Needs, Plan, plan_for, tiles_fit
from tripeel.core.triangles.tiles.tile import Tile
from tripeel.core.triangles.tiles.tiles import computed

COUNT = Needs(24, 24, hub_rows=True, answer_bytes=0)
AT_VERTICES = Needs(28, 32, hub_rows=True)
AT_EDGES = Needs(28, 36, Layout(ordered=True), scratch_bytes=4)


def count_triangles(graph: SimpleGraph, plan: Plan | None = None) -> int:
    """The number of triangles, by the cheapest method unless a plan is given."""
    with tiles_of(graph, plan or plan_for(graph, COUNT), COUNT) as tiles:
        return tiles.total(Tile.triangles)


def plan_at_vertices(
    graph: SimpleGraph, method: str = "auto", colors: int | None = None, seed: int | None = None
) -> Plan:
    """A plan for `triangles_at_vertices`.

    Where the vertices are too many for a tile to have a counter at each, it counts at the edges.
    """
    by_edges = method in ("auto", "tiled") and colors is None
    by_edges = by_edges and not tiles_fit(graph, AT_VERTICES) and tiles_fit(graph, AT_EDGES)
    return plan_for(graph, AT_EDGES if by_edges else AT_VERTICES, method, colors, seed)


def triangles_at_vertices(graph: SimpleGraph, plan: Plan) -> Blocks[Array]:
    """Kept blocks of counts, laid out as by `sum_by_vertex`. The caller releases them."""
    if plan.needs == AT_EDGES:
        with holding(triangles_at_edges(graph, plan)) as at_edges:
            return vertices_from_edges(graph, at_edges)
    with tiles_of(graph, plan, AT_VERTICES) as tiles:
        return tiles.sum_at_vertices(Tile.vertex_triangles)


def triangles_at_edges(graph: SimpleGraph, plan: Plan) -> Blocks[Columns]:
    """Kept blocks with each edge's `source`, `target` and `triangles`, in no order."""
    with tiles_of(graph, plan, AT_EDGES) as tiles:
        return tiles.sum_at_edges("triangles", Tile.edge_triangles)


def vertices_from_edges(graph: SimpleGraph, edges: Blocks[Columns]) -> Blocks[Array]:
    """`triangles_at_vertices` without a second count: each is on two of its vertex's edges."""
    doubled = sum_by_vertex(
        graph.engine, graph.numbering, edges.map(_at_both_ends, graph.code_limit)
    )
    return computed(doubled.map(np.floor_divide, 2))


def triangles_in(pieces: list[Edges], code_limit: int) -> int:
    """Count the triangles of some edges within one task."""
    return orient(pieces, code_limit)[0].triangles() if any(map(len, pieces)) else 0


def _at_both_ends(edges: Columns, code_limit: int) -> tuple[Codes, Array]:
    closing = edges["triangles"] != 0
    ends, codes = [edges["source"][closing], edges["target"][closing]], None
    if has_wide_gaps(len(ends[0]), code_limit):
        codes, places = np.unique(np.concatenate(ends), return_inverse=True)
        ends = np.split(places, 2)
    sums = np.zeros(code_limit if codes is None else len(codes), np.int64)
    for end in ends:
        np.add.at(sums, end, edges["triangles"][closing])
    found = np.flatnonzero(sums != 0)
    return found.astype(np.uint32) if codes is None else codes[found], sums[found]
