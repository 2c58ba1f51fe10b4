"""Cutting a graph down to a k-core that fits a task, for the jobs that need it all in one place."""

import numpy as np

from tripeel.core.errors import EngineError
from tripeel.core.graph.csr import CSR, symmetric_csr
from tripeel.core.graph.orienting import Layout, oriented_csr
from tripeel.core.graph.prepared import driver_threads, lists_of
from tripeel.core.graph.ranking import Ranking
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Codes, Edges
from tripeel.core.peeling.cores import find_cores
from tripeel.core.peeling.edge_set import EdgeSet
from tripeel.core.peeling.subgraphs import peel, positions
from tripeel.core.runtime.memory import Peak, fits

_BYTES_PER_EDGE, _BYTES_PER_VERTEX = 32, 64
_MOST_EDGES = (1 << 31) - 1
"""Up to here, the kernels' counters cannot overflow."""


def core_in_memory(graph: SimpleGraph, k: int) -> tuple[Codes, Edges]:
    """The k-core's vertices, and its sorted edges with the vertices numbered by position.

    If it fits no task, the error says how much memory would do.
    """
    cores = find_cores(EdgeSet.of(graph))
    core = cores.core(k)
    left = f"this job holds the graph's {k}-core in one task, and that has {core.edges:,} edges"
    if core.edges > _MOST_EDGES:
        raise EngineError(f"{left}, where the most is {_MOST_EDGES:,}")
    if not _fits(graph, core.edges, core.size):
        megabytes = -(-_bytes_for(core.edges, core.size) // 10**6)
        raise EngineError(f"{left}: it needs --task-memory {megabytes}MB")
    return core.vertices, cores.graph.among(core.vertices)


def lists_by_degree(graph: SimpleGraph, k: int, layout: Layout) -> tuple[CSR, Codes]:
    """Oriented lists that hold the k-core, and the code of each rank.

    A graph that fits a task is not pruned, which would take longer than it saves.
    """
    if _fits(graph, graph.edges, min(graph.code_limit, 2 * graph.edges)):
        (lists,), ranking = lists_of(graph, layout)
        return lists, ranking.codes_by_rank()
    vertices, edges = core_in_memory(graph, k)
    (lists,), ranking = oriented_csr([edges], len(vertices), layout, driver_threads(graph))
    return lists, vertices[ranking.codes_by_rank()]


def lists_by_degeneracy(graph: SimpleGraph, k: int) -> tuple[CSR, Codes]:
    """The k-core's oriented lists in degeneracy order, and the code of each rank.

    No other order makes the longest list shorter.
    """
    vertices, edges = core_in_memory(graph, k)
    size = len(vertices)
    order = peel(symmetric_csr([edges], size)).order
    ranking = Ranking(positions(order, size).view(np.uint32), size)
    (lists,), _ = oriented_csr([edges], size, threads=driver_threads(graph), ranking=ranking)
    return lists, vertices[order]


def _bytes_for(edges: int, vertices: int) -> int:
    return _BYTES_PER_EDGE * edges + _BYTES_PER_VERTEX * vertices


def _fits(graph: SimpleGraph, edges: int, vertices: int) -> bool:
    return edges <= _MOST_EDGES and fits(graph.engine, Peak(_bytes_for(edges, vertices)))
