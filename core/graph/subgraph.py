"""Some of a graph's edges as a graph of their own, with the same vertices and codes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from tripeel.core.graph.kernels.edges import count_arcs, is_mutual
from tripeel.core.graph.known import Known
from tripeel.core.graph.simple import EdgeBlock, SimpleGraph
from tripeel.core.jit.arrays import Edges
from tripeel.core.runtime.engine import holding


@contextmanager
def subgraph(
    graph: SimpleGraph, select: Callable[..., Edges], *arguments: Any
) -> Iterator[SimpleGraph]:
    """The edges that `select(block, *arguments)` keeps of each block, in their order.

    They keep their values. The summary in `weights` stays that of the whole graph.
    """
    blocks, sizes = graph.blocks.map(_selected, select, *arguments).keep_now(_sizes)
    with holding(blocks):
        edges, arcs = map(sum, zip(*sizes, strict=True))
        yield replace(graph, blocks=blocks, edges=edges, arcs=arcs, known=Known())


def _selected(block: EdgeBlock, select: Callable[..., Edges], *arguments: Any) -> EdgeBlock:
    edges, mutual = select(block.edges, *arguments), block.mutual
    if mutual is not None:
        mutual = mutual[block.edges[is_mutual(block.edges)].searchsorted(edges[is_mutual(edges)])]
    return replace(block, edges=edges, values=block.values_of(edges), mutual=mutual)


def _sizes(block: EdgeBlock) -> tuple[int, int]:
    return len(block.edges), count_arcs(block.edges)
