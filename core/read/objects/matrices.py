"""An adjacency matrix, dense or sparse. A cell that is neither 0 nor empty is a row's edge."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.jit.arrays import Array
from tripeel.core.read.objects.vertices import read_listed
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.runtime.engine import Engine

Labels = tuple[Sequence[Any], Sequence[Any]]
"""Those of the rows, and those of the columns."""


def is_adjacency_matrix(cells: Array) -> bool:
    """Whether it is square, and has the marks that rows of edges would not have."""
    size = len(cells)
    if cells.dtype.kind not in "biuf" or cells.shape != (size, size) or size < 3:
        return False
    if size == 3 and not (np.isin(cells, (0, 1)).all() or (cells == cells.T).all()):
        return False
    return not _filled(cells.diagonal()).any()


def read_dense(
    engine: Engine, cells: Array, options: ReadOptions, labels: Labels | None = None
) -> Parsed:
    if cells.ndim != 2 or cells.dtype.kind not in "biuf":
        raise InputError("an adjacency matrix needs rows of one length, and a number in each cell")
    return _read(engine, np.argwhere(_filled(cells)), cells.shape, labels, "matrix", options)


def read_sparse(engine: Engine, matrix: Any, options: ReadOptions) -> Parsed:
    if matrix.ndim != 2:
        raise InputError(f"an adjacency matrix has two dimensions, not the shape {matrix.shape}")
    entries = matrix.tocoo()
    pairs = np.column_stack([entries.row, entries.col])[_filled(entries.data)]
    return _read(engine, pairs, matrix.shape, None, "sparse matrix", options)


def _filled(cells: Array) -> Array:
    return (cells != 0) & (cells == cells)


def _read(
    engine: Engine,
    pairs: Array,
    shape: tuple[int, ...],
    labels: Labels | None,
    kind: str,
    options: ReadOptions,
) -> Parsed:
    height, length = shape
    if labels is None:
        if height != length and options.bipartite is None:
            raise InputError(
                f"the {kind} of {height:,} by {length:,} is not square; pass --bipartite if its "
                "rows and columns are two kinds of vertex, or --no-bipartite if they are one"
            )
        sides = (np.arange(height), np.arange(length)) if options.bipartite else None
        return read_listed(engine, range(max(shape)), pairs, kind, options, sides)
    # By text, since a CSV file gives the same label as a number in a row and as text above.
    rows = {str(label): label for label in labels[0]}
    if len(rows) < height or len(set(map(str, labels[1]))) < length:
        raise InputError(f"the {kind} has two rows or two columns with the same label")
    vertices = rows | {str(label): label for label in labels[1] if str(label) not in rows}
    places = {text: at for at, text in enumerate(vertices)}
    columns = np.array([places[str(label)] for label in labels[1]], np.int64)
    pairs = np.column_stack([pairs[:, 0], columns[pairs[:, 1]]])
    sides = np.arange(height), columns
    return read_listed(engine, list(vertices.values()), pairs, kind, options, sides)
