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

from tripeel.core.graph.simple import EdgeBlock, SimpleGraph
from tripeel.core.jit.arrays import Array, Edges
from tripeel.core.runtime.engine import Blocks

MAX_COLORS = 256
SMALLEST_TASK_EDGES = 1 << 14
"""A budget below this many edges buys nothing but tasks."""

Key: TypeAlias = tuple[int, ...]
"""Sorted colours. The task gets the edges between any two of the positions."""
_Piece: TypeAlias = tuple[int, Edges, Array | None]
"""A pair of colours, one block's edges between them, and the values of those edges."""


@dataclass(frozen=True)
class ColorTask:
    """The edges of one key, as one piece for each pair of colours and block of the graph."""

    edges: list[Edges]
    values: list[Array | None]
    pairs: list[int]
    """Each piece's colours x <= y, as `x * colors + y`."""
    multiplicity: int
    """How many times each of these triangles counts."""


def largest_task(edges: int, colors: int) -> int:
    """About how many of a graph's edges the largest task of `merged_keys` has."""
    # A pair of two colours holds 2/C² of the edges, and a pair of one colour 1/C².
    shares = 6 if colors > 2 else 3 if colors == 2 else 1
    return edges * shares // colors**2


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


def tasks_of_deal(
    graph: SimpleGraph,
    colors: int,
    deal: Callable[..., list[Edges]],
    *arguments: Any,
    keys: Sequence[Key] | None = None,
    with_values: bool = False,
) -> Blocks[ColorTask]:
    """Send the edges to one task for each key of colours, by default for each triple.

    `deal(edges, colors, *arguments)` cuts a block as `deal_by_color_pair` does.
    """
    groups = [
        sorted({x * colors + y for x, y in combinations(key, 2)})
        for key in keys or triple_keys(colors)
    ]
    pieces = graph.blocks.exchange(_route, colors, with_values, deal, *arguments, into=groups)
    return pieces.map(assemble, colors)


def _route(
    block: EdgeBlock,
    colors: int,
    with_values: bool,
    deal: Callable[..., list[Edges]],
    *arguments: Any,
) -> dict[int, _Piece]:
    pieces = deal(block.edges, colors, *arguments)
    pairs = (x * colors + y for x, y in combinations_with_replacement(range(colors), 2))
    return {
        pair: (pair, pieces[pair], block.values_of(pieces[pair]) if with_values else None)
        for pair in pairs
    }


def assemble(pieces: list[_Piece], colors: int) -> ColorTask:
    """The task of the pieces that one key received."""
    pairs, edges, values = map(list, zip(*pieces, strict=True))
    one_color = len(set(pairs)) == 1 and pairs[0] // colors == pairs[0] % colors
    return ColorTask(edges, values, pairs, 2 - colors if one_color else 1)
