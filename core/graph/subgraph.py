"""Some of a graph's edges as a graph of their own, with the same vertices and codes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from tripeel.core.graph.kernels.edges import count_arcs
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Edges
from tripeel.core.runtime.engine import holding


@contextmanager
def subgraph(
    graph: SimpleGraph, select: Callable[..., Edges], *arguments: Any
) -> Iterator[SimpleGraph]:
    """The edges that `select(block, *arguments)` keeps of each block, in their order."""
    parts, tallies = graph.parts.map(_selected, select, *arguments).keep_now(_tally)
    with holding(parts):
        edges, arcs = map(sum, zip(*tallies, strict=True))
        yield replace(graph, parts=parts, edges=edges, arcs=arcs, known={})


def _selected(part: Any, select: Callable[..., Edges], *arguments: Any) -> Any:
    return replace(part, edges=select(part.edges, *arguments))


def _tally(part: Any) -> tuple[int, int]:
    return len(part.edges), count_arcs(part.edges)
