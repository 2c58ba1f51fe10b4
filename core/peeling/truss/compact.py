"""The truss numbers of a graph that fits the driver only without the lists that make it quick.

That takes a fifth of the memory of `in_memory.py`. It intersects whole lists, so it is for
graphs in which few edges join two hubs.
"""

import numpy as np

from tripeel.core.jit.stopping import stoppable
from tripeel.core.peeling.edge_set import EdgeSet
from tripeel.core.peeling.truss.kernels import compact as kernels
from tripeel.core.peeling.truss.levels import Levels
from tripeel.core.runtime.memory import Peak

_MOST_WORK_PER_EDGE = 256
"""The mean of the lesser degree of an edge's ends. Beyond it, rounds on the workers are quicker."""
_MOST_EDGES = 2**30 - 1
"""Places in the lists have 32 bits."""
_STACK_SHARE = 8


def compact_peak(graph: EdgeSet) -> Peak:
    """The lists take 8 bytes an edge, the supports 4, and a stack or the answer 1."""
    return Peak(
        max(13 * graph.count + 8 * graph.code_limit, 8 * graph.count + 12 * graph.code_limit)
    )


def suits_compact(graph: EdgeSet) -> bool:
    """Whether the intersections will be short. It takes two passes over the edges."""
    if graph.count > _MOST_EDGES:
        return False
    work = int(graph.count_from_level(graph.degrees().view(np.int32))[1:].sum())
    return work <= _MOST_WORK_PER_EDGE * graph.count


def compact_levels(graph: EdgeSet) -> Levels:
    """Every edge's level."""
    whole = graph.lists().sorted(in_place=True)
    offsets, neighbors = whole.offsets.astype(np.int32), whole.neighbors
    del whole
    hits = np.empty((int(np.diff(offsets).max()) + 1, 2), np.int64)
    lists = offsets, neighbors, np.empty(len(offsets), np.uint32)
    kernels.number_higher_neighbors(*lists)
    supports = np.empty(graph.count, np.int32)
    stoppable(kernels.count_supports, *lists, hits, supports)
    stack = np.empty(graph.count // _STACK_SHARE + 2, np.uint32)
    stoppable(kernels.peel_compactly, *lists, hits, supports, stack)
    del stack
    levels = np.empty(graph.count, np.min_scalar_type(~supports.min()))
    starts = [0]
    for edges in graph.blocks.stream():
        levels[starts[-1] : starts[-1] + len(edges)] = kernels.levels_of(*lists, supports, edges)
        starts.append(starts[-1] + len(edges))
    return Levels(graph.blocks, starts, levels, graph.code_limit)
