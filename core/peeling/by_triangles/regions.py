"""Some of a graph's vertices, with the triangles that each has among them."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tripeel.core.graph.csr import marked_codes
from tripeel.core.graph.kernels.adjacency import renumber
from tripeel.core.graph.prepared import driver_threads
from tripeel.core.graph.ranking import nonzero_by_code
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.graph.subgraph import subgraph
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.peeling.edge_set import inside
from tripeel.core.peeling.subgraphs import positions
from tripeel.core.runtime.engine import holding
from tripeel.core.runtime.memory import Peak, driver_memory, warn_if_over
from tripeel.core.triangles.exact import count_triangles, plan_at_vertices, triangles_at_vertices
from tripeel.core.triangles.oriented import orient
from tripeel.core.triangles.tiles.plan import Needs

_BYTES_PER_CODE = 32
"""For a region that stays on the workers: its codes and counts, and those of the next."""
_IN_MEMORY = Needs(bytes_per_edge=44, bytes_per_vertex=96)


@dataclass(frozen=True)
class TriangleSet:
    """Some vertices, sorted, and the number of triangles among them."""

    vertices: Codes
    triangles: int

    @property
    def density(self) -> Fraction:
        return Fraction(self.triangles, max(len(self.vertices), 1))


@dataclass(frozen=True)
class Region(TriangleSet):
    """A set of vertices that are each in a triangle of the set, with their counts."""

    graph: SimpleGraph
    counts: Array
    edges: list[Edges] | None
    """Those among the vertices, numbered by position, once they fit a task."""

    @staticmethod
    def of(graph: SimpleGraph, whole: SimpleGraph | None = None) -> Region:
        """The region of a whole graph, which may be a temporary subgraph of `whole`."""
        whole = whole or graph
        if _IN_MEMORY.peak(graph.edges, graph.code_limit) <= driver_memory(graph.engine):
            return _in_memory(whole, graph.collect_edges(), graph.code_limit, None)
        warn_if_over(graph.engine, Peak(_BYTES_PER_CODE * graph.code_limit), "peeling by triangles")
        plan = plan_at_vertices(graph)
        with holding(triangles_at_vertices(graph, plan)) as blocks:
            found = blocks.map(_nonzero, graph.engine.load(graph.numbering.ranges)).collect()
        vertices, counts = map(np.concatenate, zip(*found, strict=True))
        return Region(vertices, int(counts.sum()) // 3, whole, counts, None)

    @property
    def bound(self) -> Fraction:
        """A density that no part of the region exceeds."""
        return Fraction(int(self.counts.max(initial=0)), 3)

    def part(self, kept: Array) -> Region:
        """The region that is left of the marked vertices."""
        vertices = self.vertices[kept]
        if self.edges is not None or len(vertices) == 0:
            numbers = positions(marked_codes(kept), len(kept))
            edges = [renumber(piece, numbers) for piece in self.edges or []]
            return _in_memory(self.graph, edges, len(vertices), vertices)
        with (
            holding(self.graph.engine.share(_marks(self.graph, vertices))) as marks,
            subgraph(self.graph, inside, marks) as among,
        ):
            return Region.of(among, self.graph)


def triangles_among(graph: SimpleGraph, vertices: Codes) -> int:
    """Count the triangles among some vertices afresh, from the graph's own edges."""
    with (
        holding(graph.engine.share(_marks(graph, vertices))) as marks,
        subgraph(graph, inside, marks) as among,
    ):
        return count_triangles(among)


def _in_memory(
    graph: SimpleGraph, edges: list[Edges], code_limit: int, codes: Codes | None
) -> Region:
    if not any(map(len, edges)):
        return Region(np.empty(0, np.uint32), 0, graph, np.empty(0, np.int64), [])
    oriented, ranking = orient(edges, code_limit, driver_threads(graph))
    closing, counts = nonzero_by_code(oriented.vertex_triangles(), ranking.codes_by_rank())
    del oriented, ranking
    numbers = positions(closing, code_limit)
    edges = [renumber(piece, numbers) for piece in edges]
    vertices = closing if codes is None else codes[closing]
    return Region(vertices, int(counts.sum()) // 3, graph, counts, edges)


def _nonzero(counts: Array, code_range: tuple[int, int]) -> tuple[Codes, Array]:
    places = marked_codes(counts)
    return places + np.uint32(code_range[0]), counts[places]


def _marks(graph: SimpleGraph, vertices: Codes) -> Array:
    marks = np.zeros(graph.code_limit, np.bool_)
    marks[vertices] = True
    return marks
