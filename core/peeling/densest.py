"""The densest subgraph, exactly: prune to a core, peel repeatedly, and check with a flow."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from operator import attrgetter

import numpy as np

from tripeel.core.graph.adjacency import Adjacency, marked_codes
from tripeel.core.peeling.cores import Cores
from tripeel.core.peeling.flow import FLOW_BYTES_PER_EDGE, MOST_FLOW_EDGES, most_profitable
from tripeel.core.peeling.kernels.peel import peel_by_level
from tripeel.core.peeling.subgraphs import NOTHING, Subgraph, densest_index, peel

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
    most_edges = min(memory // FLOW_BYTES_PER_EDGE, MOST_FLOW_EDGES)
    depth = cores.first_within(ceil(best.density), most_edges)
    if depth <= cores.deepest:
        vertices = cores.core(depth).vertices
        solved = _solve(cores.graph.induced(vertices)).named(vertices)
        best = max(solved, best, key=attrgetter("density"))
    bound = min(Fraction(depth - 1), _degree_bound(cores, ceil(best.density)))
    return Densest(best, max(best.density, bound))


def _degree_bound(cores: Cores, k: int) -> Fraction:
    """No density in the k-core is above half its highest degree."""
    return Fraction(min(int(cores.degrees[cores.numbers >= k].max()), int(cores.sizes[k]) - 1), 2)


def _solve(graph: Adjacency) -> Subgraph:
    """The largest densest subgraph, which is unique: it holds all the others."""
    density = _peel_repeatedly(graph)
    vertices = marked_codes(peel_by_level(graph.offsets, graph.neighbors) >= ceil(density))
    part = graph.induced(vertices)
    while True:
        # The sets shrink as the density rises, so each check needs only the last one's set.
        kept = most_profitable(part, density)
        vertices, part = vertices[kept], part.induced(kept)
        found = Subgraph(vertices, part.edges)
        if found.density == density:
            return found
        density = max(found.density, peel(part).densest().density)


def _peel_repeatedly(graph: Adjacency) -> Fraction:
    """The best density of Greedy++ (Boob et al., 2020): a degree at removal counts next time."""
    loads = np.zeros(graph.size, np.int64)
    best = Fraction(0)
    for _ in range(_PEELINGS):
        peeling = peel(graph, loads)
        loads[peeling.order] += np.diff(peeling.edges)
        best = max(best, peeling.densest().density)
    return best
