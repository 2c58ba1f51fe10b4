"""Seeded Graph500 Kronecker graphs."""

import numpy as np

from tripeel.core.graph.kernels.kronecker import kronecker_rows
from tripeel.core.graph.simple import SimpleGraph, clean
from tripeel.core.read.rows import Extent, Parsed, Rows
from tripeel.core.runtime.engine import Engine
from tripeel.core.runtime.seeds import salt_for

_BLOCK_ROWS = 1 << 21


def kronecker_graph(
    engine: Engine, scale: int, edge_factor: int, seed: int, partitions: int | None = None
) -> SimpleGraph:
    """Draw `edge_factor * 2**scale` rows on ids below `2**scale`, and clean them."""
    rows = edge_factor << scale
    ranges = [(first, min(first + _BLOCK_ROWS, rows)) for first in range(0, rows, _BLOCK_ROWS)]
    blocks = engine.load(ranges).map(_draw, scale, salt_for(seed, "kronecker"))
    extent = Extent(rows, 0, (1 << scale) - 1)
    return clean(engine, Parsed(blocks, blocks, extent, "Kronecker"), partitions)


def _draw(rows: tuple[int, int], scale: int, salt: int) -> Rows:
    return Rows(kronecker_rows(scale, np.uint64(salt), *rows))
