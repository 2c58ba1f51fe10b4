"""Cutting a graph into subgraphs that fit a task and, together, hold each triangle once.

A hash gives each vertex one of C colours, and a key names the colours of a task's edges. A
triangle of two or three colours lies in one task. A triangle of one colour x lies in the C - 1
tasks that pair x with another colour, so the task of x alone counts 2 - C times. That is cheaper
than a colour check in the kernels, and it holds for whatever is summed over triangles.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement
from typing import Any, TypeAlias

from tripeel.core.graph.kernels.edges import deal_by_color_pair
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Edges
from tripeel.core.runtime.engine import Blocks
from tripeel.core.triangles.ordering import MemoryBound, working_bytes

MAX_COLORS = 256
SMALLEST_TASK_EDGES = 1 << 14
"""A budget below this many edges buys nothing but tasks."""

Key: TypeAlias = tuple[int, ...]
"""Sorted colours. The task gets the edges between any two of the positions."""


@dataclass(frozen=True)
class ColorTask:
    """The edges of one key, as one piece for each pair of colours and block of the graph."""

    edges: list[Edges]
    pairs: list[int]
    """Each piece's colours x <= y, as `x * colors + y`."""
    weight: int
    """How many times each of these triangles counts."""


def colors_that_fit(graph: SimpleGraph, memory: MemoryBound = working_bytes) -> int:
    """The fewest colours at which the largest task fits the budget."""
    for colors in range(1, MAX_COLORS):
        # A pair of two colours holds 2/C² of the edges, and a pair of one colour 1/C².
        shares = 6 if colors > 2 else 3 if colors == 2 else 1
        edges = graph.edges * shares // colors**2
        if memory(edges, graph.span) <= graph.engine.task_memory:
            return colors
        if colors > 2 and edges <= SMALLEST_TASK_EDGES:
            return colors
    return MAX_COLORS


def triple_keys(colors: int) -> list[Key]:
    """Every sorted triple of colours. Each edge goes to C tasks."""
    return list(combinations_with_replacement(range(colors), 3))


def merged_keys(colors: int) -> list[Key]:
    """The triples, with (x, x, y) and (x, y, y) as one task: fewer tasks, and no larger ones."""
    if colors == 2:  # Merged, they would be the whole graph. One colour alone counts 0 times.
        return [(0, 0, 1), (0, 1, 1)]
    return [
        *combinations(range(colors), 3),
        *((x, x, y, y) for x, y in combinations(range(colors), 2)),
        *((x, x, x) for x in range(colors)),
    ]


def color_tasks(graph: SimpleGraph, colors: int, salt: int) -> Blocks[ColorTask]:
    """The tasks of the partitioned method."""
    return tasks_of_deal(graph, colors, deal_by_color_pair, salt, keys=merged_keys(colors))


def tasks_of_deal(
    graph: SimpleGraph,
    colors: int,
    deal: Callable[..., list[Edges]],
    *arguments: Any,
    keys: Sequence[Key] | None = None,
) -> Blocks[ColorTask]:
    """One block for each key, by default each triple.

    `deal(edges, colors, *arguments)` cuts a block as `deal_by_color_pair` does.
    """
    groups = [
        sorted({x * colors + y for x, y in combinations(key, 2)})
        for key in keys or triple_keys(colors)
    ]
    pieces = graph.edge_blocks.exchange(_route, colors, deal, *arguments, into=groups)
    return pieces.map(assemble, colors)


def _route(
    edges: Edges, colors: int, deal: Callable[..., list[Edges]], *arguments: Any
) -> dict[int, tuple[int, Edges]]:
    pieces = deal(edges, colors, *arguments)
    pairs = (x * colors + y for x, y in combinations_with_replacement(range(colors), 2))
    return {pair: (pair, pieces[pair]) for pair in pairs}


def assemble(pieces: list[tuple[int, Edges]], colors: int) -> ColorTask:
    """The task of the (pair of colours, edges) pieces that one key received."""
    pairs = [pair for pair, _ in pieces]
    one_color = len(set(pairs)) == 1 and pairs[0] // colors == pairs[0] % colors
    return ColorTask([edges for _, edges in pieces], pairs, 2 - colors if one_color else 1)
