"""The vertices of highest degree, found without a shuffle."""

import numpy as np

from tripeel.core.graph.csr import marked_codes
from tripeel.core.graph.kernels.adjacency import count_by_level
from tripeel.core.graph.kernels.edges import deal_by_edge
from tripeel.core.graph.kernels.orient import add_degrees
from tripeel.core.jit.arrays import Codes, Edges
from tripeel.core.peeling.edge_set import EdgeSet, sums_from

_SALT = 0x68756273


def hubs_with(graph: EdgeSet, most_edges: int) -> Codes:
    """The vertices of highest degree that have about `most_edges` among them, by a sample."""
    one_in = min(1 + graph.count // max(most_edges, 1), 1 << 12)
    sample = graph.blocks.map(_sample, one_in).collect()
    degrees = np.zeros(graph.code_limit, np.uint32)
    for piece in sample:
        add_degrees(piece, degrees)
    levels, counts = degrees.view(np.int32), np.zeros(int(degrees.max()) + 1, np.int64)
    for piece in sample:
        count_by_level(piece, levels, counts)
    return marked_codes(levels >= np.argmax(sums_from(counts) * one_in <= most_edges))


def _sample(edges: Edges, one_in: int) -> Edges:
    return deal_by_edge(edges, one_in, _SALT)[0].copy()
