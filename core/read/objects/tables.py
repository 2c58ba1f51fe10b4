"""A pandas or Arrow table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from tripeel.core.read.doubts.tables import choose_columns
from tripeel.core.read.objects.slices import (
    read_whole_columns,
)
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.runtime.engine import Engine


def read_pandas(engine: Engine, frame: Any, options: ReadOptions) -> Parsed:
    positions, kind = pick_table_columns(frame.columns, "pandas DataFrame", options)
    columns = [frame.iloc[:, at].array for at in positions]
    return read_whole_columns(engine, columns, "the DataFrame", kind, options)


def read_arrow(engine: Engine, source: Any, options: ReadOptions) -> Parsed:
    import pyarrow as pa

    table = source if isinstance(source, pa.Table | pa.RecordBatch) else pa.table(source)
    positions, kind = pick_table_columns(table.column_names, "Arrow table", options)
    return read_whole_columns(
        engine, [table.column(at) for at in positions], "the table", kind, options
    )


def pick_table_columns(
    names: Sequence[Any], kind: str, options: ReadOptions
) -> tuple[tuple[int, int], str]:
    """The positions of a table's id columns, and the table in a few words."""
    names = [str(name) for name in names]
    source, target = choose_columns(names, options, f"the {kind}")
    return (source, target), f"{kind} ({names[source]}, {names[target]})"
