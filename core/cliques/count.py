"""Counting the cliques of k vertices, in all and at each vertex. Each lies in the (k - 1)-core."""

from dataclasses import dataclass
from math import comb

import numpy as np

from tripeel.core.cliques.kernels.pivoting import count_by_pivoting
from tripeel.core.graph.csr import CSR
from tripeel.core.graph.orienting import PLAIN
from tripeel.core.graph.prepared import degrees_of
from tripeel.core.graph.root_counts import Counts, Progress, count_from_roots, digits_for
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.stopping import stoppable
from tripeel.core.peeling.pruning import lists_by_degeneracy, lists_by_degree
from tripeel.core.runtime.engine import holding
from tripeel.core.triangles.exact import AT_VERTICES, count_triangles, triangles_at_vertices
from tripeel.core.triangles.tiles.plan import plan_for


@dataclass(frozen=True)
class _CliqueCounter:
    lists: CSR
    codes: Codes
    k: int
    longest: int
    """The length of the longest list."""
    digits: int

    def count(self, roots: Codes, at_vertices: bool) -> Array:
        counts = np.zeros((len(self.codes) if at_vertices else 1, self.digits), np.int64)
        lists = self.lists.offsets, self.lists.neighbors
        stoppable(count_by_pivoting, lists, self.longest, roots, self.k, counts)
        return counts


def count_cliques(graph: SimpleGraph, k: int, at_vertices: bool, progress: Progress) -> Counts:
    """The sets of k vertices that are all joined to each other."""
    if k < 4:
        return _count_small(graph, k, at_vertices)
    # For cliques of four, finding the degeneracy order would take about as long as the count.
    lists, codes = lists_by_degree(graph, 3, PLAIN) if k == 4 else lists_by_degeneracy(graph, k - 1)
    longest = int(lists.degrees.max(initial=0))
    # The last factor leaves room to add up the counts at the vertices, and to work out binomials.
    bound = len(codes) * comb(longest, k - 1) * (longest + 1)
    counter = _CliqueCounter(lists, codes, k, longest, digits_for(bound))
    return count_from_roots(graph, counter, k, at_vertices, progress)


def _count_small(graph: SimpleGraph, k: int, at_vertices: bool) -> Counts:
    """Vertices, edges and triangles, which can be counted in a graph of any size."""
    if k == 1:
        return Counts(
            graph.vertices, np.ones((graph.code_limit, 1), np.int64) if at_vertices else None
        )
    if k == 2:
        degrees = degrees_of(graph).astype(np.int64)[:, None] if at_vertices else None
        return Counts(graph.edges, degrees)
    if not at_vertices:
        return Counts(count_triangles(graph), None)
    with holding(triangles_at_vertices(graph, plan_for(graph, AT_VERTICES))) as blocks:
        triangles = np.concatenate(blocks.collect())
    return Counts(int(triangles.sum()) // 3, triangles[:, None])
