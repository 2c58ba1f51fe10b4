"""A set of vertices with its density, and the sets that are met while peeling a graph.

Lists that have `values` are weighted, in whole `Units`. An edge of weight w then counts as w edges,
so that a degree is a strength, and a number of edges is a total weight.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tripeel.core.graph.csr import CSR, degrees_in_turn, symmetric_csr, weighted_csr
from tripeel.core.graph.kernels.adjacency import count_marked_neighbors, renumber
from tripeel.core.graph.kernels.edges import sort_with_values
from tripeel.core.graph.kernels.radix import sort_edges
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.stopping import stoppable
from tripeel.core.peeling.kernels.peel import peel_by_bucket, peel_by_level
from tripeel.core.peeling.kernels.weighted import peel_by_heap, strengths_among, sum_lists


@dataclass(frozen=True)
class Subgraph:
    """Some vertices, sorted, and the number of edges among them."""

    vertices: Codes
    edges: int

    @property
    def size(self) -> int:
        return len(self.vertices)

    @property
    def density(self) -> Fraction:
        return Fraction(self.edges, max(self.size, 1))

    def named(self, codes: Codes) -> Subgraph:
        """The same subgraph, where vertex i stands for `codes[i]`."""
        return Subgraph(np.sort(codes[self.vertices]), self.edges)


NOTHING = Subgraph(np.empty(0, np.uint32), 0)


@dataclass(frozen=True)
class Peeling:
    """The graphs met while peeling. The one of size s is `order[:s]`, and has `edges[s]` edges."""

    order: Codes
    edges: Array

    def of_size(self, size: int) -> Subgraph:
        return Subgraph(np.sort(self.order[:size]), int(self.edges[size]))

    def densest(self) -> Subgraph:
        return self.of_size(densest_index(self.edges, np.arange(len(self.edges))))

    def smallest(self, rho: Fraction) -> Subgraph:
        """The smallest with a density of at least rho, or nothing."""
        # Where none is dense enough, `argmax` gives the size 0.
        return self.of_size(int(np.argmax(self.edges >= edges_needed(rho, len(self.order)))))


def degrees_among(lists: CSR, marks: Array) -> Array:
    """For each list of a marked vertex, its degree among the marked; 0 for the others."""
    if lists.values is None:
        return count_marked_neighbors(lists.offsets, lists.neighbors, lists.own(marks), marks)
    return strengths_among(lists.offsets, lists.neighbors, lists.values, lists.own(marks), marks)


def strengths_of(lists: CSR) -> Array:
    """The total weight of each list, which without weights is its length."""
    return lists.degrees if lists.values is None else sum_lists(lists.offsets, lists.values)


def core_numbers(graph: CSR, lasting: Array | int = 0, threads: int = 1) -> Array:
    """Every vertex's core number, if it also has so many `lasting` edges that never go."""
    if graph.values is None:
        return peel_by_level(graph.offsets, graph.neighbors, lasting, threads)
    starts = strengths_of(graph) + lasting
    order, keys = stoppable(peel_by_heap, graph.offsets, graph.neighbors, graph.values, starts)
    starts[order[::-1]] = np.maximum.accumulate(keys[::-1])
    return starts


def peel(graph: CSR, loads: Array | None = None) -> Peeling:
    """Remove a vertex of least degree, plus its load if there are loads, until none is left."""
    loads = np.zeros(graph.size, np.int64) if loads is None else loads
    if graph.values is None:
        order, degrees = stoppable(peel_by_bucket, graph.offsets, graph.neighbors, loads)
    else:
        starts = loads + strengths_of(graph)
        order, keys = stoppable(peel_by_heap, graph.offsets, graph.neighbors, graph.values, starts)
        degrees = keys - loads[order]
    return Peeling(order, np.append(0, degrees.cumsum()))


def sorted_lists(edges: Edges, size: int, weights: Array | None) -> CSR:
    """The symmetric lists of some sorted edges, each in rising order."""
    if weights is None:
        return symmetric_csr([edges], size)
    return weighted_csr([(edges, weights)], degrees_in_turn([edges], size))


def in_peeling_order(edges: Edges, size: int, weights: Array | None = None) -> tuple[CSR, Peeling]:
    """The graph of some sorted edges, numbered from the last vertex peeled; and that peeling."""
    peeling = peel(sorted_lists(edges, size, weights))
    edges = renumber(edges, positions(peeling.order, size))
    if weights is None:
        sort_edges(edges)
    else:
        edges, weights = sort_with_values(edges, weights)
    return sorted_lists(edges, size, weights), peeling


def positions(vertices: Codes, code_limit: int) -> Array:
    """Each code's position among the vertices, or -1."""
    found = np.full(code_limit, -1, np.int32)
    found[vertices] = np.arange(len(vertices), dtype=np.int32)
    return found


def edges_needed(rho: Fraction, largest: int) -> Array:
    """The fewest edges that give each size up to `largest` a density of rho, without rounding."""
    rho = min(rho, Fraction(largest + 1))  # As far out of reach, and within 64 bits.
    wide = max(rho.numerator * largest, rho.denominator) >= 2**62
    sizes = np.arange(largest + 1, dtype=object if wide else np.int64)
    return np.maximum(-(-sizes * rho.numerator // rho.denominator), 1).astype(np.int64)


def densest_index(edges: Array, sizes: Array) -> int:
    """Where edges over size is highest, exactly; among equals, the last."""
    sizes = np.maximum(sizes, 1)
    rounded = edges / sizes
    close = np.flatnonzero(rounded >= rounded.max() * (1 - 1e-15)).tolist()
    return max(reversed(close), key=lambda at: Fraction(int(edges[at]), int(sizes[at])))
