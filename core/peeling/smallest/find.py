"""The smallest subgraph with a density of at least rho. The problem is NP-hard.

Dropping a vertex of degree rho or less leaves a dense set dense. So every smallest answer lies in
the (⌊rho⌋ + 1)-core.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, floor

import numpy as np

from tripeel.core.errors import TripeelError
from tripeel.core.graph.adjacency import Adjacency, marked_codes
from tripeel.core.graph.kernels.adjacency import renumber
from tripeel.core.graph.kernels.radix import sort_edges
from tripeel.core.jit.arrays import Codes
from tripeel.core.peeling.cores import Cores
from tripeel.core.peeling.densest import Densest, exact_densest
from tripeel.core.peeling.edge_set import EdgeSet, positions
from tripeel.core.peeling.smallest.kernels.cliques import clique_bound
from tripeel.core.peeling.smallest.local_search import Terrain
from tripeel.core.peeling.smallest.search import search
from tripeel.core.peeling.subgraphs import NOTHING, Subgraph, edges_needed, peel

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


def least_size(rho: Fraction) -> int:
    """A clique of s vertices has a density of (s - 1) / 2, and nothing of that size has more."""
    return ceil(2 * rho + 1)


def heart_of(cores: Cores, k: int) -> Codes:
    """The k-core, or as much of it as one task can search."""
    return cores.heart(k, min(_memory(cores) // _SEARCH_BYTES_PER_EDGE, _MOST_SEARCHED_EDGES))


def smallest_dense_core(cores: Cores, rho: Fraction) -> Subgraph:
    """The deepest k-core that is dense enough, or nothing. It needs no room for edges."""
    for k in range(cores.deepest, floor(rho), -1):
        if int(cores.edges[k]) >= rho * int(cores.sizes[k]):
            return cores.core(k)
    return NOTHING


def find_smallest(cores: Cores, rho: Fraction, effort: int, seed: int) -> Smallest:
    """Prune, peel, and search from what the peeling or else the densest subgraph gives."""
    graph, codes, known = _peel_heart(cores, rho)
    densest = None
    if not known.size:
        densest = exact_densest(cores, _memory(cores))
        if densest.upper_bound < rho:
            return Smallest(NOTHING, least_size(rho), densest)
        # Pruning may have cost it some vertices, but no density.
        vertices = marked_codes(cores.graph.marks(densest.subgraph.vertices)[codes])
        part = Subgraph(vertices, graph.induced(vertices).edges)
        known = part if part.density >= rho else NOTHING
    terrain = Terrain(graph, edges_needed(rho, graph.size), _degeneracy_bound(rho, cores.deepest))
    if known.size != terrain.lower_bound and graph.size == cores.sizes[floor(rho) + 1]:
        terrain = replace(terrain, lower_bound=max(terrain.lower_bound, _turan_bound(rho, graph)))
    best = search(cores.graph.engine, terrain, known, effort, seed).named(codes)
    best = best if best.size else smallest_dense_core(cores, rho)
    return Smallest(best, terrain.lower_bound, densest)


def verify_dense(graph: EdgeSet, found: Subgraph, rho: Fraction) -> Subgraph:
    """Refuse to pass on an answer that the edges do not bear out."""
    if found.size and found.density < rho:
        raise TripeelError(f"a bug in tripeel: its answer has a density of only {found.density}")
    return graph.verify(found)


def _memory(cores: Cores) -> int:
    return max(cores.graph.engine.task_memory, _LEAST_MEMORY)


def _peel_heart(cores: Cores, rho: Fraction) -> tuple[Adjacency, Codes, Subgraph]:
    """The graph to search, numbered from the last vertex peeled; its codes; the peel's answer."""
    codes = heart_of(cores, floor(rho) + 1)
    edges = cores.graph.among(codes)
    peeling = peel(Adjacency.of(edges, len(codes)))
    edges = renumber(edges, positions(peeling.order, len(codes)))
    sort_edges(edges)
    known = peeling.smallest(rho)
    renumbered = Subgraph(np.arange(known.size, dtype=np.uint32), known.edges)
    return Adjacency.of(edges, len(codes)), codes[peeling.order], renumbered


def _degeneracy_bound(rho: Fraction, deepest: int) -> int:
    """Peeling s vertices removes at most `deepest` edges a step, and fewer in the last steps."""
    if deepest >= 2 * rho or deepest <= rho:
        return least_size(rho)
    return max(least_size(rho), ceil(deepest * (deepest + 1) / (2 * (deepest - rho))))


def _turan_bound(rho: Fraction, graph: Adjacency) -> int:
    """With no clique above c vertices, s vertices have a density of at most s (c - 1) / 2c."""
    clique = int(clique_bound(graph.offsets, graph.neighbors, least_size(rho), _COLORING_WORK))
    return ceil(2 * rho * clique / (clique - 1)) if clique > 1 else 0
