"""Some of a graph's edges as a graph of their own, with the same vertices and codes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from tripeel.core.graph.kernels.edges import count_arcs
from tripeel.core.graph.known import Known
from tripeel.core.graph.simple import EdgeBlock, SimpleGraph
from tripeel.core.jit.arrays import Edges
from tripeel.core.runtime.engine import holding


@contextmanager
def subgraph(
    graph: SimpleGraph, select: Callable[..., Edges], *arguments: Any
) -> Iterator[SimpleGraph]:
    """The edges that `select(block, *arguments)` keeps of each block, in their order."""
    blocks, sizes = graph.blocks.map(_selected, select, *arguments).keep_now(_sizes)
    with holding(blocks):
        edges, arcs = map(sum, zip(*sizes, strict=True))
        yield replace(graph, blocks=blocks, edges=edges, arcs=arcs, known=Known())


def _selected(block: EdgeBlock, select: Callable[..., Edges], *arguments: Any) -> EdgeBlock:
    edges = select(block.edges, *arguments)
    return replace(block, edges=edges, values=block.values_of(edges))


def _sizes(block: EdgeBlock) -> tuple[int, int]:
    return len(block.edges), count_arcs(block.edges)
