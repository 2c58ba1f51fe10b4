"""The smallest subgraph with a density of at least rho. The problem is NP-hard.

Dropping a vertex of degree rho or less leaves a dense set dense. So every smallest answer lies in
the (⌊rho⌋ + 1)-core.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor

import numpy as np

from tripeel.core.errors import TripeelError
from tripeel.core.graph.csr import CSR, marked_codes
from tripeel.core.jit.arrays import Codes
from tripeel.core.peeling.cores import Cores
from tripeel.core.peeling.densest import Densest, exact_densest
from tripeel.core.peeling.edge_set import EdgeSet
from tripeel.core.peeling.smallest.cycles import cycle_or_tree
from tripeel.core.peeling.smallest.hubs import hubs_with
from tripeel.core.peeling.smallest.kernels.cliques import clique_bound
from tripeel.core.peeling.smallest.search import search
from tripeel.core.peeling.smallest.search_graph import SearchGraph
from tripeel.core.peeling.subgraphs import NOTHING, Subgraph, edges_needed, in_peeling_order

_LEAST_MEMORY = 64 << 20
"""What the last step may use whatever the budget: less than a Python process needs to start."""
_SEARCH_BYTES_PER_EDGE = 64
_MOST_SEARCHED_EDGES = 1 << 25
_COLORING_WORK = 200_000_000


@dataclass(frozen=True)
class Smallest:
    """The smallest dense subgraph found, or nothing, and a size that no answer is below."""

    subgraph: Subgraph
    lower_bound: int
    densest: Densest | None = None
    """Set if the search fell back on it."""
    impossible: bool = False
    """It is proven that no subgraph is dense enough."""


def least_size(rho: Fraction) -> int:
    """The fewest vertices that can have a density of rho: s in a clique have (s - 1) / 2."""
    return ceil(2 * rho + 1)


def searchable_core(cores: Cores, k: int) -> Codes:
    """The k-core, or as much of it as one task can search."""
    return cores.core_within_budget(k, _room(cores.graph))


def smallest_dense_core(cores: Cores, rho: Fraction) -> Subgraph:
    """The deepest k-core that is dense enough, or nothing. It needs no room for edges."""
    for k in range(cores.deepest, floor(rho), -1):
        if int(cores.edges[k]) >= rho * int(cores.sizes[k]):
            return cores.core(k)
    return NOTHING


def smallest_among_hubs(graph: EdgeSet, rho: Fraction, seed: int) -> Smallest | None:
    """An answer of the least size that rho allows, if the hubs of a very large graph show one.

    That spares the core numbers, which are most of the work there. It is not tried on a core that
    may fit, so that the answer from such a core does not depend on the budget.
    """
    room = _room(graph)
    if graph.count <= 2 * room or graph.in_memory is not None:
        return None
    hubs = hubs_with(graph, 2 * room)
    part, peeling = in_peeling_order(graph.among(hubs), len(hubs))
    in_core = np.flatnonzero(np.diff(peeling.edges) > floor(rho))
    if len(in_core) == 0 or peeling.edges[in_core[-1] + 1] <= room:
        return None
    searched = SearchGraph(part, edges_needed(rho, part.size), least_size(rho), whole=False)
    best, bound = search(graph.engine, searched, _as_first(peeling.smallest(rho)), 0, seed)
    return Smallest(best.named(hubs[peeling.order]), bound) if best.size == bound else None


def find_smallest(cores: Cores, rho: Fraction, effort: int, seed: int) -> Smallest:
    """Prune, peel, and search from what the peeling or else the densest subgraph gives."""
    codes = searchable_core(cores, floor(rho) + 1)
    graph, peeling = in_peeling_order(cores.graph.among(codes), len(codes))
    codes, known, densest = codes[peeling.order], _as_first(peeling.smallest(rho)), None
    if not known.size:
        densest = exact_densest(cores, max(cores.room, _LEAST_MEMORY))
        if densest.upper_bound < rho or cores.deepest <= rho:
            return Smallest(NOTHING, least_size(rho), densest, impossible=True)
        # Pruning may have cost it some vertices, but no density.
        vertices = marked_codes(cores.graph.marks(densest.subgraph.vertices)[codes])
        part = Subgraph(vertices, graph.induced(vertices).edges)
        known = part if part.density >= rho else NOTHING
    whole, bound = graph.size == cores.sizes[floor(rho) + 1], _degeneracy_bound(rho, cores.deepest)
    if rho <= 1:
        best, complete = cycle_or_tree(graph, rho, known, effort)
        bound = max(bound, best.size) if whole and complete else bound
    else:
        if whole and known.size != bound:
            bound = max(bound, _turan_bound(rho, graph))
        searched = SearchGraph(graph, edges_needed(rho, graph.size), bound, whole)
        best, bound = search(cores.graph.engine, searched, known, effort, seed)
    best = best.named(codes) if best.size else smallest_dense_core(cores, rho)
    return Smallest(best, bound, densest)


def verify_dense(graph: EdgeSet, found: Subgraph, rho: Fraction) -> Subgraph:
    """Refuse to pass on an answer that the edges do not bear out."""
    if found.size and found.density < rho:
        raise TripeelError(f"a bug in tripeel: its answer has a density of only {found.density}")
    return graph.verify(found)


def _memory(graph: EdgeSet) -> int:
    return max(graph.engine.task_memory, _LEAST_MEMORY)


def _room(graph: EdgeSet) -> int:
    """How many edges can be searched."""
    return min(_memory(graph) // _SEARCH_BYTES_PER_EDGE, _MOST_SEARCHED_EDGES)


def _as_first(peeled: Subgraph) -> Subgraph:
    """A graph met while peeling, in the numbers of the peeling order."""
    return Subgraph(np.arange(peeled.size, dtype=np.uint32), peeled.edges)


def _degeneracy_bound(rho: Fraction, deepest: int) -> int:
    """A lower bound on the size, since a peel removes at most `deepest` edges a step."""
    if deepest >= 2 * rho or deepest <= rho:
        return least_size(rho)
    return max(least_size(rho), ceil(deepest * (deepest + 1) / (2 * (deepest - rho))))


def _turan_bound(rho: Fraction, graph: CSR) -> int:
    """A lower bound on the size: with cliques of at most c, density is at most s (c - 1) / 2c."""
    clique = int(clique_bound(graph.offsets, graph.neighbors, least_size(rho), _COLORING_WORK))
    return ceil(2 * rho * clique / (clique - 1)) if clique > 1 else 0
