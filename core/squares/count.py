"""Counting squares, in all and at each vertex. Each lies in the graph's 2-core."""

from dataclasses import dataclass

import numpy as np

from tripeel.core.graph.csr import CSR
from tripeel.core.graph.orienting import Layout
from tripeel.core.graph.root_counts import Counts, Progress, count_from_roots
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.stopping import stoppable
from tripeel.core.peeling.pruning import lists_by_degree
from tripeel.core.squares.kernels.wedges import count_wedge_pairs
from tripeel.core.triangles.intersections import incoming_lists


@dataclass(frozen=True)
class _SquareCounter:
    lower: CSR
    """Each rank's neighbours of lower rank, sorted."""
    higher: CSR
    codes: Codes

    def count(self, roots: Codes, at_vertices: bool) -> Array:
        lists = [(each.offsets, each.neighbors) for each in (self.lower, self.higher)]
        doubled = np.zeros(len(self.codes) if at_vertices else 0, np.int64)
        total = stoppable(count_wedge_pairs, *lists, roots, doubled)
        return doubled[:, None] // 2 if at_vertices else np.array([[total]], np.int64)


def count_squares(graph: SimpleGraph, at_vertices: bool, progress: Progress) -> Counts:
    """The cycles of four, with or without a chord. A clique of four holds three."""
    lower, codes = lists_by_degree(graph, 2, Layout(ordered=True))
    counter = _SquareCounter(lower, incoming_lists(lower, (0, lower.size)), codes)
    return count_from_roots(graph, counter, 4, at_vertices, progress)
