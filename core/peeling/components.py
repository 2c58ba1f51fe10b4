"""Connected components, by a union-find forest on the driver that takes edges a block at a time."""

from collections.abc import Iterable

import numpy as np

from tripeel.core.graph.kernels.edges import unpack
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Codes
from tripeel.core.peeling.truss.kernels.chains import join_pairs, spread


def component_roots(pairs: Iterable[tuple[Codes, Codes]], size: int) -> Codes:
    """For each vertex below `size`, the lowest vertex that the pairs connect it to."""
    parents = np.arange(size, dtype=np.uint32)
    for ones, others in pairs:
        join_pairs(ones, others, parents)
    spread(parents, np.zeros(size, np.bool_))  # This leaves each vertex pointing at its root.
    return parents


def is_bipartite(graph: SimpleGraph) -> bool:
    """Whether the vertices fall into two sides, with every edge between them.

    Each vertex has a copy for either side, and an edge joins its ends' opposite copies. The two
    copies of a vertex are then connected only by a cycle of odd length.
    """
    ends = map(unpack, graph.edge_blocks.stream())
    pairs = ((2 * low + side, 2 * high + (1 - side)) for low, high in ends for side in (0, 1))
    roots = component_roots(pairs, 2 * graph.code_limit)
    return not (roots[::2] == roots[1::2]).any()
