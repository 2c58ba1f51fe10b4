"""Result tables as Dask collections that outlive the job."""

from __future__ import annotations

from itertools import accumulate
from typing import TYPE_CHECKING

import pyarrow as pa

from tripeel.core.runtime.engine import holding
from tripeel.core.write.records import as_tuples
from tripeel.dask_impl.blocks import DaskBlocks, Runner

if TYPE_CHECKING:
    import dask.dataframe as dd
    import pandas as pd
    from dask.bag import Bag


def as_dataframe(tables: DaskBlocks[pa.Table]) -> dd.DataFrame:
    """Its index numbers the rows from 0, across the partitions."""
    lasting, shapes = _outliving(tables)
    starts = [0, *accumulate(rows for _, rows in shapes[:-1])]
    frames = lasting.map(_as_frame, tables.engine.load(starts))
    return frames.as_dataframe(_as_frame(shapes[0][0].empty_table(), 0))


def as_bag(tables: DaskBlocks[pa.Table]) -> Bag:
    """One tuple for each row."""
    return _outliving(tables)[0].map(as_tuples).as_bag()


def _outliving(
    tables: DaskBlocks[pa.Table],
) -> tuple[DaskBlocks[pa.Table], list[tuple[pa.Schema, int]]]:
    """Blocks that need nothing else of the job, and the shape of each."""
    with holding(tables.keep()) as kept:
        shapes = kept.map(_shape).collect()
        # Like a persisted collection, it holds its partitions until it is dropped. Where
        # `compute()` could not reach them, it holds the way to make them again.
        return kept.detached(from_source=not _is_default(tables.engine)), shapes


def _is_default(engine: Runner) -> bool:
    """Whether the caller's `compute()` will reach the workers that hold the partitions."""
    if engine.client is None:
        return True
    from distributed import default_client

    try:
        return default_client() is engine.client
    except ValueError:
        return False


def _shape(table: pa.Table) -> tuple[pa.Schema, int]:
    return table.schema, table.num_rows


def _as_frame(table: pa.Table, start: int) -> pd.DataFrame:
    return table.to_pandas().set_axis(range(start, start + table.num_rows))
