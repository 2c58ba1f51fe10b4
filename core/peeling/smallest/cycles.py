"""The exact answer for a density of at most 1.

A set with as many edges as vertices holds a cycle, which is dense enough by itself. Any other
answer is a forest, and so is its densest tree: s vertices with a density of (s - 1) / s.
"""

from fractions import Fraction
from math import ceil

import numpy as np

from tripeel.core.graph.csr import CSR
from tripeel.core.jit.stopping import stoppable
from tripeel.core.peeling.smallest.kernels.cycles import connected_set, shortest_cycle
from tripeel.core.peeling.subgraphs import Subgraph

_WORK_PER_EFFORT = 3_000_000_000


def cycle_or_tree(graph: CSR, rho: Fraction, known: Subgraph, effort: int) -> tuple[Subgraph, bool]:
    """The smallest dense set found, at worst the known one, and whether none is smaller."""
    best, lists = known.vertices, (graph.offsets, graph.neighbors)
    if rho < 1 and (size := ceil(1 / (1 - rho))) <= (len(best) or graph.size):
        tree = connected_set(*lists, size)
        best = tree if len(tree) else best
    # Once the hubs are gone, no search has to read their lists.
    order = np.argsort(-graph.degrees, kind="stable").astype(np.uint32)
    limit = len(best) or graph.size + 1
    cycle, complete = stoppable(shortest_cycle, *lists, order, limit, effort * _WORK_PER_EFFORT)
    best = np.sort(cycle if len(cycle) else best)
    return Subgraph(best, graph.induced(best).edges), complete
