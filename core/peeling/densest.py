"""The densest subgraph, exactly: prune to a core, peel repeatedly, and check with a flow."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from operator import attrgetter

import numpy as np

from tripeel.core.graph.csr import CSR, marked_codes
from tripeel.core.jit.arrays import Codes
from tripeel.core.peeling.cores import Cores
from tripeel.core.peeling.flow import (
    FLOW_BYTES_PER_EDGE,
    FLOW_BYTES_PER_VERTEX,
    MOST_FLOW_EDGES,
    min_cut_side,
)
from tripeel.core.peeling.kernels.peel import peel_by_level
from tripeel.core.peeling.subgraphs import (
    NOTHING,
    Peeling,
    Subgraph,
    densest_index,
    in_peeling_order,
    peel,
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
    whenever its density is above k - 1.
    """
    if cores.deepest == 0:
        return Densest(NOTHING, Fraction(0))
    best = cores.core(1 + densest_index(cores.edges[1:], cores.sizes[1:]))
    needed = FLOW_BYTES_PER_EDGE * cores.edges + FLOW_BYTES_PER_VERTEX * cores.sizes
    solvable = (needed <= memory) & (cores.edges <= MOST_FLOW_EDGES)
    depth = max(ceil(best.density), int(np.argmax(solvable)))
    if depth <= cores.deepest:
        vertices = cores.core(depth).vertices
        # In this order neighbours lie close in memory, however a mesh was numbered.
        graph, peeling = in_peeling_order(cores.graph.among(vertices), len(vertices))
        solved = _solve(graph, peeling).named(vertices[peeling.order])
        best = max(solved, best, key=attrgetter("density"))
    bound = min(Fraction(depth - 1), _degree_bound(cores, ceil(best.density)))
    return Densest(best, max(best.density, bound))


def _degree_bound(cores: Cores, k: int) -> Fraction:
    """A bound on the density of any part of the k-core: half its highest degree."""
    return Fraction(min(int(cores.degrees[cores.numbers >= k].max()), int(cores.sizes[k]) - 1), 2)


def _solve(graph: CSR, first: Peeling) -> Subgraph:
    """The largest densest subgraph, which is unique: it holds all the others.

    The graph is numbered in the order of the first peeling.
    """
    density = _peel_repeatedly(graph, first)
    vertices = marked_codes(peel_by_level(graph.offsets, graph.neighbors) >= ceil(density))
    part = _among(graph, vertices)
    while True:
        peeling = peel(part)
        density = max(density, peeling.densest().density)
        # The sets shrink as the density rises, so each check needs only the last one's set.
        kept = min_cut_side(part, peeling, density)
        vertices, part = vertices[kept], _among(part, kept)
        if part.edges == density * part.size:
            return Subgraph(vertices, part.edges)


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
