"""Groups by edges or by triangles: take the largest densest subgraph, delete it, and repeat.

The connected components of each such subgraph are its groups, the larger first.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager
from fractions import Fraction
from math import ceil

import numpy as np

from tripeel.core.graph.kernels.adjacency import renumber
from tripeel.core.graph.kernels.edges import unpack
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.graph.subgraph import subgraph
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.peeling.by_triangles.find import exact_by_triangles
from tripeel.core.peeling.by_triangles.regions import Region
from tripeel.core.peeling.components import component_roots
from tripeel.core.peeling.cores import find_cores
from tripeel.core.peeling.densest import exact_densest
from tripeel.core.peeling.edge_set import EdgeSet, inside, sum_by_level, sums_from
from tripeel.core.peeling.groups.group import Group
from tripeel.core.peeling.subgraphs import densest_index, positions
from tripeel.core.runtime.engine import holding


def groups_by_edges(graph: SimpleGraph) -> Generator[Group]:
    """The groups in order, until no edge is left.

    Deleting vertices raises no core number, so the earlier turns' numbers stay upper bounds. A
    densest subgraph has no vertex whose core number is below its density. So a turn looks only at
    the vertices whose bound reaches a density that is known to be left.
    """
    bounds = np.zeros(graph.span, np.int32)
    rest, part, floor, proven = graph, graph, 0, True
    marks = np.ones(graph.span, np.bool_)
    with ExitStack() as held_rest, ExitStack() as held_part:
        while part.edges:
            cores = find_cores(EdgeSet.of(part))
            found = exact_densest(cores, cores.room)
            proven &= found.optimal
            vertices = found.subgraph.vertices
            for members in _components(part, vertices):
                yield Group(vertices[members], proven)
            # A vertex that falls short of the floor here may have neighbours outside the part.
            bounds[marks] = np.maximum(cores.numbers[marks], floor - 1)
            bounds[vertices] = 0
            del cores
            held_part.close()
            edges_from = EdgeSet.of(rest).count_from_level(bounds)
            if edges_from[1] == 0:
                return
            if 2 * edges_from[1] < rest.edges:  # Later passes then have less to read.
                held_rest.close()
                rest = held_rest.enter_context(_among(graph, bounds > 0))
            floor = ceil(_highest_density(bounds, edges_from))
            marks = bounds >= floor
            part = held_part.enter_context(_among(rest, marks))


def _highest_density(bounds: Array, edges_from: Array) -> Fraction:
    """The best density among the sets of all the vertices whose bound is k or more."""
    sizes = sums_from(sum_by_level(bounds, None, len(edges_from) - 2))
    k = 1 + densest_index(edges_from[1:], sizes[1:])
    return Fraction(int(edges_from[k]), int(sizes[k]))


def groups_by_triangles(graph: SimpleGraph) -> Generator[Group]:
    """The groups in order, until no triangle is left.

    A vertex that has lost its last triangle is left out of all later turns.
    """
    region, proven = Region.of(graph), True
    while region.triangles:
        found = exact_by_triangles(graph, region)
        proven &= found.best.density == found.upper_bound
        taken = np.isin(region.vertices, found.best.vertices)
        best = region.part(taken)
        for members in _components(graph, best.vertices):
            triangles = int(best.counts[members].sum()) // 3
            yield Group(best.vertices[members], proven, triangles=triangles)
        region = region.part(~taken)


@contextmanager
def _among(graph: SimpleGraph, marks: Array) -> Iterator[SimpleGraph]:
    with holding(graph.engine.share(marks)) as shared, subgraph(graph, inside, shared) as part:
        yield part


def _components(graph: SimpleGraph, vertices: Codes) -> Iterator[Array]:
    """The positions of each component's vertices: the larger first, and then by lowest id."""
    with holding(graph.engine.share(positions(vertices, graph.span))) as shared:
        pieces = graph.edge_blocks.map(renumber, shared).stream()
        roots = component_roots(map(unpack, pieces), len(vertices))
    sizes = np.bincount(roots)[roots]
    order = np.lexsort((roots, -sizes))
    start = 0
    while start < len(order):
        end = start + int(sizes[order[start]])
        yield order[start:end]
        start = end
