"""A table that is an adjacency matrix, with or without labels."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.read.doubts.tables import choose_columns
from tripeel.core.read.names import named_pairs
from tripeel.core.read.objects.matrices import Labels, is_adjacency_matrix, read_dense
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.runtime.engine import Engine


def most_matrix_rows(names: Sequence[Any], options: ReadOptions) -> int:
    """A table with more rows than this is a list of edges."""
    if options.format == "matrix":
        return 2**31
    if options.format or options.columns or named_pairs(list(map(str, names))):
        return 0
    return 20 * len(names) if len(names) > 2 else 2


def read_if_matrix(
    engine: Engine, names: list[Any], rows: int, as_pandas: Callable[[], Any], options: ReadOptions
) -> Parsed | None:
    if not 0 < rows <= most_matrix_rows(names, options):
        return None
    frame = as_pandas()
    if _only_count(frame.index) and len(names) > 1 and _labels_rows(frame.iloc[:, 0], names[1:]):
        frame = frame.iloc[:, 1:].set_axis(frame.iloc[:, 0])
    cells = _cells(frame)
    if options.format != "matrix" and not (cells.size and _is_sure(frame, cells)):
        return None
    if _is_crosstab(frame):  # Its rows and columns may be two kinds of vertex.
        axes, both = [str(frame.index.name), str(frame.columns.name)], min(frame.shape)
        choose_columns(axes, options, "the matrix", lambda: [each[:both] for each in frame.axes])
    return read_dense(engine, cells, options, _labels(frame, options))


def _labels_rows(column: Any, others: list[Any]) -> bool:
    return column.dtype.kind not in "biuf" or list(map(str, column)) == list(map(str, others))


def _is_sure(frame: Any, cells: Array) -> bool:
    rows, columns = ({str(each) for each in axis} for axis in frame.axes)
    agree = len(rows & columns) >= max(2, min(frame.shape) / 2) and len(rows) == len(frame)
    # An edge list's columns may be numbered, like its rows.
    if agree and (_is_crosstab(frame) or not all(map(str.isdecimal, columns))):
        return True
    symmetric = rows == columns and len(cells) > 3 and np.array_equal(cells, cells.T)
    aligned = agree or _only_count(frame.index) or _only_count(frame.columns)
    return symmetric or (aligned and is_adjacency_matrix(cells))


def _is_crosstab(frame: Any) -> bool:
    return frame.index.name is not None and frame.columns.name is not None


def _labels(frame: Any, options: ReadOptions) -> Labels | None:
    """One axis of a square matrix may have the labels for both."""
    rows, columns = (axis.tolist() for axis in frame.axes)
    if _only_count(rows) and _only_count(columns):
        return None
    if len(rows) == len(columns) and not (options.bipartite or _is_crosstab(frame)):
        unrelated = set(map(str, rows)) != set(map(str, columns))
        if unrelated and _only_count(rows):
            return columns, columns
        if unrelated and _only_count(columns):
            return rows, rows
    return rows, columns


def _only_count(labels: Any) -> bool:
    """Whether they are what pandas or Polars gives to rows or columns that have none."""
    return all(str(each) in (str(at), f"column_{at}") for at, each in enumerate(labels))


def _cells(frame: Any) -> Array:
    """Empty unless they are all numbers."""
    if not all(dtype.kind in "biuf" for dtype in frame.dtypes):
        return np.empty(0)
    return np.asarray(frame.to_numpy(np.float64, na_value=0))
