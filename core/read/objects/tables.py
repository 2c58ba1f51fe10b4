"""An Arrow or Polars table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from tripeel.core.errors import UsageError
from tripeel.core.read.doubts.tables import SAMPLE_ROWS, Sampler, choose_columns
from tripeel.core.read.objects.grids import most_matrix_rows, read_if_matrix
from tripeel.core.read.objects.slices import read_whole_columns
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.runtime.engine import Engine


def pick_table_columns(
    names: Sequence[Any], kind: str, options: ReadOptions, sample: Sampler | None = None
) -> tuple[tuple[int, int], str]:
    """The positions of a table's id columns, and the table in a few words."""
    if options.format not in (None, "edges"):
        raise UsageError(f"--format {options.format} needs a NumPy array in place of the {kind}")
    names = [str(name) for name in names]
    source, target = choose_columns(names, options, f"the {kind}", sample)
    return (source, target), f"{kind} ({names[source]}, {names[target]})"


def read_arrow(engine: Engine, source: Any, options: ReadOptions) -> Parsed:
    import pyarrow as pa

    table = source if isinstance(source, pa.Table | pa.RecordBatch) else pa.table(source)
    names = table.column_names
    if matrix := read_if_matrix(engine, names, len(table), table.to_pandas, options):
        return matrix
    ids, kind = pick_table_columns(names, "Arrow table", options, lambda: table.columns)
    return read_whole_columns(engine, [table.column(at) for at in ids], "the table", kind, options)


def read_polars(engine: Engine, frame: Any, options: ReadOptions) -> Parsed:
    """A LazyFrame is asked for its id columns only."""
    import polars as pl
    import pyarrow as pa

    query = frame.lazy()
    names = query.collect_schema().names()

    def first(rows: int) -> list[Any]:
        return [_from_polars(each) for each in query.head(rows).collect().get_columns()]

    if len(names) > 2 and (most := most_matrix_rows(names, options)):
        table = pa.table(first(most + 1), names)
        if matrix := read_if_matrix(engine, names, len(table), table.to_pandas, options):
            return matrix
    ids, kind = pick_table_columns(names, "Polars frame", options, lambda: first(SAMPLE_ROWS))
    columns = query.select(pl.nth(at) for at in ids).collect().get_columns()
    return read_whole_columns(engine, list(map(_from_polars, columns)), "the frame", kind, options)


def _from_polars(series: Any) -> Any:
    """Arrow has no 128-bit integers and no objects."""
    import polars as pl
    import pyarrow as pa

    if str(series.dtype).endswith("Int128"):
        narrow = series.cast(pl.Int64, strict=False)
        series = narrow if narrow.null_count() == series.null_count() else series.cast(pl.String)
    if series.dtype == pl.Object:
        return pa.array([None if each is None else str(each) for each in series], pa.string())
    return series.to_arrow()
