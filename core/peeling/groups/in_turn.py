"""Groups by edges or by triangles: take the largest densest subgraph, delete it, and repeat.

The connected components of each such subgraph are its groups, the larger first.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager, ExitStack, nullcontext
from fractions import Fraction

import numpy as np

from tripeel.core.graph.kernels.adjacency import renumber
from tripeel.core.graph.kernels.edges import unpack
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.peeling.by_triangles.find import exact_by_triangles
from tripeel.core.peeling.by_triangles.regions import Region
from tripeel.core.peeling.components import component_roots
from tripeel.core.peeling.cores import Cores, find_cores
from tripeel.core.peeling.densest import exact_densest, level_of
from tripeel.core.peeling.edge_set import EdgeSet, sum_by_level, sums_from
from tripeel.core.peeling.groups.group import Group
from tripeel.core.peeling.subgraphs import densest_index, positions
from tripeel.core.runtime.engine import holding


def groups_by_edges(graph: SimpleGraph) -> Generator[Group]:
    """The groups in order, until no edge with any weight is left.

    Deleting vertices raises no core number, so those of an earlier turn stay upper bounds, and say
    where the next densest subgraph must lie. Only that part is peeled, until half the edges have
    gone. All that is left is then peeled afresh.
    """
    with ExitStack() as held:
        earlier = find_cores(EdgeSet.with_weights(graph))
        levels = earlier.numbers + 1  # A deleted vertex has level 0.
        part: AbstractContextManager[EdgeSet] = nullcontext(earlier.graph)
        proven = True
        while True:
            with part as edges:
                cores = earlier if edges is earlier.graph else find_cores(edges)
                found = exact_densest(cores, cores.room)
                vertices, proven = found.subgraph.vertices, proven and found.optimal
                if found.subgraph.edges == 0:
                    return
                for members in _components(edges, vertices):
                    yield Group(vertices[members], proven, rounded_to=edges.units.rounded_to)
            levels[vertices] = 0
            edges_from = earlier.graph.count_from_level(levels)
            if 2 * edges_from[1] > earlier.graph.count:
                part = earlier.graph.within(levels >= _least_level(earlier, levels, edges_from))
                continue
            with held.pop_all():
                earlier = find_cores(held.enter_context(earlier.graph.within(levels > 0)))
            levels = np.where(levels > 0, earlier.numbers + 1, 0)
            part = nullcontext(earlier.graph)


def _least_level(earlier: Cores, levels: Array, edges_from: Array) -> int:
    """A level that every vertex of the next densest subgraph has.

    What is left of each earlier core has a density that the next subgraph must reach, and no
    vertex of that subgraph has a core number below its density.
    """
    edges = earlier.graph
    weights = edges_from if edges.weights is None else edges.weigh_from_level(levels)
    sizes = sums_from(sum_by_level(levels, None, len(weights) - 2))
    best = 1 + densest_index(weights[1:], sizes[1:])
    density = Fraction(int(weights[best]), max(int(sizes[best]), 1))
    if edges.units.rounded:  # Each edge may be off by half a unit, in both those numbers.
        density -= edges.count
    return 1 + max(level_of(earlier, density), 0)


def groups_by_triangles(graph: SimpleGraph) -> Generator[Group]:
    """The groups in order, until no triangle is left.

    A vertex that has lost its last triangle is left out of all later turns.
    """
    region, edges, proven = Region.of(graph), EdgeSet.of(graph), True
    while region.triangles:
        found = exact_by_triangles(graph, region)
        proven &= found.best.density == found.upper_bound
        taken = np.isin(region.vertices, found.best.vertices)
        best = region.part(taken)
        for members in _components(edges, best.vertices):
            triangles = int(best.counts[members].sum()) // 3
            yield Group(best.vertices[members], proven, triangles=triangles)
        region = region.part(~taken)


def _components(graph: EdgeSet, vertices: Codes) -> Iterator[Array]:
    """The positions of each component's vertices: the larger first, and then by lowest id."""
    numbers = positions(vertices, graph.code_limit)
    if graph.in_memory is not None:
        roots = component_roots(map(unpack, graph.scan(renumber, numbers)), len(vertices))
    else:
        with holding(graph.engine.share(numbers)) as shared:
            pieces = graph.blocks.map(renumber, shared).stream()
            roots = component_roots(map(unpack, pieces), len(vertices))
    sizes = np.bincount(roots)[roots]
    order = np.lexsort((roots, -sizes))
    start = 0
    while start < len(order):
        end = start + int(sizes[order[start]])
        yield order[start:end]
        start = end
