"""NumPy's arrays, and the tables of pandas, Arrow and Polars, each as a `Table`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.read.objects.tables import Table
from tripeel.core.read.sniff.sample import rows_sample, rows_to_fetch, table_sample


def array_table(source: Any) -> Table:
    """A NumPy array, or whatever turns into one."""
    array = source if np.ma.isMaskedArray(source) else np.asarray(source)
    if array.dtype.names:
        return Table.of("NumPy array", array.dtype.names, [array[n] for n in array.dtype.names])
    if array.size == 0:
        array = np.empty((0, 2), np.int64)
    if array.ndim != 2 or array.shape[1] < 2:
        raise InputError(f"the array needs a row for each edge, but has shape {array.shape}")
    sample = rows_sample("the array", ["", ""], array)
    return Table(
        "NumPy array", sample, (), lambda at: array.T if at is None else [array[:, k] for k in at]
    )


def pandas_table(frame: Any) -> Table:
    """The levels of its index come last, so that the columns keep their numbers."""
    index, labels = frame.index, list(frame.columns)
    columns = [frame.iloc[:, at].array for at in range(len(labels))]
    counts_rows = type(index).__name__ == "RangeIndex" and index.name is None and index.start == 0
    for at, name in enumerate([] if counts_rows else index.names):
        if name is None or name not in frame.columns:
            labels.append(f"__index_level_{at}__" if name is None else name)
            columns.append(index.get_level_values(at).array)
    table = Table.of("pandas DataFrame", labels, columns, index=len(labels) - frame.shape[1])
    if _is_crosstab(frame):
        axes = str(index.name), str(frame.columns.name)
        return replace(table, sample=replace(table.sample, axes=axes))
    return table


def arrow_table(source: Any) -> Table:
    import pyarrow as pa

    table = source if isinstance(source, pa.Table | pa.RecordBatch) else pa.table(source)
    return Table.of("Arrow table", table.column_names, table.columns)


def polars_table(frame: Any) -> Table:
    """A LazyFrame is asked only for its first rows, and for the columns that are used."""
    import polars as pl

    query = frame.lazy()
    names = query.collect_schema().names()

    def columns_of(part: Any) -> list[Any]:
        return list(map(_from_polars, part.collect().get_columns()))

    def take(positions: Sequence[int] | None) -> list[Any]:
        wanted = range(len(names)) if positions is None else positions
        return columns_of(query.select(pl.nth(at).alias(str(k)) for k, at in enumerate(wanted)))

    rows = rows_to_fetch(len(names))
    height = None if isinstance(frame, pl.LazyFrame) else len(frame)
    sample = table_sample("the Polars frame", names, lambda: columns_of(query.head(rows)), height)
    return Table("Polars frame", sample, names, take)


def _is_crosstab(frame: Any) -> bool:
    return frame.index.name is not None and frame.columns.name is not None


def _from_polars(series: Any) -> Any:
    """Arrow has no 128-bit integers and no objects."""
    import polars as pl
    import pyarrow as pa

    if str(series.dtype).endswith("Int128"):
        narrow = series.cast(pl.Int64, strict=False)
        if narrow.null_count() > series.null_count():
            return series.cast(pl.String).to_arrow().cast(pa.decimal256(39))
        series = narrow
    if series.dtype == pl.Object:
        return pa.array([None if each is None else str(each) for each in series], pa.string())
    return series.to_arrow()
