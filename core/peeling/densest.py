"""The densest subgraph, exactly: prune to a core, peel repeatedly, and check with a flow."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from operator import attrgetter

import numpy as np

from tripeel.core.graph.csr import CSR, marked_codes
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.peeling.cores import Cores
from tripeel.core.peeling.flow import (
    FLOW_BYTES_PER_EDGE,
    FLOW_BYTES_PER_VERTEX,
    MOST_FLOW_EDGES,
    WEIGHTED_FLOW_BYTES_PER_EDGE,
    min_cut_side,
)
from tripeel.core.peeling.subgraphs import (
    NOTHING,
    Peeling,
    Subgraph,
    densest_index,
    in_peeling_order,
    peel,
    strengths_of,
)

_PEELINGS = 6


@dataclass(frozen=True)
class Densest:
    """The best subgraph found, and a density that no subgraph exceeds."""

    subgraph: Subgraph
    upper_bound: Fraction

    @property
    def optimal(self) -> bool:
        return self.subgraph.density == self.upper_bound


def exact_densest(cores: Cores, memory: int) -> Densest:
    """Solve the core that must hold the answer or, if it does not fit, the first one that does.

    A densest subgraph has no vertex whose degree is below its density. So it lies in the k-core
    whenever its density is above k - 1. With weights, the answer and its bound are in the graph's
    units, and the subgraph's `edges` is its whole weight.
    """
    if cores.deepest == 0:
        return Densest(NOTHING, Fraction(0))
    best = cores.core(1 + densest_index(cores.weights[1:], cores.sizes[1:]))
    per_edge = FLOW_BYTES_PER_EDGE if cores.graph.weights is None else WEIGHTED_FLOW_BYTES_PER_EDGE
    needed = per_edge * cores.edges + FLOW_BYTES_PER_VERTEX * cores.sizes
    solvable = (needed <= memory) & (cores.edges <= MOST_FLOW_EDGES)
    depth = max(level_of(cores, best.density), int(np.argmax(solvable)))
    if depth <= cores.deepest:
        vertices = cores.core(depth).vertices
        # In this order neighbours lie close in memory, however a mesh was numbered.
        edges, weights = cores.graph.weighted_among(vertices)
        graph, peeling = in_peeling_order(edges, len(vertices), weights)
        del edges, weights
        vertices = vertices[peeling.order]
        solved = _solve(graph, peeling, cores.exact[vertices]).named(vertices)
        best = max(solved, best, key=attrgetter("density"))
    outside = Fraction(int(cores.levels[depth]) - 1)
    bound = min(outside, _degree_bound(cores, level_of(cores, best.density)))
    return Densest(best, max(best.density, bound))


def level_of(cores: Cores, density: Fraction) -> int:
    """The deepest core that is sure to hold a densest subgraph, if that is at least so dense."""
    return int(cores.levels.searchsorted(ceil(density), "right")) - 1


def _degree_bound(cores: Cores, k: int) -> Fraction:
    """A bound on the density of any part of the k-core: half its highest degree."""
    degree = int(cores.degrees[cores.numbers >= k].max())
    return Fraction(degree if cores.graph.weights else min(degree, int(cores.sizes[k]) - 1), 2)


def _solve(graph: CSR, first: Peeling, core_numbers: Array) -> Subgraph:
    """The largest densest subgraph, which is unique: it holds all the others.

    The graph is numbered in the order of the first peeling.
    """
    density = _peel_repeatedly(graph, first)
    vertices = marked_codes(core_numbers >= ceil(density))
    part = _among(graph, vertices)
    while True:
        peeling = peel(part)
        density = max(density, peeling.densest().density)
        # The sets shrink as the density rises, so each check needs only the last one's set.
        kept = min_cut_side(part, peeling, density)
        vertices, part = vertices[kept], _among(part, kept)
        found = Subgraph(vertices, int(strengths_of(part).sum()) // 2)
        if found.density == density:
            return found


def _among(graph: CSR, vertices: Codes) -> CSR:
    return graph if len(vertices) == graph.size else graph.induced(vertices)


def _peel_repeatedly(graph: CSR, first: Peeling) -> Fraction:
    """The best density of Greedy++ (Boob et al., 2020): a degree at removal counts next time."""
    loads, best = np.diff(first.edges), first.densest().density
    for _ in range(_PEELINGS - 1):
        peeling = peel(graph, loads)
        loads[peeling.order] += np.diff(peeling.edges)
        if (density := peeling.densest().density) <= best:
            break
        best = density
    return best
