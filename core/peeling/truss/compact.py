"""The truss numbers of a graph that fits the driver only without the lists that make it quick.

That takes a quarter of the memory of `in_memory.py`. It intersects whole lists, so it is for
graphs in which few edges join two hubs.
"""

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.jit.stopping import stoppable
from tripeel.core.peeling.edge_set import EdgeSet
from tripeel.core.peeling.truss.kernels import compact as kernels
from tripeel.core.peeling.truss.levels import Levels
from tripeel.core.runtime.memory import Peak

_MOST_WORK_PER_EDGE = 256
"""The mean of the lesser degree of an edge's ends. Beyond it, rounds on the workers are quicker."""
_MOST_EDGES = 2**31 - 2


def compact_peak(graph: EdgeSet) -> Peak:
    """The lists take 8 bytes an edge, the supports 4, and the edges that are about to go 4."""
    return Peak(16 * graph.count + 16 * graph.span)


def suits_compact(graph: EdgeSet) -> bool:
    """Whether the intersections will be short. It takes two passes over the edges."""
    if graph.count > _MOST_EDGES:
        return False
    work = int(graph.count_from_level(graph.degrees().view(np.int32))[1:].sum())
    return work <= _MOST_WORK_PER_EDGE * graph.count


def compact_levels(graph: EdgeSet) -> Levels:
    """Every edge's level."""
    whole = graph.lists().sorted()
    offsets, firsts = whole.offsets.view(np.int64), np.empty(whole.size + 1, np.uint32)
    lists = offsets, whole.neighbors, firsts
    kernels.number_higher_neighbors(*lists)
    hits = np.empty((int(whole.degrees.max()) + 1, 2), np.int64)
    supports = np.empty(graph.count, np.int32)
    stoppable(kernels.count_supports, *lists, hits, supports)
    stoppable(kernels.peel_compactly, *lists, hits, supports, np.empty(graph.count + 1, np.uint32))
    levels: Array = np.empty(graph.count, np.uint16)  # A truss of level l has over l²/2 edges.
    starts = [0]
    for edges in graph.blocks.stream():
        kernels.look_up_levels(*lists, supports, edges, levels[starts[-1] :])
        starts.append(starts[-1] + len(edges))
    return Levels(graph.blocks, starts, levels, graph.span)
