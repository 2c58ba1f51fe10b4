"""Adding the graph's weights to a result that has a row for each of some edges."""

import numpy as np

from tripeel.core.graph.kernels.edges import deal_with_values, sort_with_values
from tripeel.core.graph.simple import EdgeBlock, SimpleGraph
from tripeel.core.graph.tables import Columns
from tripeel.core.jit.arrays import Array, Edges
from tripeel.core.runtime.engine import Blocks

_SALT = 0x776569676874


def with_weights(graph: SimpleGraph, blocks: Blocks[Columns]) -> Blocks[Columns]:
    """The rows in new blocks, with a last column `weight`. Without weights, nothing changes.

    Each row's `source` and `target` must be the lower and the higher code of an edge.
    """
    if graph.weights is None:
        return blocks
    count = len(graph.blocks)
    rows = blocks.exchange(_route_rows, count, into=count)
    return rows.map(_join, graph.blocks.exchange(_route_weights, count, into=count))


def _words(columns: Columns) -> Edges:
    """The edges without their directions."""
    words = columns["source"].astype(np.int64) << 31 | columns["target"].astype(np.int64)
    return words.view(np.uint64) << np.uint64(2)


def _route_rows(columns: Columns, count: int) -> dict[int, Columns]:
    words = _words(columns)
    dealt = deal_with_values(words, np.arange(len(words)), count, _SALT)
    return {
        owner: {name: column[rows] for name, column in columns.items()}
        for owner, (_, rows) in enumerate(dealt)
    }


def _route_weights(block: EdgeBlock, count: int) -> dict[int, tuple[Edges, Array]]:
    assert block.values is not None
    return dict(enumerate(deal_with_values(block.edges, block.values, count, _SALT)))


def _join(rows: list[Columns], weighted: list[tuple[Edges, Array]]) -> Columns:
    edges, weights = sort_with_values(*map(np.concatenate, zip(*weighted, strict=True)))
    columns = {name: np.concatenate([piece[name] for piece in rows]) for name in rows[0]}
    return {**columns, "weight": weights[edges.searchsorted(_words(columns))]}
